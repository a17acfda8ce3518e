// Greedy by rank on an adjacency: parallel rounds while they make headway, and then a sweep over what they leave.
#pragma once
#include "coins.h"
#include "label_order.h"
#include "turns.h"

namespace gr::cpu {

GR_WIDEST_VECTORS inline void pack_out(const u8* levels, i64 n, u32* words) {
  for (; n > 32; n -= 32, levels += 32) *words++ = bytes_between(levels, 32, kOut, kOut);
  *words = bytes_between(levels, n, kOut, kOut);
}

GR_WIDEST_VECTORS inline void put_out(const u32* words, i64 n, u8* levels) {
  using Bytes = u8 __attribute__((vector_size(32)));
  using Words = u32 __attribute__((vector_size(32)));
  i64 v = 0;
  for (Bytes own; v + 32 <= n; v += 32) {
    const Words fours = (Words{} + words[v / 32]) >> Words{0, 4, 8, 12, 16, 20, 24, 28} & 15;
    std::memcpy(&own, levels + v, 32);
    own |= -Bytes(fours * 0x00204081 & 0x01010101);
    std::memcpy(levels + v, &own, 32);
  }
  for (; v < n; ++v) levels[v] |= BitSet{words}.has(v) ? kOut : 0;
}

// The levels of per_vertex.h, once for each thread. Random writes to one array would send its lines back and forth
// between the cores. A thread that has not heard that a vertex is out only makes others wait a round longer.
class OwnLevels {
 public:
  OwnLevels(Workers& workers, int threads, i64 n, u8* first)
      : workers_(workers),
        threads_(threads),
        n_(n),
        stride_(32 * words_for(n) + 512),
        first_(first),
        others_((threads - 1) * stride_),
        out_(threads * stride_ / 32) {
    on_each([&](int thread) { std::copy_n(first, thread ? n : 0, of(thread)); });
  }

  u8* of(int thread) const { return thread && threads_ > 1 ? &others_[(thread - 1) * stride_] : first_; }

  // Each tells the others what is out, in bits.
  void exchange() {
    if (threads_ == 1) return;
    on_each([&](int thread) { pack_out(of(thread), n_, &out_[thread * stride_ / 32]); });
    on_each([&](int thread) {
      for (int other = 0; other < threads_; ++other) {
        if (other != thread) put_out(&out_[other * stride_ / 32], n_, of(thread));
      }
    });
  }

  // From now on all use the first, which is for when little is left to write.
  void unite() {
    for (int other = 1; other < threads_; ++other) {
      workers_.for_blocks(n_, kPlainBlock, [first = first_, theirs = of(other)](i64 begin, i64 end, int) {
        std::transform(first + begin, first + end, theirs + begin, first + begin,
                       [](u8 a, u8 b) { return std::max(a, b); });
      });
    }
    threads_ = 1;
  }

 private:
  template <class Work>
  void on_each(Work work) {
    workers_.for_threads(threads_, work, [] {});
  }

  Workers& workers_;
  int threads_;
  i64 n_, stride_;
  u8* first_;
  Buffer<u8> others_;
  Buffer<u32> out_;
};

// No stage takes this level.
constexpr u8 kAlone = kOut - 1;

// A vertex without neighbours stays in the set without a visit.
template <class Offset>
GR_WIDEST_VECTORS void set_isolated_aside(const Offset* offsets, i64 begin, i64 end, u8* __restrict levels) {
  for (i64 v = begin; v < end; ++v) {
    const u8 level = levels[v] - (levels[v] == kAlone), least = (offsets[v] == offsets[v + 1]) * kAlone;
    levels[v] = level < least ? least : level;
  }
}

// Moves those that have to wait to the front, and returns how many they are.
template <class Offset>
__attribute__((noinline)) i64 try_all(Rows<Offset> rows, const ScatteredRanks& ranks, u8* levels, Vertex* listed,
                                      i64 count) {
  Vertex* kept = listed;
  const RowsAhead<Offset, 160> ahead(rows, listed, count);
  for (const Vertex* at = listed; ahead.reach(at); ++at) {
    // A short row has too few look-ups to keep the memory busy, so those of a later one begin too.
    if (const i64 soon = listed + count - at > 3 ? at[3] : *at; rows.offsets[soon] < rows.offsets[soon + 1]) {
      __builtin_prefetch(levels + rows.neighbours[rows.offsets[soon]]);
      __builtin_prefetch(levels + rows.neighbours[rows.offsets[soon + 1] - 1]);
    }
    if (!try_to_decide<Solo>(rows, *at, ranks, levels)) *kept++ = *at;
  }
  return kept - listed;
}

template <class Offset>
void greedy_independent(Workers& all, Rows<Offset> rows, i64 n, Ranks ranks, std::optional<CoinSeries> coins,
                        const u8* among, u8* members) {
  if (!ranks.keys) return greedy_in_label_order(all, rows, n, among, members);
  constexpr i64 kBlock = kPlainBlock / 2;
  assign_levels(all, n, ranks, among, members);
  u8 last_level = kOut - 1;
  if (n > kBlock && many_are_isolated(rows, n)) {
    all.for_blocks(n, kPlainBlock,
                   [=](i64 begin, i64 end, int) { set_isolated_aside(rows.offsets, begin, end, members); });
    last_level = kAlone - 1;
  }
  Workers workers = all.at_most(kMostCopyingThreads);
  OwnLevels copies(workers, workers.team_size(n, kBlock), n, members);
  BlockLists waiting(n, kBlock);

  // Those that wait go first, and then the vertices of these levels, if any. Returns whether that made headway.
  const auto round = [&](u8 low, u8 high) {
    std::atomic<i64> tried{0};
    workers.for_blocks(n, kBlock, [&](i64 begin, i64 end, int thread) {
      u8* const levels = copies.of(thread);
      Vertex listed[kBlock + 8];
      // Most that waited are out by now, and their rows need not be fetched.
      const i64 waited = waiting.copy(begin, listed);
      const i64 left = keep_if(listed, waited, [=](Vertex v) { return peek(levels + v) != kOut; });
      const i64 fresh = low <= high ? list_between(levels, begin, end, low, high, listed + left) : 0;
      tried += waited + fresh;
      // So few are sorted sooner than they are tried.
      waiting.set(begin, listed,
                  n <= kBlock ? left + fresh : try_all(rows, {ranks, coins}, levels, listed, left + fresh));
    });
    return waiting.size() < tried - tried / 8;
  };
  const auto sweep = [&] {
    const std::vector<Vertex> listed = waiting.by_rank(all, ranks);
    visit_rows(rows, listed.data(), listed.size(), [&](Vertex v) {
      if (members[v] != kOut) mark_neighbours<Solo>(rows, v, members, kOut);
      workers.tick();
    });
  };
  for_stages(256 / (mean_degree(rows, n) + 1), [&](u8 low, u8 high) {
    const bool made_headway = round(low, std::min(high, last_level));
    high < kOut - 1 ? copies.exchange() : copies.unite();
    if (!made_headway && waiting.size()) sweep(), copies.exchange();
  });
  while (waiting.size() >= 512 && round(kOut, 0)) continue;
  sweep();
  all.for_blocks(n, 4 * kPlainBlock, [=](i64 begin, i64 end, int) {
    std::transform(members + begin, members + end, members + begin, [](u8 level) -> u8 { return level != kOut; });
  });
}

}  // namespace gr::cpu
