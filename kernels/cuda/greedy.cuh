// Greedy by rank: rounds on a CSR graph, rounds on an edge list, and the sweep that ends either if it stalls.
#pragma once
#include "lists.cuh"

namespace gr::cuda {

// Without keys, the vertex is its own key.
GR_KERNEL assign_levels(i64 n, PerVertexOrNull<const u32> keys, One<const u32> largest_key, PerVertex<const u8> among,
                        PerVertex<u8> levels) {
  int shift = 0;
  while (*largest_key >> shift > 255) ++shift;
  for_each(n, [&](i64 v) { levels[v] = among[v] ? level_of(keys ? keys[v] : static_cast<u32>(v), shift) : kOut; });
}

GR_KERNEL decide_rows(i64 n, Csr rows, PerVertexOrNull<const u32> keys, PerVertex<u8> levels, WorkList undecided,
                      WorkList waiting) {
  for_each_row(undecided, [&](auto team, Vertex v) {
    const bool waits = v != kIdle && !try_to_decide<decltype(team)>(rows, v, Ranks{keys}, levels);
    append_if(waits && team.lane() == 0, v, rows, waiting);
  });
}

// Starts round 1.
GR_KERNEL open_edges(i64 n, Edges edges, PerVertexOrNull<const u32> keys, PerVertex<const u8> standing,
                     PerVertex<u8> blocked_in, EdgeBuffer open) {
  for_each_edge_in_step(edges, n, ByteSet{standing}, [&](Edge edge, bool is_open) {
    if (is_open) block_later_end(edge = by_rank(edge, Ranks{keys}), blocked_in, 1);
    append_if(is_open, edge, open);
  });
}

GR_KERNEL knock_out(i64 n, EdgeBuffer open, PerVertex<const u8> blocked_in, u8 round, PerVertex<u8> standing) {
  for_each(Min::of(*open.count, open.edges.size),
           [&](i64 i) { knock_out_later_end(open.edges.at[i], blocked_in, round, standing); });
}

// Starts a later round.
GR_KERNEL keep_open(i64 n, EdgeBuffer open, PerVertex<const u8> standing, PerVertex<u8> blocked_in, u8 round,
                    EdgeBuffer still_open) {
  for_each_in_step(Min::of(*open.count, open.edges.size), [&](i64 i, bool is_real) {
    const Edge edge = is_real ? open.edges.at[i] : Edge{};
    const bool is_open = is_real && is_inside(edge, ByteSet{standing});
    if (is_open) block_later_end(edge, blocked_in, round);
    append_if(is_open, edge, still_open);
  });
}

// The sequential loop, for one thread or one warp.
GR_KERNEL sweep(i64 n, Csr rows, Span<const i64> ranks_in_order, u32 distance, PerVertex<u32> reach,
                PerVertex<Vertex> queue, PerVertex<u8> members) {
  const auto visit_all = [&](auto team) {
    for (i64 i = 0; i < ranks_in_order.size; ++i) {
      const Vertex v = vertex_of(ranks_in_order.at[i]);
      if (reach[v]) continue;
      if (team.lane() == 0) members[v] = 1;
      claim_ball<decltype(team)>(rows, v, distance, reach, queue, [](Vertex) {});
    }
  };
  if (blockDim.x == 1) return visit_all(Solo{});
  visit_all(Warp{});
}

}  // namespace gr::cuda
