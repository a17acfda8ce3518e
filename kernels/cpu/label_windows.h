// Greedy in label order on several threads, a window of labels at a time.
//
// A vertex that stands when its window begins is a member, unless an earlier neighbour in the window stands too. Rows
// are sorted, so that takes no look-up for most. Each thread strikes in a set of its own, and only the next window's
// part of those sets is ever needed.
#pragma once
#include "sets.h"
#include "turns.h"

namespace gr::cpu {

#ifdef GR_HAS_X86_VECTORS
template <class Offset>
GR_AVX2 GR_FROM_BASELINE i64 list_standing(Rows<Offset> rows, bool skips_isolated, const u32* standing, i64 begin,
                                           i64 end, Vertex* listed) {
  const auto word_at = [=](i64 first, i64 count) __attribute__((always_inline)) {
    return skips_isolated ? with_neighbours(rows, standing[first / 32], first, count) : standing[first / 32];
  };
  return list_words(begin, end, word_at, listed);
}

GR_AVX2 GR_FN u32 lanes_of(__m256i mask) { return _mm256_movemask_ps(__m256(mask)); }

// Strikes for the listed vertices that need not wait. Moves the others to the front, and returns how many they are.
template <class Offset>
GR_AVX2 GR_FROM_BASELINE i64 strike_in_window(Rows<Offset> rows, Vertex window, BitSet standing, u32* struck,
                                              Vertex* listed, i64 count) {
  // Rows are copied here from their ends and struck together, so that their lengths decide few branches.
  constexpr i64 kLongest = 1024;
  Vertex copied[2 * kLongest + 16], *const top = std::end(copied), *next = top;
  const auto strike = [&] {
#pragma GCC unroll 4
    for (; next < top; ++next) struck[u32(*next) >> 5] |= 1u << (*next & 31);
  };
  i64 kept = 0;
  const RowsAhead<Offset, 17, kFromEnd> ahead(rows, listed, count);
  for (const Vertex* at = listed; ahead.reach(at); ++at) {
    const Vertex v = *at;
    i64 arc = rows.offsets[v + 1];
    if (rows.offsets[v] < 8 || rows.degree(v) > kLongest) {
      listed[kept++] = v;
      continue;
    }
    Vertex* const row_end = next;
    u32 inside, earlier = 0;
    do {
      const __m256i left = _mm256_set1_epi32(static_cast<int>(arc - rows.offsets[v]));
      const __m256i ids = eight_at(rows.neighbours + (arc -= 8));
      _mm256_storeu_si256(reinterpret_cast<__m256i*>(next - 8), ids);
      inside = lanes_of(_mm256_cmpgt_epi32(ids, _mm256_set1_epi32(window - 1)) &
                        _mm256_cmpgt_epi32(left, _mm256_setr_epi32(7, 6, 5, 4, 3, 2, 1, 0)));
      earlier |= inside & lanes_of(_mm256_cmpgt_epi32(_mm256_set1_epi32(v), ids));
      next -= __builtin_popcount(inside);
    } while (inside == 255 && arc > rows.offsets[v]);
    if (earlier) {
      bool waits = false;
      for (const Vertex* w = next; w < row_end && *w < v; ++w) waits |= standing.has(*w);
      listed[kept] = v, kept += waits, next = waits ? row_end : next;
    }
    if (top - next > kLongest) strike();
  }
  strike();
  return kept;
}

constexpr i64 kShortestWindow = 1 << 12, kLongestWindow = 1 << 15;

// One thread calls visit(v) for those that wait. It calls sweep(begin, end) where even a short window leaves too many,
// while a busy machine makes it wait for the others, and for want of threads or vectors.
template <class Offset, class Sweep, class Visit>
void in_windows(Workers& all, Rows<Offset> rows, i64 n, u32* standing, Sweep sweep, Visit visit) {
  const int threads = std::min(all.team_size(n, kPlainBlock), kMostCopyingThreads);
  if (threads == 1 || vectors_in_use == kPortable) return sweep(0, n);
  Workers workers = all.at_most(threads);
  const i64 stride = words_for(n) + 16;
  const ZeroedWords zeroed(threads * stride);
  u32* const struck = zeroed.data();
  const auto unite = [&](i64 begin, i64 end) {
    for (const u32* own = struck; own < struck + threads * stride; own += stride) {
      for (i64 index = begin / 32; index < words_for(end); ++index) standing[index] &= ~own[index];
    }
  };
  const bool skips_isolated = many_are_isolated(rows, n);
  Clock::duration idle{}, busy{};
  for (i64 begin = 0, end, length = kShortestWindow; begin < n; begin = end, workers.tick(length)) {
    if (length < kShortestWindow || idle > busy + std::chrono::milliseconds(1)) {
      unite(begin, end = std::min(n, 4 * begin));
      sweep(begin, end), length = kShortestWindow, idle = busy = {};
      continue;
    }
    unite(begin, end = std::min(n, begin + length));
    const i64 block = kListedAtOnce * std::max<i64>(length / kListedAtOnce / (2 * threads), 1);
    BlockLists waiting(end - begin, block);
    std::atomic<i64> tried{0};
    const Clock::time_point started = Clock::now();
    Clock::time_point finished = started;
    workers.for_blocks(end - begin, block, [&](i64 from, i64 to, int thread) {
      Vertex listed[kLongestWindow / 2];
      const i64 count = list_standing(rows, skips_isolated, standing, begin + from, begin + to, listed);
      tried += count;
      waiting.set(from, listed, strike_in_window(rows, begin, {standing}, &struck[thread * stride], listed, count));
      if (thread == 0) finished = Clock::now();
    });
    busy += finished - started, idle += Clock::now() - finished;
    unite(begin, end);
    const i64 waited = waiting.size();
    for (const Vertex v : waiting.in_order()) visit(v);
    length = waited > tried / 8 ? length / 2 : waited < tried / 32 ? std::min(2 * length, kLongestWindow) : length;
  }
}
#else
template <class Offset, class Sweep, class Visit>
void in_windows(Workers&, Rows<Offset>, i64 n, u32*, Sweep sweep, Visit) {
  sweep(0, n);
}
#endif

}  // namespace gr::cpu
