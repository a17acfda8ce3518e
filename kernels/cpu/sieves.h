// The two inner loops of every pass over an edge list: looking ids up in a table of bits, and keeping those of a mask.
//
// They exist once for each width of vector, since no compiler finds them by itself. The module is built for the
// baseline, and takes the widest that the processor has.
#pragma once
#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>

#include "steps/per_edge.h"

#if defined(__x86_64__) && defined(__GNUC__)
#define GR_HAS_X86_VECTORS
#include <immintrin.h>
#endif

// Compiles a function for wider vectors too, and picks a version when the module is loaded.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && __GNUC__ >= 12
#define GR_WIDEST_VECTORS __attribute__((target_clones("default", "arch=x86-64-v3", "arch=x86-64-v4")))
#else
#define GR_WIDEST_VECTORS
#endif

namespace gr::cpu {

constexpr i64 kEdgeBatch = 256, kBatchIds = 2 * kEdgeBatch;

// A bit for each id of a batch, so two for each row.
struct Mask {
  static constexpr u64 kSources = 0x5555555555555555;
  u64 words[kBatchIds / 64] = {};

  static GR_FN Mask targets() {
    return Mask().with({}, [](u64, u64) { return ~kSources; });
  }

  template <class Combine>
  GR_FN Mask with(const Mask& other, Combine combine) const {
    Mask combined;
    std::transform(words, std::end(words), other.words, combined.words, combine);
    return combined;
  }
  GR_FN Mask operator&(const Mask& other) const {
    return with(other, [](u64 a, u64 b) { return a & b; });
  }
  GR_FN Mask operator|(const Mask& other) const {
    return with(other, [](u64 a, u64 b) { return a | b; });
  }
  GR_FN Mask operator~() const {
    return with(*this, [](u64 a, u64) { return ~a; });
  }
  GR_FN Mask without(const Mask& other) const {
    return with(other, [](u64 a, u64 b) { return a & ~b; });
  }
  // Each id gets the bit of its row's other end.
  GR_FN Mask across() const {
    return with(*this, [](u64 a, u64) { return (a & kSources) << 1 | (a >> 1 & kSources); });
  }
  GR_FN u8* bytes() { return reinterpret_cast<u8*>(words); }

  // Calls visit(place in the batch).
  template <class Visit>
  GR_FN void for_each(Visit visit) const {
    for (i64 first = 0; first < kBatchIds; first += 64) {
      for (u64 word = words[first >> 6]; word; word &= word - 1) visit(first + __builtin_ctzll(word));
    }
  }
};

// Half of the memory of a later batch. Fetching it a little at a time hides it behind the work on this one; asking for
// it all at once would stall.
struct Upcoming {
  std::uintptr_t start = 0;
  int width = 0;  // the bytes of it that a row takes: 4 or 8, or 0 for none

  // For 16 rows from this one on.
  GR_FN void fetch(i64 row) const {
    if (width) __builtin_prefetch(reinterpret_cast<const void*>(start + row * width));
    if (width > 4) __builtin_prefetch(reinterpret_cast<const void*>(start + row * width + 64));
  }
};

// Whose bits are looked up. One end's bit stands for both ids of its row.
enum End { kSource, kTarget, kEach };

// A table of one or two bits a vertex, and a mask for each of them.
template <int bits>
using Planes = std::array<Mask, bits>;

// For each mask of eight ids, the lanes that bring those to the front, a byte each.
constexpr auto kCompressions = [] {
  std::array<u64, 256> lanes{};
  for (int mask = 0; mask < 256; ++mask) {
    for (int lane = 7; lane >= 0; --lane) lanes[mask] = mask >> lane & 1 ? lanes[mask] << 8 | lane : lanes[mask];
  }
  return lanes;
}();

// The versions with vectors do multiples of 16 rows, and return how many that is.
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

GR_AVX2 GR_FN __m256i eight_at(const void* ids) { return _mm256_loadu_si256(static_cast<const __m256i*>(ids)); }

// Eight loads take fewer steps than a gather, on AMD's processors and on those of Intel's that are patched.
GR_AVX2 GR_FN __m256i words_at(const u32* table, const u32* places) {
#define GR_PAIR(i) \
  _mm256_blend_epi32(_mm256_set1_epi32(table[places[i]]), _mm256_set1_epi32(table[places[i + 1]]), 0xaa)
  return _mm256_blend_epi32(_mm256_blend_epi32(GR_PAIR(0), GR_PAIR(2), 0xcc),
                            _mm256_blend_epi32(GR_PAIR(4), GR_PAIR(6), 0xcc), 0xf0);
#undef GR_PAIR
}

template <End end, int bits>
GR_AVX2 GR_FROM_BASELINE i64 look_up_with_avx2(const Edge* batch, i64 count, const u32* table, Upcoming upcoming,
                                               Planes<bits>& planes) {
  constexpr int kStep = end == kEach ? 4 : 8;  // the rows of a vector
  alignas(32) u32 places[kBatchIds], shifts[kBatchIds];
  count -= count % 16;
  for (i64 row = 0; row < count; row += kStep) {
    __m256i ids = eight_at(batch + row);
    if (end != kEach) {
      ids = __m256i(_mm256_shuffle_ps(__m256(ids), __m256(eight_at(batch + row + 4)), end == kSource ? 0x88 : 0xdd));
      ids = _mm256_permute4x64_epi64(ids, 0xd8);
    }
    const __m256i shift = _mm256_andnot_si256(_mm256_slli_epi32(ids, bits - 1), _mm256_set1_epi32(32 - bits));
    _mm256_store_si256(reinterpret_cast<__m256i*>(places + row * 8 / kStep), _mm256_srli_epi32(ids, 6 - bits));
    _mm256_store_si256(reinterpret_cast<__m256i*>(shifts + row * 8 / kStep), shift);
  }
  asm volatile("" ::"r"(places), "r"(shifts) : "memory");
  for (i64 first = 0; first < count; first += 16) {
    upcoming.fetch(first);
    u32 found[bits] = {};
#pragma GCC unroll 4
    for (int vector = 0; vector < 16 / kStep; ++vector) {
      const i64 at = first * 8 / kStep + 8 * vector;
      const __m256i on_top = _mm256_sllv_epi32(words_at(table, places + at), eight_at(shifts + at));
      found[bits - 1] |= u32(_mm256_movemask_ps(__m256(on_top))) << 8 * vector;
      if (bits == 2) found[0] |= u32(_mm256_movemask_ps(__m256(_mm256_slli_epi32(on_top, 1)))) << 8 * vector;
    }
    for (int bit = 0; bit < bits; ++bit) {
      if (end != kEach) found[bit] = 3 * _pdep_u32(found[bit], u32(Mask::kSources));
      std::memcpy(planes[bit].bytes() + first / 4, found + bit, 4);
    }
  }
  return count;
}

GR_AVX2 GR_FROM_BASELINE inline i64 compress_with_avx2(const Vertex* ids, i64 count, const Mask& mask, Vertex*& kept) {
  Vertex* next = kept;
  i64 wanted_ids = 0;
  for (const u64 word : mask.words) wanted_ids += __builtin_popcountll(word);
  if (count == kBatchIds && wanted_ids <= 12) {  // so few are picked out sooner
    for (u64 word : mask.words) {
      Vertex* place = next;
      next += __builtin_popcountll(word);
      do {
        for (int i = 0; i < 2; ++i, word &= word - 1) *place++ = ids[__builtin_ctzll(word | u64{1} << 63)];
      } while (word);
      ids += 64;
    }
    return kept = next, count / 2;
  }
  count -= count % 32;
  for (i64 first = 0; first < count; first += 32) {
    u32 wanted = u32(mask.words[first >> 6] >> (first & 32));
#pragma GCC unroll 4
    for (int i = 0; i < 32; i += 8, wanted >>= 8) {
      const __m256i lanes = _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(kCompressions[wanted & 255]));
      _mm256_storeu_si256(reinterpret_cast<__m256i*>(next),
                          _mm256_permutevar8x32_epi32(eight_at(ids + first + i), lanes));
      next += __builtin_popcount(wanted & 255);
    }
  }
  return kept = next, count / 2;
}

template <End end, int bits>
GR_AVX512 GR_FROM_BASELINE i64 look_up_with_avx512(const Edge* batch, i64 count, const u32* table, Upcoming upcoming,
                                                   Planes<bits>& planes) {
  constexpr int kStep = end == kEach ? 8 : 16;
  const __m512i ends =
      _mm512_setr_epi32(0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30) | _mm512_set1_epi32(end == kTarget);
  count -= count % 16;
  for (i64 first = 0; first < count; first += 16) {
    upcoming.fetch(first);
    u32 found[bits] = {};
    for (int row = 0; row < 16; row += kStep) {
      __m512i ids = _mm512_loadu_si512(batch + first + row);
      if (end != kEach) ids = _mm512_permutex2var_epi32(ids, ends, _mm512_loadu_si512(batch + first + 8));
      const __m512i places = _mm512_maskz_srli_epi32(0xffff, ids, 6 - bits);
      const __m512i words = _mm512_mask_i32gather_epi32(_mm512_setzero_si512(), 0xffff, places, table, 4);
      const __m512i turned = _mm512_maskz_rorv_epi32(0xffff, words, _mm512_maskz_slli_epi32(0xffff, ids, bits - 1));
      for (int bit = 0; bit < bits; ++bit) {
        found[bit] |= u32{_mm512_test_epi32_mask(turned, _mm512_set1_epi32(1 << bit))} << 2 * row;
      }
    }
    for (int bit = 0; bit < bits; ++bit) {
      if (end != kEach) found[bit] = 3 * _pdep_u32(found[bit], u32(Mask::kSources));
      std::memcpy(planes[bit].bytes() + first / 4, found + bit, 4);
    }
  }
  return count;
}

GR_AVX512 GR_FROM_BASELINE inline i64 compress_with_avx512(const Vertex* ids, i64 count, const Mask& mask,
                                                           Vertex*& kept) {
  Vertex* next = kept;
  count -= count % 32;
  for (i64 first = 0; first < count; first += 16) {
    const auto wanted = static_cast<__mmask16>(mask.words[first >> 6] >> (first & 48));
    const __m512i sixteen = _mm512_loadu_si512(ids + first);
    // In a register: compressing straight to memory is very slow on some processors.
    _mm512_storeu_si512(next, _mm512_mask_compress_epi32(sixteen, wanted, sixteen));
    next += __builtin_popcount(wanted);
  }
  return kept = next, count / 2;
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

// Of at most kEdgeBatch rows.
template <End end, int bits>
GR_FN Planes<bits> look_up(const Edge* batch, i64 count, const u32* table, Upcoming upcoming = {}) {
  Planes<bits> planes;
  i64 row = 0;
#ifdef GR_HAS_X86_VECTORS
  if (vectors_in_use == kAvx512) row = look_up_with_avx512<end, bits>(batch, count, table, upcoming, planes);
  if (vectors_in_use == kAvx2) row = look_up_with_avx2<end, bits>(batch, count, table, upcoming, planes);
#endif
  const auto entry = [table](u32 id) { return table[id >> (6 - bits)] >> (id * bits & 31); };
  for (; row < count; row += 16) {
    upcoming.fetch(row);
    u32 found[bits] = {};
    for (i64 last = std::min(row + 16, count) - 1; last >= row; --last) {
      const u32 source = entry(end == kTarget ? batch[last].v : batch[last].u);
      const u32 target = end == kEach ? entry(batch[last].v) : source;
      for (int bit = 0; bit < bits; ++bit) found[bit] = 4 * found[bit] + 2 * (target >> bit & 1) + (source >> bit & 1);
    }
    for (int bit = 0; bit < bits; ++bit) std::memcpy(planes[bit].bytes() + row / 4, found + bit, 4);
  }
  return planes;
}

template <End end>
GR_FN Mask look_up(const Edge* batch, i64 count, BitSet set, Upcoming upcoming = {}) {
  return look_up<end, 1>(batch, count, set.words, upcoming)[0];
}

// Copies the ids of the mask, in order, and returns how many they are. `kept` has room for all, and may be the batch.
GR_FN i64 compress(const Edge* batch, i64 count, const Mask& mask, Vertex* kept) {
  if (std::all_of(mask.words, std::end(mask.words), [](u64 word) { return !word; })) return 0;
  const Vertex* const ids = &batch->u;
  Vertex* next = kept;
  i64 row = 0;
#ifdef GR_HAS_X86_VECTORS
  if (vectors_in_use == kAvx512) row = compress_with_avx512(ids, 2 * count, mask, next);
  if (vectors_in_use == kAvx2) row = compress_with_avx2(ids, 2 * count, mask, next);
#endif
  for (i64 first = 2 * row; first < 2 * count; first += 32) {
    const i64 length = std::min<i64>(32, 2 * count - first);
    u64 wanted = mask.words[first >> 6] >> (first & 32) & ((u64{1} << length) - 1);
    for (; wanted; wanted &= wanted - 1) *next++ = ids[first + __builtin_ctzll(wanted)];
  }
  return next - kept;
}

// Moves the rows of the mask, which has both ids of each, to the front.
GR_FN i64 keep_rows(Edge* batch, i64 count, const Mask& mask) { return compress(batch, count, mask, &batch->u) / 2; }

}  // namespace gr::cpu
