// Greedy with members more than two hops apart.
//
// A member marks its ball as `near`, but for the last hop, which would cost the most: a vertex is ruled once it sees a
// mark on itself or a neighbour. In each stage all threads drop the ruled vertices, and the few others go by rank.
#pragma once
#include "balls.h"
#include "turns.h"

namespace gr::cpu {

// Moves those that see no mark to the front, and returns how many they are.
template <class Offset>
GR_WIDEST_VECTORS i64 keep_unruled(Rows<Offset> rows, i64 arcs, BitSet near, Vertex* listed, i64 count) {
  // The first few neighbours settle most, and without a branch many rows are on their way at once.
  constexpr int kFew = 8;
  const i64 far = keep_if(listed, count, [=](Vertex v) { return !near.has(v); });
  i64 unsure = 0, kept = 0;
  visit_rows<kFew>(rows, listed, far, [&](Vertex v) __attribute__((always_inline)) {
    u32 seen = 0;
    if (const i64 first = rows.offsets[v]; first + kFew <= arcs) {
      for (int i = kFew - 1; i >= 0; --i) seen = 2 * seen + near.has(rows.neighbours[first + i]);
    }
    listed[unsure] = v, unsure += !(seen & ((1 << std::min<i64>(rows.degree(v), kFew)) - 1));
  });
  visit_rows(rows, listed, unsure, [&](Vertex v) __attribute__((always_inline)) {
    listed[kept] = v, kept += rows.degree(v) <= kFew || !has_neighbour_in<Solo>(rows, v, near);
  });
  return kept;
}

template <class Offset>
class FarGreedy {
 public:
  FarGreedy(Workers& workers, Rows<Offset> rows, i64 n, const u8* through)
      : workers_(workers), rows_(rows), n_(n), through_(through), near_(words_for(n)), joined_(words_for(n)) {}

  void run(Ranks ranks, const u8* among, u32 distance, u8* members) {
    if (many_are_isolated(rows_, n_)) join_isolated(among);
    const i64 around = mean_degree(rows_, n_) + 1;
    const auto in_stages = [&](auto sweep) {
      sieve_and_sweep(
          workers_, n_, ranks, among, 256 / around / around,
          [&](Vertex* listed, i64 count) {
            return keep_unruled(rows_, rows_.offsets[n_], {near_.data()}, listed, count);
          },
          sweep);
    };
    if (distance == 2) {
      const PackedSet open(workers_, through_, n_);
      in_stages([&](const Vertex* listed, i64 count) { sweep_rows(listed, count, open.words()); });
    } else {
      Balls<Offset> balls(workers_, rows_, n_, through_, distance - 1);
      in_stages([&](const Vertex* listed, i64 count) {
        balls.take(
            listed, count, [&](Vertex v) { return is_ruled(v); }, [&](Vertex v) { add(joined_, v); },
            [&](Vertex v) { add(near_, v); });
      });
    }
    unpack(workers_, members, n_, [words = joined_.data()](i64 index) { return words[index]; });
  }

 private:
  static GR_FN void add(const ZeroedWords& set, u32 v, u32 allowed = ~0u) {
    set.data()[v >> 5] |= 1u << (v & 31) & allowed;
  }

  // They need not wait for their turn.
  void join_isolated(const u8* among) {
    workers_.for_blocks(n_, kPlainBlock, [&](i64 begin, i64 end, int) {
      for (i64 first = begin; first < end; first += 32) {
        const u32 word = bytes_between(among + first, end - first, 1, 255);
        near_.data()[first / 32] = joined_.data()[first / 32] =
            word & ~with_neighbours(rows_, word, first, end - first);
      }
    });
  }

  GR_FN bool is_ruled(Vertex v) const {
    const BitSet near{near_.data()};
    return near.has(v) || has_neighbour_in<Solo>(rows_, v, near);
  }

  // At distance 2 the ball is the row, and marking it takes no longer than asking another thread.
  void sweep_rows(const Vertex* listed, i64 count, const u32* open) {
    visit_rows(rows_, listed, count, [&](Vertex v) {
      workers_.tick();
      if (is_ruled(v)) return;
      add(joined_, v), add(near_, v);
      for_each_neighbour<Solo>(rows_, v, [&](u32 w) { add(near_, w, open[w >> 5]); });
    });
  }

  Workers& workers_;
  Rows<Offset> rows_;
  i64 n_;
  const u8* through_;
  ZeroedWords near_, joined_;
};

}  // namespace gr::cpu
