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
        marks_(workers.team_size(edges.count, kPlainBlock), limit),
        found_(words_for(limit)) {
    for (i64 first = 0, last; first < edges.count; first = last) {
      last = first + std::max({workers.rows_for_all(), n_, first / 2});
      if (last + n_ > edges.count) last = edges.count;  // too few would be left to repay the pooling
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
    const bool sifts = missing_ && share_kept<kEitherMissing>(edges_, first, last, limit_, {found_.data()}) < 0.3;
    const Sieve sieve = sieve_of_found();
    workers_.for_blocks(last - first, kPlainBlock, [&](i64 begin, i64 end, int thread) {
      i64 seen = 0;
      marks_.writing(thread, [&](auto add) {
        const auto mark_rows = [&](const Edge* rows, i64 count, i64 largest) {
          seen = std::max(seen, largest + 1);
          if (largest < complete_below) return;
          std::for_each(rows, rows + count, [add](Edge edge) { add(edge.u), add(edge.v); });
        };
        if (sifts)
          return for_sifted_batches<kEitherMissing>(edges_, first + begin, first + end, limit_, sieve, mark_rows);
        for_batches_ahead(edges_, first + begin, first + end, limit_,
                          [&](Edge* batch, i64 count, i64 largest, Upcoming upcoming) {
                            for (i64 row = 0; row < count; row += 16) {
                              upcoming.fetch(row);
                              mark_rows(batch + row, std::min<i64>(16, count - row), largest);
                            }
                          });
      });
      raise_to(&n_, seen);
    });
  }

  void pool() {
    std::atomic<i64> count{0};
    workers_.for_blocks(words_for(n_), kPlainBlock / 4, [&](i64 begin, i64 end, int) {
      i64 mine = 0;
      for (i64 index = begin; index < end; ++index) mine += bits_in(found_.data()[index] |= marks_.take(index));
      count += mine;
    });
    missing_ = n_ - count;
  }

  // Folded, a place counts as found only if all its ids are.
  Sieve sieve_of_found() const {
    if (missing_ == 0 || missing_ > FoldedSet::kMostVertices) return {{found_.data()}};
    FoldedSet folded{{}, static_cast<u32>(n_)};
    std::fill_n(folded.words, FoldedSet::kWords, ~0u);
    for (i64 index = 0; index < words_for(n_); ++index) folded.words[index % FoldedSet::kWords] &= word(index);
    return {{found_.data()}, folded};
  }

  Workers& workers_;
  EdgeList edges_;
  i64 limit_, n_ = 0, missing_ = 0;
  Marks marks_;
  ZeroedWords found_;
};

}  // namespace gr::cpu
