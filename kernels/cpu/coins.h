// The coins of many codes at once.
#pragma once
#include <optional>

#include "sieves.h"
#include "steps/values.h"

namespace gr::cpu {

// Keys that are the coins of consecutive codes. One is computed again sooner than it is loaded.
struct CoinSeries {
  u64 key, first_code;
};

// For ranks that are asked for now and then, at random.
struct ScatteredRanks {
  Ranks stored;
  std::optional<CoinSeries> coins;
  GR_FN i64 of(Vertex v) const {
    return coins ? i64{coin(coins->key, coins->first_code + v)} << kVertexBits | v : stored.of(v);
  }
};

#ifdef GR_HAS_X86_VECTORS
// AVX2 multiplies 32 bits at a time, so this is `coin` on the halves of eight states. It leaves out what a coin drops,
// which no compiler does. Returns how far it got.
GR_AVX2 GR_FROM_BASELINE inline i64 draw_with_avx2(u64 key, const u64* codes, u64 first_code, i64 count, u32* coins) {
  using Wide = u64 __attribute__((vector_size(32)));
  using Halves = u32 __attribute__((vector_size(32)));
#define GR_TIMES(low_halves, factor) Wide(_mm256_mul_epu32(__m256i(low_halves), _mm256_set1_epi64x(factor)))
#define GR_HALVES(a, b, which) Halves(_mm256_shuffle_ps(__m256(a), __m256(b), which))
  constexpr int kLow = 0x88, kHigh = 0xdd;
  Wide series = key + (first_code + Wide{0, 1, 2, 3}) * kGoldenStep;
  count -= count % 8;
  for (i64 v = 0; v < count; v += 8, series += 8 * kGoldenStep) {
    Wide a = codes ? key + Wide(eight_at(codes + v)) * kGoldenStep : series;
    Wide b = codes ? key + Wide(eight_at(codes + v + 4)) * kGoldenStep : series + 4 * kGoldenStep;
    a ^= a >> 30, b ^= b >> 30;
    Halves high = GR_HALVES(a, b, kHigh) * u32(kFirstMixer) + GR_HALVES(a, b, kLow) * u32(kFirstMixer >> 32);
    a = GR_TIMES(a, kFirstMixer), b = GR_TIMES(b, kFirstMixer);
    Halves low = GR_HALVES(a, b, kLow);
    high += GR_HALVES(a, b, kHigh);
    low ^= low >> 27 | high << 5, high ^= high >> 27;
    a = GR_TIMES(low, kSecondMixer) >> 32, b = GR_TIMES(Wide(low) >> 32, kSecondMixer);
    high = high * u32(kSecondMixer) + low * u32(kSecondMixer >> 32) +
           Halves(_mm256_blend_epi32(__m256i(a), __m256i(b), 0xaa));
    const __m256i in_order = _mm256_permute4x64_epi64(__m256i(high ^ high >> 31), 0xd8);
    _mm256_storeu_si256(reinterpret_cast<__m256i*>(coins + v), in_order);
  }
#undef GR_HALVES
#undef GR_TIMES
  return count;
}
#endif

// Without codes, they are consecutive from the first.
inline void draw_coins(u64 key, const u64* codes, u64 first_code, i64 count, u32* coins) {
  i64 v = 0;
#ifdef GR_HAS_X86_VECTORS
  if (vectors_in_use != kPortable) v = draw_with_avx2(key, codes, first_code, count, coins);
#endif
  for (; v < count; ++v) coins[v] = coin(key, codes ? codes[v] : first_code + v);
}

}  // namespace gr::cpu
