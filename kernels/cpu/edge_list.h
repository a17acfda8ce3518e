// Reading an edge list that belongs to the caller.
//
// Kernels never index with an id straight from it. They get batches of checked copies, so that not even an
// array that another thread is rewriting can send them out of bounds.
#pragma once
#include <stdexcept>

#include "steps/per_edge.h"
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

constexpr i64 kEdgeBatch = 128;

// Copies `count` rows, and returns the bitwise or of their ids as unsigned numbers.
template <class Id>
GR_FN u64 copy_rows(const EdgeList& edges, i64 first, i64 count, Edge* __restrict batch) {
  const Id* sources = static_cast<const Id*>(edges.sources) + first * edges.source_stride;
  const Id* targets = static_cast<const Id*>(edges.targets) + first * edges.target_stride;
  Id all_bits = 0;
  const auto copy = [&](i64 row, Id u, Id v) {
    all_bits |= u | v;
    batch[row] = {static_cast<Vertex>(u), static_cast<Vertex>(v)};
  };
  // The two usual layouts have loops of their own, which the compiler vectorises.
  if (edges.source_stride == 2 && edges.target_stride == 2 && targets == sources + 1) {
    // Fetched now, a later batch arrives while this one is worked on.
    const i64 ahead = std::min(4 * kEdgeBatch, edges.count - first - count);
    for (i64 row = 0; row < count; row += 32 / sizeof(Id)) __builtin_prefetch(sources + 2 * (ahead + row));
    for (i64 row = 0; row < count; ++row) copy(row, sources[2 * row], sources[2 * row + 1]);
  } else if (edges.source_stride == 1 && edges.target_stride == 1) {
    for (i64 row = 0; row < count; ++row) copy(row, sources[row], targets[row]);
  } else {
    for (i64 row = 0; row < count; ++row) {
      copy(row, sources[row * edges.source_stride], targets[row * edges.target_stride]);
    }
  }
  return static_cast<u64>(static_cast<i64>(all_bits));
}

// Calls work(batch, count) for rows [begin, end). Throws BadId unless every id is in [0, n).
template <class Work>
GR_FN void for_batches(const EdgeList& edges, i64 begin, i64 end, i64 n, Work work) {
  Edge batch[kEdgeBatch];
  const Vertex last = static_cast<Vertex>(n - 1);
  for (i64 first = begin; first < end; first += kEdgeBatch) {
    const i64 count = std::min(kEdgeBatch, end - first);
    const u64 all_bits =
        edges.wide ? copy_rows<i64>(edges, first, count, batch) : copy_rows<i32>(edges, first, count, batch);
    if (all_bits >> kVertexBits) throw BadId();
    Vertex signs = 0;
    for (i64 row = 0; row < count; ++row) signs |= (last - batch[row].u) | (last - batch[row].v);
    if (signs < 0) throw BadId();
    work(batch, count);
  }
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
