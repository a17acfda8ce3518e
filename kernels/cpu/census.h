// The first pass over an edge list: which ids occur.
//
// Once most are found, looking an id up is quicker than marking it again. So the pass goes in stages, and pools what
// the threads have marked between them. In a dense graph all ids soon are found, and the rest of the pass only checks.
#pragma once
#include "edge_steps.h"

namespace gr::cpu {

class Census {
 public:
  // Throws BadId for an id outside [0, limit).
  Census(Workers& workers, const EdgeList& edges, i64 limit)
      : workers_(workers),
        edges_(edges),
        limit_(limit),
        marks_(workers, edges.count, kPlainBlock, limit),
        found_(words_for(limit)) {
    for (i64 first = 0, last; first < edges.count; first = last) {
      last = first + std::max({workers.rows_for_all() / 2, n_ / 2, first / 2});
      if (last + n_ / 2 > edges.count) last = edges.count;  // too few would be left to repay the pooling
      mark(first, last);
      pool();
    }
  }

  // One more than the largest id.
  i64 n() const { return n_; }
  u32 word(i64 index) const { return found_.data()[index]; }

 private:
  void mark(i64 first, i64 last) {
    const i64 complete_below = missing_ ? 0 : n_;
    marks_.for_blocks(last - first, [&](i64 begin, i64 end, int thread) {
      i64 seen = 0;
      for_batches_ahead(
          edges_, first + begin, first + end, limit_, [&](Edge* batch, i64 count, i64 largest, Upcoming upcoming) {
            seen = std::max(seen, largest + 1);
            if (largest < complete_below) {
              for (i64 row = 0; row < count; row += 16) upcoming.fetch(row);
            } else {
              marks_.add(thread, batch, count, ~look_up<kEach>(batch, count, BitSet{found_.data()}, upcoming));
            }
          });
      raise_to(&n_, seen);
    });
  }

  void pool() {
    u32* const found = found_.data();
    marks_.drain(workers_, words_for(n_), [=](i64 index, u32 marks) { found[index] |= marks; });
    missing_ =
        std::any_of(found, found + n_ / 32, [](u32 word) { return ~word; }) || found[n_ / 32] + 1 != 1u << n_ % 32;
  }

  Workers& workers_;
  EdgeList edges_;
  i64 limit_, n_ = 0;
  bool missing_ = false;
  Marks marks_;
  ZeroedWords found_;
};

}  // namespace gr::cpu
