// The greedy spanner, which is sequential by nature.
#pragma once
#include "edge_list.h"

namespace gr::cpu {

class Spanner {
 public:
  explicit Spanner(i64 n) : neighbours_(n), seen_by_(n) {}

  void add(Edge edge) {
    neighbours_[edge.u].push_back(edge.v);
    neighbours_[edge.v].push_back(edge.u);
  }

  // Searches from both ends, and always goes on from the frontier with fewer edges.
  bool joins_within(Edge edge, i64 hops, Workers& workers) {
    if (edge.u == edge.v) return true;
    search_ += 2;
    frontiers_[0].assign(1, edge.u);
    frontiers_[1].assign(1, edge.v);
    seen_by_[edge.u] = search_;
    seen_by_[edge.v] = search_ + 1;
    std::size_t edges[2] = {neighbours_[edge.u].size(), neighbours_[edge.v].size()};
    for (i64 hop = 0; hop < hops && edges[0] && edges[1]; ++hop) {
      const int side = edges[1] < edges[0];
      edges[side] = 0;
      next_.clear();
      for (const Vertex v : frontiers_[side]) {
        workers.tick(1 + neighbours_[v].size());
        for (const Vertex w : neighbours_[v]) {
          if (seen_by_[w] == search_ + !side) return true;
          if (seen_by_[w] == search_ + side || hop + 1 == hops) continue;
          seen_by_[w] = search_ + side;
          next_.push_back(w);
          edges[side] += neighbours_[w].size();
        }
      }
      frontiers_[side].swap(next_);
    }
    return false;
  }

 private:
  std::vector<std::vector<Vertex>> neighbours_;
  std::vector<i64> seen_by_;
  std::vector<Vertex> frontiers_[2], next_;
  i64 search_ = 0;
};

inline void span(Workers& workers, const EdgeList& kept, const EdgeList& offered, i64 n, i64 stretch, u8* is_needed) {
  Spanner spanner(n);
  for_batches(kept, 0, kept.count, n,
              [&](Edge* batch, i64 count) { std::for_each(batch, batch + count, [&](Edge e) { spanner.add(e); }); });
  for_batches(offered, 0, offered.count, n, [&](Edge* batch, i64 count) {
    for (i64 row = 0; row < count; ++row) {
      if ((*is_needed++ = !spanner.joins_within(batch[row], stretch, workers))) spanner.add(batch[row]);
    }
  });
}

}  // namespace gr::cpu
