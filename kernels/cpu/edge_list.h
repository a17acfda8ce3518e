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

constexpr i64 kEdgeBatch = 256, kLongestBatch = 1024;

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
  const auto copy = [&](i64 place, Id id) { all_bits |= id, copies[place] = static_cast<Vertex>(id); };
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
  u32 largest = 0;
  for (i64 place = 0; place < 2 * count; ++place) largest = std::max<u32>(largest, copies[place]);
  return all_bits >> kVertexBits ? ~u64{0} : largest;
}

GR_FN u64 load_portably(const EdgeList& edges, i64 first, i64 count, Edge* __restrict batch) {
  return edges.wide ? copy_rows<u64>(edges, first, count, batch) : copy_rows<u32>(edges, first, count, batch);
}

#ifdef GR_HAS_X86_VECTORS
GR_AVX2 GR_FROM_BASELINE inline u64 load_with_avx2(const EdgeList& edges, i64 first, i64 count,
                                                   Edge* __restrict batch) {
  return load_portably(edges, first, count, batch);
}
GR_AVX512 GR_FROM_BASELINE inline u64 load_with_avx512(const EdgeList& edges, i64 first, i64 count,
                                                       Edge* __restrict batch) {
  return load_portably(edges, first, count, batch);
}
#endif

GR_FN u64 load(const EdgeList& edges, i64 first, i64 count, Edge* batch) {
#ifdef GR_HAS_X86_VECTORS
  if (vectors_in_use == kAvx512) return load_with_avx512(edges, first, count, batch);
  if (vectors_in_use == kAvx2) return load_with_avx2(edges, first, count, batch);
#endif
  return load_portably(edges, first, count, batch);
}

GR_FN Upcoming batch_at(const EdgeList& edges, i64 first) {
  const int width = edges.wide ? 8 : 4;
  const auto sources = reinterpret_cast<std::uintptr_t>(edges.sources),
             targets = reinterpret_cast<std::uintptr_t>(edges.targets);
  if (is_one_table(edges))
    return {sources + 2 * first * width, sources + (2 * first + kEdgeBatch) * width, width, 16 * width};
  if (edges.source_stride != 1 || edges.target_stride != 1) return {};
  return {sources + first * width, targets + first * width, width, 16 * width};
}

// Calls work(batch, count, largest id, upcoming) for rows [begin, end). Throws BadId unless every id is in [0, n).
template <class Work>
GR_FN void for_batches_ahead(const EdgeList& edges, i64 begin, i64 end, i64 n, Work work) {
  alignas(64) Edge batch[kEdgeBatch];
  for (i64 first = begin; first < end; first += kEdgeBatch) {
    const i64 count = std::min(kEdgeBatch, end - first);
    const u64 largest = load(edges, first, count, batch);
    if (largest >= static_cast<u64>(n)) throw BadId();
    work(batch, count, static_cast<i64>(largest), batch_at(edges, first + 2 * kEdgeBatch));
  }
}

// Calls work(batch, count, largest id) with the rows that `sift` keeps.
template <End which, class Work>
GR_FN void for_sifted_batches(const EdgeList& edges, i64 begin, i64 end, i64 n, const Sieve& sieve, Work work) {
  const BitSet set = sieve.bits;
#ifdef GR_HAS_X86_VECTORS
  // The usual layout needs no copy.
  if (vectors_in_use != kPortable && !edges.wide && is_one_table(edges)) {
    constexpr i64 kRows = kLongestBatch;
    alignas(64) Edge batch[kRows];
    for (; begin + kRows <= end; begin += kRows) {
      const Edge* const rows = static_cast<const Edge*>(edges.sources) + begin;
      const auto ahead = reinterpret_cast<std::uintptr_t>(rows) + 2048;
      u32 largest = 0;
      const Upcoming upcoming{ahead, ahead + 64, 8, 64};
      const bool folds = vectors_in_use == kAvx512 && sieve.folded;
      i64 kept =
          folds ? sift_with_avx512<which>(rows, kRows, *sieve.folded, upcoming, batch, sieve.folded->below, largest)
                : 0;
      kept = folds && largest < sieve.folded->below
                 ? sift<which>(batch, kept, set)
                 : sift_with_vectors<which>(rows, kRows, set, upcoming, batch, n, largest);
      if (largest >= n) throw BadId();
      work(batch, kept, i64{largest});
    }
  }
#endif
  for_batches_ahead(edges, begin, end, n, [&](Edge* batch, i64 count, i64 largest, Upcoming upcoming) {
    work(batch, sift<which>(batch, count, set, upcoming), largest);
  });
}

// Calls work(batch, count), for work that is slow enough to need no fetching ahead.
template <class Work>
GR_FN void for_batches(const EdgeList& edges, i64 begin, i64 end, i64 n, Work work) {
  for_batches_ahead(edges, begin, end, n, [&](Edge* batch, i64 count, i64, Upcoming) { work(batch, count); });
}

// Moves the edges that pass the test to the front, without a branch, and returns how many they are.
template <class Test>
GR_FN i64 keep_if(Edge* batch, i64 count, Test test) {
  i64 kept = 0;
  for (i64 row = 0; row < count; ++row) {
    const Edge edge = batch[row];
    batch[kept] = edge;
    kept += test(edge);
  }
  return kept;
}

}  // namespace gr::cpu
