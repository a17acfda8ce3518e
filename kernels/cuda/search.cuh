// Breadth-first search from many sources. A hop costs only its frontier.
#pragma once
#include "lists.cuh"

namespace gr::cuda {

// Takes the hops after `done`, up to `last` and fewer than kMostTurns. `left` is the size of the frontier then.
GR_KERNEL search_rows(i64 n, Csr rows, PerVertexOrNull<const u32> keys, PerVertex<const u8> sources,
                      PerVertex<const u8> through, i32 done, i32 last, PerVertex<i64> nearest, PerVertex<i32> hops,
                      One<i64> left, WorkLists lists, Tickets tickets) {
  const Search search{nearest, hops, through};
  in_phases(tickets, [&](Share share, int phase) {
    if (phase == 0) {
      append_where(share, n, rows, list_of_turn(lists, n, 0), [&](Vertex v) {
        if (done == 0) search.start(v, sources[v], Ranks{keys});
        return hops[v] == done;
      });
      return true;
    }
    const WorkList frontier = list_of_turn(lists, n, phase - 1), next = list_of_turn(lists, n, phase);
    if (phase > last - done || size_of(frontier) == 0) {
      if (share.thread() == 0) *left = size_of(frontier);
      return false;
    }
    for_each_arc_in_step(share, frontier, rows, [&](Edge arc, bool is_real) {
      append_if(is_real && search.reach(arc.u, arc.v, done + phase), arc.v, rows, next);
    });
    return true;
  });
}

}  // namespace gr::cuda
