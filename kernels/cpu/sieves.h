// The inner loop of every pass over an edge list: keeping the rows of a batch that have an end in a set.
//
// It exists once for each width of vector, since no compiler finds the gathers and compressions by itself. The
// module is built for the baseline, and takes the widest that the processor has.
#pragma once
#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>

#include "steps/per_edge.h"

#if defined(__x86_64__) && defined(__GNUC__)
#define GR_HAS_X86_VECTORS
#include <immintrin.h>
#endif

namespace gr::cpu {

// The rows of a later batch. Fetching them a little at a time hides the memory behind the work on this one; asking for
// them all at once would stall.
struct Upcoming {
  std::uintptr_t one = 0, other = 0;  // two stretches of memory
  int width = 0;                      // the bytes of each that a row takes
  int reach = 0;                      // the bytes of each to fetch at a time

  // For 16 rows from this one on.
  GR_FN void fetch(i64 row) const {
    for (int byte = 0; byte < reach; byte += 64) {
      __builtin_prefetch(reinterpret_cast<const void*>(one + row * width + byte));
      __builtin_prefetch(reinterpret_cast<const void*>(other + row * width + byte));
    }
  }
};

// A set's vertices modulo 2,048, which fit four registers. For a small set, that turns nearly all others away.
struct FoldedSet {
  static constexpr int kWords = 64, kMostVertices = 256;
  alignas(64) u32 words[kWords];
  u32 below;  // it says nothing of the ids from this one on
};

// What a pass sifts by.
struct Sieve {
  BitSet bits;
  std::optional<FoldedSet> folded = {};
};

// Which end must be in the set; or, last, that some end must not be. kEither turns a row so that its first end is.
enum End { kSource, kTarget, kEither, kEitherMissing };

// Moves those rows to the front, in order, and returns how many they are. The first `done` are already sifted.
template <End end>
GR_FN i64 sift_portably(Edge* batch, i64 count, BitSet set, Upcoming upcoming, i64 done = 0, i64 kept = 0) {
  for (i64 row = done; row < count; ++row) {
    if (row % 16 == 0) upcoming.fetch(row);
    const Edge edge = batch[row];
    const bool has_source = end != kTarget && set.has(edge.u), has_target = end != kSource && set.has(edge.v);
    batch[kept] = turned_if(end == kEither && !has_source, edge);
    kept += end == kEitherMissing ? !(has_source & has_target) : has_source | has_target;
  }
  return kept;
}

#ifdef GR_HAS_X86_VECTORS

#define GR_AVX2 __attribute__((target("avx2,bmi2,popcnt")))
#define GR_AVX512 __attribute__((target("avx512f,avx512vl,avx512bw,avx512dq,bmi2,popcnt")))
// For a function that baseline code calls. GCC may otherwise turn its arguments into vectors, which the two sides
// then pass in different ways.
#ifdef __clang__
#define GR_FROM_BASELINE
#else
#define GR_FROM_BASELINE __attribute__((noipa))
#endif

// The sign bit of each lane tells whether its vertex is in the set.
GR_AVX2 GR_FN __m256i look_up(BitSet set, __m256i vertices) {
  const __m256i words =
      _mm256_i32gather_epi32(reinterpret_cast<const int*>(set.words), _mm256_srli_epi32(vertices, 5), 4);
  return _mm256_sllv_epi32(words, _mm256_andnot_si256(vertices, _mm256_set1_epi32(31)));
}

// For each mask of four rows, the 32-bit lanes that bring those rows to the front.
constexpr auto kCompressions = [] {
  std::array<std::array<i32, 8>, 16> lanes{};
  for (int mask = 0; mask < 16; ++mask) {
    for (int lane = 0, kept = 0; lane < 8; ++lane) {
      if (mask >> (lane / 2) & 1) lanes[mask][kept++] = lane;
    }
  }
  return lanes;
}();

// Eight rows, turned if need be, and a bit for each that is to be kept.
template <End end>
GR_AVX2 GR_FN u8 copy_and_look_up(__m256 low, __m256 high, BitSet set, Edge* copies) {
  const __m256i flip = _mm256_set1_epi32(end == kEitherMissing ? -1 : 0);
  const __m256 sources = _mm256_shuffle_ps(low, high, 0x88), targets = _mm256_shuffle_ps(low, high, 0xdd);
  __m256i found = _mm256_setzero_si256();
  if (end != kTarget) found |= look_up(set, _mm256_castps_si256(sources)) ^ flip;
  if (end == kEither) {
    const __m256 firsts = _mm256_blendv_ps(targets, sources, _mm256_castsi256_ps(found));
    const __m256 seconds = _mm256_blendv_ps(sources, targets, _mm256_castsi256_ps(found));
    low = _mm256_unpacklo_ps(firsts, seconds), high = _mm256_unpackhi_ps(firsts, seconds);
  }
  if (end != kSource) found |= look_up(set, _mm256_castps_si256(targets)) ^ flip;
  _mm256_storeu_ps(reinterpret_cast<float*>(copies), low), _mm256_storeu_ps(reinterpret_cast<float*>(copies + 4), high);
  // The shuffles left the rows in the order 0 1 4 5 2 3 6 7.
  return static_cast<u8>(_mm256_movemask_ps(_mm256_castsi256_ps(_mm256_permute4x64_epi64(found, 0xd8))));
}

// Moves the wanted ones of 32 rows to `kept`, which is not beyond them, and returns the place after them.
GR_AVX2 GR_FN Edge* compress(const Edge* rows, u32 wanted, Edge* kept) {
  for (int row = 0; row < 32; row += 4, wanted >>= 4) {
    const __m256i lanes = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(kCompressions[wanted & 15].data()));
    const __m256i four = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(rows + row));
    _mm256_storeu_si256(reinterpret_cast<__m256i*>(kept), _mm256_permutevar8x32_epi32(four, lanes));
    kept += __builtin_popcount(wanted & 15);
  }
  return kept;
}

// As sift_with_avx512 below, for a multiple of 32 rows. All look-ups of a stretch come before its compressions:
// where a load must wait for the addresses of earlier stores, as on many virtual machines, mixing them halves the
// speed.
template <End end>
GR_AVX2 GR_FROM_BASELINE i64 sift_with_avx2(const Edge* rows, i64 count, BitSet set, Upcoming upcoming, Edge* kept_rows,
                                            u32 limit, u32& largest) {
  constexpr i64 kStretch = 256;
  if (limit == 0) return 0;
  const __m256i last_id = _mm256_set1_epi32(limit - 1);
  __m256i highest = _mm256_setzero_si256();
  Edge* kept = kept_rows;
  for (i64 first = 0; first < count; first += kStretch) {
    const i64 length = std::min(kStretch, count - first);
    alignas(32) Edge copies[kStretch];
    u32 wanted[kStretch / 32];
    for (i64 row = 0; row < length; row += 16) {
      upcoming.fetch(first + row);
      for (const i64 at : {row, row + 8}) {
        __m256i low = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(rows + first + at));
        __m256i high = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(rows + first + at + 4));
        asm("" : "+x"(low), "+x"(high));  // read once: another thread may be rewriting them
        highest = _mm256_max_epu32(highest, _mm256_max_epu32(low, high));
        reinterpret_cast<u8*>(wanted)[at / 8] =
            copy_and_look_up<end>(_mm256_castsi256_ps(_mm256_min_epu32(low, last_id)),
                                  _mm256_castsi256_ps(_mm256_min_epu32(high, last_id)), set, copies + at);
      }
    }
    for (i64 row = 0; row < length; row += 32) {
      if (wanted[row / 32]) kept = compress(copies + row, wanted[row / 32], kept);
    }
  }
  alignas(32) u32 lanes[8];
  _mm256_store_si256(reinterpret_cast<__m256i*>(lanes), highest);
  for (const u32 lane : lanes) largest = std::max(largest, lane);
  return kept - kept_rows;
}

GR_AVX512 GR_FN unsigned bits_at(__m512i words, __m512i vertices) {
  return _mm512_test_epi32_mask(_mm512_maskz_rorv_epi32(0xffff, words, vertices), _mm512_set1_epi32(1));
}

// Bit i tells whether lane i's vertex is in the set.
GR_AVX512 GR_FN unsigned look_up(BitSet set, __m512i vertices) {
  const __m512i places = _mm512_maskz_srli_epi32(0xffff, vertices, 5);
  return bits_at(_mm512_mask_i32gather_epi32(_mm512_setzero_si512(), 0xffff, places, set.words, 4), vertices);
}

// The same without a load, which takes a third of the time.
GR_AVX512 GR_FN unsigned look_up(const FoldedSet& set, __m512i vertices) {
  const __m512i places = _mm512_maskz_srli_epi32(0xffff, vertices, 5);
  const auto* parts = reinterpret_cast<const __m512i*>(set.words);
  const __m512i words = _mm512_mask_blend_epi32(_mm512_test_epi32_mask(places, _mm512_set1_epi32(32)),
                                                _mm512_permutex2var_epi32(parts[0], places, parts[1]),
                                                _mm512_permutex2var_epi32(parts[2], places, parts[3]));
  return bits_at(words, vertices);
}

// Sixteen rows, and which of them to keep and to turn.
struct Sifted {
  __m512i halves[2];
  unsigned wanted, turned;

  GR_AVX512 GR_FN Edge* append_to(Edge* kept) const {
    for (int half = 0; half < 2; ++half) {
      const auto keeps = static_cast<__mmask8>(wanted >> 8 * half), turns = static_cast<__mmask8>(turned >> 8 * half);
      const __m512i rows = _mm512_mask_rol_epi64(halves[half], turns, halves[half], 32);
      // In a register: compressing straight to memory is very slow on some processors.
      _mm512_storeu_si512(kept, _mm512_mask_compress_epi64(rows, keeps, rows));
      kept += __builtin_popcount(keeps);
    }
    return kept;
  }
};

// Sifts a multiple of 16 rows into `kept_rows`, which may be the same place, and raises `largest` to their largest id.
// It stops before it looks up an id from `limit` on, so the rows may be a user's own.
template <End end, class Set>
GR_AVX512 GR_FROM_BASELINE i64 sift_with_avx512(const Edge* rows, i64 count, const Set set, Upcoming upcoming,
                                                Edge* kept_rows, u32 limit, u32& largest) {
  const __m512i even = _mm512_setr_epi32(0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30);
  const __m512i odd = even | _mm512_set1_epi32(1), limits = _mm512_set1_epi32(limit);
  constexpr unsigned flip = end == kEitherMissing ? 0xffff : 0;
  __m512i highest = _mm512_setzero_si512();
  Edge* kept = kept_rows;
  // Rows are stored a turn late, so that nothing waits for their look-up.
  Sifted last{};
  for (i64 row = 0; row < count; row += 16) {
    upcoming.fetch(row);
    __m512i low = _mm512_loadu_si512(rows + row), high = _mm512_loadu_si512(rows + row + 8);
    asm("" : "+v"(low), "+v"(high));  // read once: another thread may be rewriting them
    highest = _mm512_maskz_max_epu32(0xffff, highest, _mm512_maskz_max_epu32(0xffff, low, high));
    if (_mm512_cmpge_epu32_mask(highest, limits)) break;
    const unsigned sources = end == kTarget ? 0 : look_up(set, _mm512_permutex2var_epi32(low, even, high)) ^ flip;
    const unsigned targets = end == kSource ? 0 : look_up(set, _mm512_permutex2var_epi32(low, odd, high)) ^ flip;
    kept = last.append_to(kept);
    last = {{low, high}, sources | targets, end == kEither ? ~sources : 0};
  }
  if (count) kept = last.append_to(kept);
  alignas(64) u32 lanes[16];
  _mm512_store_si512(lanes, highest);
  for (const u32 lane : lanes) largest = lane > largest ? lane : largest;
  return kept - kept_rows;
}

#endif

enum Vectors { kPortable, kAvx2, kAvx512 };

inline Vectors widest_vectors() {
#ifdef GR_HAS_X86_VECTORS
  __builtin_cpu_init();
  if (!(__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2"))) return kPortable;
  const bool has_avx512 = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") &&
                          __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq");
  return has_avx512 ? kAvx512 : kAvx2;
#else
  return kPortable;
#endif
}

// The tests narrow it, to hold each version against the others.
inline Vectors vectors_in_use = widest_vectors();

#ifdef GR_HAS_X86_VECTORS
template <End end>
GR_FN i64 sift_with_vectors(const Edge* rows, i64 count, BitSet set, Upcoming upcoming, Edge* kept, u32 limit,
                            u32& largest) {
  return vectors_in_use == kAvx512 ? sift_with_avx512<end>(rows, count, set, upcoming, kept, limit, largest)
                                   : sift_with_avx2<end>(rows, count, set, upcoming, kept, limit, largest);
}
#endif

template <End end>
GR_FN i64 sift(Edge* batch, i64 count, BitSet set, Upcoming upcoming = {}) {
#ifdef GR_HAS_X86_VECTORS
  if (vectors_in_use != kPortable && count >= 32) {
    u32 largest = 0;
    const i64 whole = count / 32 * 32, kept = sift_with_vectors<end>(batch, whole, set, upcoming, batch, ~0u, largest);
    return sift_portably<end>(batch, count, set, {}, whole, kept);
  }
#endif
  return sift_portably<end>(batch, count, set, upcoming);
}

// The rows with both ends in the set, loops too. Most fail at their first end, and never look up their second.
GR_FN i64 sift_inside(Edge* batch, i64 count, BitSet set) {
  return sift<kTarget>(batch, sift<kSource>(batch, count, set), set);
}

}  // namespace gr::cpu
