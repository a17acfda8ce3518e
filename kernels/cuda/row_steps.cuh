// The bulk steps on a CSR graph.
#pragma once
#include "lists.cuh"

namespace gr::cuda {

// Appends the vertices whose byte is in [low, high].
GR_KERNEL list_rows(i64 n, Csr rows, PerVertex<const u8> bytes, i64 low, i64 high, WorkList list) {
  for_each_in_step(n, [&](i64 v, bool is_real) {
    append_if(is_real && bytes[v] >= low && bytes[v] <= high, static_cast<Vertex>(v), rows, list);
  });
}

// Few senders push to all their neighbours. Otherwise the receivers look, and stop at their first sender.
GR_KERNEL spread_rows(i64 n, Csr rows, WorkList from, WorkList to, PerVertex<const u8> senders, PerVertex<u8> reached) {
  const bool push = 2 * size_of(from) < size_of(to);
  for_each_row(push ? from : to, [&](auto team, Vertex v) {
    using Team = decltype(team);
    if (v == kIdle) return;
    if (push) return mark_neighbours<Team>(rows, v, reached, 1);
    if (has_neighbour_in<Team>(rows, v, ByteSet{senders}) && team.lane() == 0) reached[v] = 1;
  });
}

// Pushing takes an atomic for each arc, so it needs fewer senders to pay.
GR_KERNEL reduce_rows(i64 n, Csr rows, WorkList from, WorkList to, i64 how, PerVertex<const i64> values,
                      PerVertex<const u8> senders, PerVertex<const u8> receivers, PerVertex<i64> reduced) {
  const bool push = 4 * size_of(from) < size_of(to);
  with_reduction(how, [&](auto op) {
    for_each_row(push ? from : to, [&](auto team, Vertex v) {
      using Team = decltype(team);
      using Op = decltype(op);
      if (v == kIdle) return;
      if (push) return push_row<Team, Op>(rows, v, values[v], ByteSet{receivers}, reduced);
      const i64 heard = reduce_row<Team, Op>(rows, v, values, ByteSet{senders});
      if (team.lane() == 0) reduced[v] = heard;
    });
  });
}

GR_KERNEL gather_rows(i64 n, Csr rows, WorkList list, PerVertex<const u8> among, EdgeBuffer gathered) {
  for_each_arc_in_step(list, rows, [&](Edge arc, bool is_real) {
    append_if(is_real && is_gathered(arc.u, arc.v, ByteSet{among}), arc, gathered);
  });
}

}  // namespace gr::cuda
