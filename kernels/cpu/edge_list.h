// Reading an edge list that belongs to the caller.
//
// Kernels never index with an id straight from it. They get batches of checked copies, so that not even an
// array that another thread is rewriting can send them out of bounds.
#pragma once
#include <stdexcept>

#include "sieves.h"
#include "workers.h"

namespace gr::cpu {

struct BadId : std::runtime_error {
  BadId() : std::runtime_error("an id of the edge list is out of range") {}
};

// Two columns of 32-bit or 64-bit ids. Strides count ids, not bytes.
struct EdgeList {
  const void *sources, *targets;
  i64 source_stride, target_stride;
  bool wide;
  i64 count;
};

inline bool is_one_table(const EdgeList& edges) {
  const char* const second_id = static_cast<const char*>(edges.sources) + (edges.wide ? 8 : 4);
  return edges.source_stride == 2 && edges.target_stride == 2 && edges.targets == second_id;
}

// Copies `count` rows, and returns the largest of their ids as unsigned numbers.
template <class Id>
GR_FN u64 copy_rows(const EdgeList& edges, i64 first, i64 count, Edge* __restrict batch) {
  const Id* sources = static_cast<const Id*>(edges.sources) + first * edges.source_stride;
  const Id* targets = static_cast<const Id*>(edges.targets) + first * edges.target_stride;
  Vertex* const copies = &batch->u;
  Id all_bits = 0;
  u32 largest = 0;
  const auto copy = [&](i64 place, Id id) {
    if (sizeof id > sizeof largest) all_bits |= id;
    copies[place] = static_cast<Vertex>(id);
  };
  // The two usual layouts have loops of their own, which the compiler vectorises.
  if (is_one_table(edges)) {
    for (i64 place = 0; place < 2 * count; ++place) copy(place, sources[place]);
  } else if (edges.source_stride == 1 && edges.target_stride == 1) {
    for (i64 row = 0; row < count; ++row) copy(2 * row, sources[row]), copy(2 * row + 1, targets[row]);
  } else {
    for (i64 row = 0; row < count; ++row) {
      copy(2 * row, sources[row * edges.source_stride]), copy(2 * row + 1, targets[row * edges.target_stride]);
    }
  }
  // From the copies, which no other thread can change.
  asm volatile("" ::: "memory");
  for (i64 place = 0; place < 2 * count; ++place) largest = std::max<u32>(largest, copies[place]);
  return all_bits >> kVertexBits ? ~u64{0} : largest;
}

GR_FN u64 load_portably(const EdgeList& edges, i64 first, i64 count, Edge* __restrict batch, Upcoming upcoming) {
  for (i64 row = 0; row < count; row += 16) upcoming.fetch(row);
  return edges.wide ? copy_rows<u64>(edges, first, count, batch) : copy_rows<u32>(edges, first, count, batch);
}

#ifdef GR_HAS_X86_VECTORS
// Of a whole batch in one table.
template <class Id>
GR_AVX2 GR_FN u64 copy_table(const Id* ids, Edge* batch, Upcoming upcoming) {
  __m256i highest = _mm256_setzero_si256(), all_bits = highest;
  for (i64 first = 0; first < kEdgeBatch; first += 16) {
    upcoming.fetch(first);
#pragma GCC unroll 4
    for (i64 row = first; row < first + 16; row += 4) {
      __m256i eight = eight_at(ids + 2 * row);
      asm("" : "+x"(eight));  // read once: another thread may be rewriting them
      if (sizeof(Id) == 8) {
        const __m256i more = eight_at(ids + 2 * row + 4);
        all_bits |= eight | more;
        eight = _mm256_permute4x64_epi64(__m256i(_mm256_shuffle_ps(__m256(eight), __m256(more), 0x88)), 0xd8);
      }
      highest = _mm256_max_epu32(highest, eight);
      _mm256_storeu_si256(reinterpret_cast<__m256i*>(batch + row), eight);
    }
  }
  highest = _mm256_max_epu32(highest, _mm256_permute4x64_epi64(highest, 0x4e));
  highest = _mm256_max_epu32(highest, _mm256_shuffle_epi32(highest, 0x4e));
  highest = _mm256_max_epu32(highest, _mm256_shuffle_epi32(highest, 0xb1));
  return _mm256_testz_si256(all_bits, _mm256_set1_epi64x(~0ULL << 32)) ? u32(_mm256_cvtsi256_si32(highest)) : ~u64{0};
}

GR_AVX2 GR_FROM_BASELINE inline u64 load_with_avx2(const EdgeList& edges, i64 first, i64 count, Edge* __restrict batch,
                                                   const Upcoming& upcoming) {
  if (count < kEdgeBatch || !is_one_table(edges)) return load_portably(edges, first, count, batch, upcoming);
  return edges.wide ? copy_table(static_cast<const u64*>(edges.sources) + 2 * first, batch, upcoming)
                    : copy_table(static_cast<const u32*>(edges.sources) + 2 * first, batch, upcoming);
}
#endif

GR_FN u64 load(const EdgeList& edges, i64 first, i64 count, Edge* batch, Upcoming upcoming) {
#ifdef GR_HAS_X86_VECTORS
  if (vectors_in_use != kPortable) return load_with_avx2(edges, first, count, batch, upcoming);
#endif
  return load_portably(edges, first, count, batch, upcoming);
}

// The two halves of a batch's memory.
GR_FN std::pair<Upcoming, Upcoming> batch_at(const EdgeList& edges, i64 first) {
  const int width = edges.wide ? 8 : 4;
  const auto sources = reinterpret_cast<std::uintptr_t>(edges.sources),
             targets = reinterpret_cast<std::uintptr_t>(edges.targets);
  if (is_one_table(edges))
    return {{sources + 2 * first * width, width}, {sources + (2 * first + kEdgeBatch) * width, width}};
  if (edges.source_stride != 1 || edges.target_stride != 1) return {};
  return {{sources + first * width, width}, {targets + first * width, width}};
}

// Calls work(batch, count, largest id, upcoming) for rows [begin, end). Throws BadId unless every id is in [0, n).
template <class Work>
GR_FN void for_batches_ahead(const EdgeList& edges, i64 begin, i64 end, i64 n, Work work) {
  alignas(64) Edge batch[kEdgeBatch];
  for (i64 first = begin; first < end; first += kEdgeBatch) {
    const i64 count = std::min(kEdgeBatch, end - first);
    const auto [one, other] = batch_at(edges, first + 3 * kEdgeBatch);
    const u64 largest = load(edges, first, count, batch, one);
    if (largest >= static_cast<u64>(n)) throw BadId();
    work(batch, count, static_cast<i64>(largest), other);
  }
}

// Calls work(batch, count), for work that does no fetching ahead of its own.
template <class Work>
GR_FN void for_batches(const EdgeList& edges, i64 begin, i64 end, i64 n, Work work) {
  for_batches_ahead(edges, begin, end, n, [&](Edge* batch, i64 count, i64, Upcoming upcoming) {
    for (i64 row = 0; row < count; row += 16) upcoming.fetch(row);
    work(batch, count);
  });
}

}  // namespace gr::cpu
