// Breadth-first search from many sources. A hop costs only its frontier.
#pragma once
#include "lists.cuh"

namespace gr::cuda {

// One thread crosses a frontier of up to this many short rows in less time than a launch takes.
constexpr int kThinFrontier = 4;

GR_KERNEL start_search(i64 n, Csr rows, PerVertexOrNull<const u32> keys, PerVertex<const u8> sources,
                       PerVertex<i64> nearest, PerVertex<i32> hops, WorkList frontier) {
  for_each_in_step(n, [&](i64 i, bool is_real) {
    const Vertex v = static_cast<Vertex>(i);
    const bool is_source = is_real && sources[v];
    if (is_real) Search{nearest, hops, nullptr}.start(v, is_source, Ranks{keys});
    append_if(is_source, v, rows, frontier);
  });
}

GR_KERNEL search_hop(i64 n, Csr rows, PerVertex<i64> nearest, PerVertex<i32> hops, PerVertex<const u8> through, i32 hop,
                     WorkList frontier, WorkList next) {
  const Search search{nearest, hops, through};
  for_each_arc_in_step(frontier, rows, [&](Edge arc, bool is_real) {
    append_if(is_real && search.reach(arc.u, arc.v, hop), arc.v, rows, next);
  });
}

// For one thread. Takes up to `most` hops after `done`, while the search runs along something like a path.
// The two lists change places at each hop.
GR_KERNEL follow_thin_frontier(i64 n, Csr rows, PerVertex<i64> nearest, PerVertex<i32> hops,
                               PerVertex<const u8> through, i32 done, i32 most, WorkList frontier, WorkList next,
                               One<i64> taken) {
  const Search search{nearest, hops, through};
  for (*taken = 0; *taken < most; ++*taken) {
    const i64 count = frontier.counts[kThreads];
    if (count == 0 || count > kThinFrontier || count < size_of(frontier)) return;
    for (int bin = kThreads; bin <= kBlocks; ++bin) next.counts[bin] = 0;
    for (i64 i = 0; i < count; ++i) {
      const Vertex v = entry(frontier, kThreads, i);
      for_each_neighbour<Solo>(rows, v, [&](Vertex w) {
        if (!search.reach(v, w, static_cast<i32>(done + *taken + 1))) return;
        const Bin bin = bin_of(rows.degree(w));
        entry(next, bin, next.counts[bin]++) = w;
      });
    }
    const WorkList crossed = frontier;
    frontier = next;
    next = crossed;
  }
}

}  // namespace gr::cuda
