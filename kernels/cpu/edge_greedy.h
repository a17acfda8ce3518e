// Greedy by rank on an edge list: parallel rounds while they make headway, then a sweep over what they leave.
#pragma once
#include <numeric>

#include "coins.h"
#include "edge_spread.h"
#include "turns.h"

namespace gr::cpu {

// Points each edge of a batch from its earlier end. Keys lie far apart in memory, so they only break the ties of the
// coins or the levels, if there are any.
GR_WIDEST_VECTORS inline void orient(const Edge* batch, i64 count, Ranks ranks, const CoinSeries* coins,
                                     const u8* levels, Edge* __restrict oriented) {
  const Vertex* const ids = &batch->u;
  u32 coarse[kBatchIds], ties[kEdgeBatch + 1];
  if (coins) {
    u64 codes[kBatchIds];
    for (i64 at = 0; at < 2 * count; ++at) codes[at] = coins->first_code + ids[at];
    draw_coins(coins->key, codes, 0, 2 * count, coarse);
  } else {
    // A loop of loads alone keeps many of them in flight.
    for (i64 at = 0; at < 2 * count; ++at) coarse[at] = levels ? levels[ids[at]] : 0;
  }
  int has_ties = 0;
  for (i64 row = 0; row < count; ++row) {
    oriented[row] = turned_if(coarse[2 * row] > coarse[2 * row + 1], batch[row]);
    has_ties |= coarse[2 * row] == coarse[2 * row + 1];
  }
  i64 tied = 0;
  for (i64 row = 0; has_ties && row < count; ++row) {
    ties[tied] = static_cast<u32>(row), tied += coarse[2 * row] == coarse[2 * row + 1];
  }
  std::for_each(ties, ties + tied, [=](u32 row) { oriented[row] = by_rank(batch[row], ranks); });
}

// The rounds of per_edge.h, on bitsets. The open edges stay in their blocks, which only ever shrink.
inline void greedy(Workers& workers, const EdgeList& edges, i64 n, Ranks ranks, std::optional<CoinSeries> coins,
                   const u8* among, u8* members) {
  constexpr i64 kBlock = kPlainBlock / 4;
  PackedSet standing(workers, among, n);
  const Buffer<u32> blocked(words_for(n));
  const Buffer<Edge> open(edges.count);
  std::vector<i64> sizes((edges.count + kBlock - 1) / kBlock);
  Marks marks(workers, edges.count, kBlock, n);
  const auto for_open_blocks = [&](auto work) {
    marks.for_blocks(edges.count, [&](i64 begin, i64 end, int thread) {
      work(&open[begin], sizes[begin / kBlock], begin, end, thread);
    });
    return std::accumulate(sizes.begin(), sizes.end(), i64{0});
  };
  // Keeps the rows of mask_of(batch, rows, thread).
  const auto shrink = [&](auto mask_of) {
    return for_open_blocks([&](Edge* block, i64& size, i64, i64, int thread) {
      i64 kept = 0;
      for (i64 first = 0; first < size; first += kEdgeBatch) {
        const i64 rows = std::min(kEdgeBatch, size - first);
        kept += compress(block + first, rows, mask_of(block + first, rows, thread), &block[kept].u) / 2;
      }
      size = kept;
    });
  };

  u8* const levels = ranks.keys && !coins && edges.count > n / 16 ? members : nullptr;
  if (levels) assign_levels(workers, n, ranks, among, levels);
  i64 count = for_open_blocks([&](Edge* block, i64& size, i64 begin, i64 end, int thread) {
    for_batches(edges, begin, end, n, [&](Edge* batch, i64 rows) {
      const Mask stands = look_up<kEach>(batch, rows, standing.bits());
      rows =
          keep_if(batch, keep_rows(batch, rows, stands & stands.across()), [](Edge edge) { return edge.u != edge.v; });
      orient(batch, rows, ranks, coins ? &*coins : nullptr, levels, block + size);
      size += rows;
    });
    marks.writing(thread, [&](auto add) { std::for_each(block, block + size, [&](Edge edge) { add(edge.v); }); });
  });
  for (i64 before = kLargest; worth_another_round(before, count);) {
    marks.drain(workers, words_for(n), [words = blocked.data()](i64 index, u32 word) { words[index] = word; });
    shrink([&](Edge* batch, i64 rows, int thread) {
      const Mask waits = look_up<kSource>(batch, rows, BitSet{blocked.data()});
      marks.add(thread, batch, rows, Mask::targets().without(waits));
      return waits;
    });
    marks.drain(workers, words_for(n), [words = standing.words()](i64 index, u32 word) { words[index] &= ~word; });
    before = std::exchange(count, shrink([&](Edge* batch, i64 rows, int thread) {
                             const Mask stands = look_up<kEach>(batch, rows, standing.bits());
                             marks.add(thread, batch, rows, stands & stands.across() & Mask::targets());
                             return stands & stands.across();
                           }));
  }

  unpack(workers, members, n, [&](i64 index) { return standing.words()[index]; });
  for (i64 block = 0, joined = 0; block < static_cast<i64>(sizes.size()); joined += sizes[block++]) {
    std::memmove(&open[joined], &open[block * kBlock], sizes[block] * sizeof(Edge));
  }
  radix_sort(workers, open.data(), count, bit_width(n), [](Edge edge) { return edge.u; });
  if (ranks.keys) radix_sort(workers, open.data(), count, 32, [=](Edge edge) { return ranks.keys[edge.u]; });
  for (i64 i = 0; i < count; ++i) members[open[i].v] &= !members[open[i].u];
}

}  // namespace gr::cpu
