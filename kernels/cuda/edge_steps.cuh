// The bulk steps as passes over a chunk of an edge list. Outputs accumulate over the chunks.
#pragma once
#include "lists.cuh"

namespace gr::cuda {

// Ids beyond `marks` are not marked; `ids` rises to one more than the largest either way.
GR_KERNEL mark_ids(i64 n, Edges edges, Span<u8> marks, One<i64> ids) {
  i64 largest = -1;
  for_each_edge(edges, n, [&](Edge edge) {
    largest = Max::of(largest, Max::of(edge.u, edge.v));
    if (edge.u < marks.size) poke(marks.at + edge.u, u8{1});
    if (edge.v < marks.size) poke(marks.at + edge.v, u8{1});
  });
  largest = Warp::fold<Max>(largest);
  if (Warp::lane() == 0) raise_to(ids, largest + 1);
}

// Two sortable arcs for each row, tail above head. Those of a loop or a bad row sort last.
GR_KERNEL list_arcs(i64 n, Edges edges, PerVertexOrNull<const Vertex> renumbered, Span<i64> arcs) {
  for_each({}, Min::of(edges.count, arcs.size / 2), [&](i64 row) {
    Edge edge;
    const bool is_edge = read_row(edges, n, row, edge) && edge.u != edge.v;
    if (is_edge && renumbered) edge = {renumbered[edge.u], renumbered[edge.v]};
    const bool is_kept = is_edge && edge.u >= 0 && edge.v >= 0;
    arcs.at[2 * row] = is_kept ? static_cast<i64>(edge.u) << kVertexBits | edge.v : kLargest;
    arcs.at[2 * row + 1] = is_kept ? static_cast<i64>(edge.v) << kVertexBits | edge.u : kLargest;
  });
}

// `unheard`, unless it has no room at all, gets the rows between receivers that have not been reached so far.
GR_KERNEL spread_edges(i64 n, Edges edges, PerVertex<const u8> senders, PerVertex<const u8> receivers,
                       PerVertex<u8> reached, EdgeBuffer unheard) {
  append_rows_where({}, edges, n, unheard, [&](Edge edge) {
    if (sends(edge.u, edge.v, ByteSet{senders}) && receivers[edge.v]) poke(reached + edge.v, u8{1});
    if (sends(edge.v, edge.u, ByteSet{senders}) && receivers[edge.u]) poke(reached + edge.u, u8{1});
    return unheard.edges.size && is_inside(edge, ByteSet{receivers}) && !peek(reached + edge.u) &&
           !peek(reached + edge.v);
  });
}

GR_KERNEL reduce_edges(i64 n, Edges edges, i64 how, PerVertex<const i64> values, PerVertex<const u8> senders,
                       PerVertex<const u8> receivers, PerVertex<i64> reduced) {
  with_reduction(how, [&](auto op) {
    for_each_edge(edges, n, [&](Edge edge) {
      reduce_edge<decltype(op)>(edge, values, ByteSet{senders}, ByteSet{receivers}, reduced);
    });
  });
}

GR_KERNEL gather_edges(i64 n, Edges edges, PerVertex<const u8> among, EdgeBuffer gathered) {
  append_rows_where({}, edges, n, gathered, [&](Edge edge) { return is_inside(edge, ByteSet{among}); });
}

}  // namespace gr::cuda
