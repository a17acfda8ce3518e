// Greedy by rank: parallel rounds while they make headway, then a sequential sweep over what they leave.
#pragma once
#include <numeric>
#include <optional>

#include "edge_spread.h"
#include "label_order.h"
#include "row_steps.h"

namespace gr::cpu {

// A long chain of dependencies, such as a path in order, would otherwise take a round per link.
inline bool worth_another_round(i64 before, i64 left) { return left >= 2048 && left < before - before / 8; }

template <class T, class VertexOf>
void sort_by_rank(Workers& workers, T* items, i64 count, Ranks ranks, VertexOf vertex) {
  radix_sort(
      items, count, ranks.keys ? 32 + kVertexBits : kVertexBits, [&](T item) { return ranks.of(vertex(item)); },
      [&] { workers.tick(count); });
}

inline void sort_by_rank(Workers& workers, Vertex* vertices, i64 count, Ranks ranks) {
  Buffer<i64> sorted(count);
  std::transform(vertices, vertices + count, sorted.data(), [&](Vertex v) { return ranks.of(v); });
  radix_sort(sorted.data(), count, 32 + kVertexBits, [](i64 rank) { return rank; }, [&] { workers.tick(count); });
  std::transform(sorted.data(), sorted.data() + count, vertices, [](i64 rank) { return vertex_of(rank); });
}

// Fills `levels`, as per_vertex.h describes them.
inline void assign_levels(Workers& workers, i64 n, Ranks ranks, const u8* among, u8* levels) {
  const u32* keys = ranks.keys;
  // Any shift is correct, so a sample of the keys is enough to choose it.
  u32 largest = 0;
  for (i64 v = 0; keys && v < n; v += 1 + n / 1024) largest = std::max(largest, keys[v]);
  const int shift = std::max(0, bit_width(largest) - 8);
  workers.for_blocks(n, kPlainBlock, [=](i64 begin, i64 end, int) {
    if (keys) {
      std::transform(among + begin, among + end, keys + begin, levels + begin,
                     [shift](u8 takes_part, u32 key) -> u8 { return level_of(key, shift) | (takes_part ? 0 : kOut); });
    } else {
      std::transform(among + begin, among + end, levels + begin,
                     [](u8 takes_part) -> u8 { return takes_part ? 0 : kOut; });
    }
  });
}

// Keys that are the coins of consecutive codes.
struct CoinSeries {
  u64 key, first_code;
  GR_FN u32 of(Vertex v) const { return coin(key, first_code + v); }
};

// Points each edge of a batch from its earlier end. Keys lie far apart in memory, so they only break the ties of
// `coarse`, which never falls as the key rises.
template <class Coarse>
void orient(const Edge* batch, i64 count, Ranks ranks, Coarse coarse, Edge* __restrict oriented) {
  // A loop of loads alone keeps many of them in flight.
  int rises[kEdgeBatch];
  for (i64 row = 0; row < count; ++row) rises[row] = coarse(batch[row].v) - coarse(batch[row].u);
  u32 ties[kEdgeBatch + 1];
  i64 tied = 0;
  for (i64 row = 0; row < count; ++row) oriented[row] = turned_if(rises[row] < 0, batch[row]);
  for (i64 row = 0; row < count; ++row) ties[tied] = static_cast<u32>(row), tied += rises[row] == 0;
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
  Marks marks(workers.team_size(edges.count, kBlock), n);
  const auto for_open_blocks = [&](auto work) {
    workers.for_blocks(edges.count, kBlock, [&](i64 begin, i64 end, int thread) {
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
      if (coins) {
        orient(batch, rows, ranks, [series = *coins](Vertex v) -> int { return series.of(v) >> 1; }, block + size);
      } else {
        orient(batch, rows, ranks, [levels](Vertex v) -> int { return levels ? levels[v] : 0; }, block + size);
      }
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
  sort_by_rank(workers, open.data(), count, ranks, [](Edge edge) { return edge.u; });
  for (i64 i = 0; i < count; ++i) members[open[i].v] &= !members[open[i].u];
}

// The last level of a first stage in which a vertex has about one neighbour.
template <class Offset>
int sparse_levels(Rows<Offset> rows, i64 n) {
  const i64 mean_degree = rows.offsets[n] / std::max<i64>(n, 1);
  return static_cast<int>(std::min<i64>(kOut - 1, 256 / (mean_degree + 1)));
}

// Stages of doubling length decide most vertices before their turn, so that their rows are never read.
template <class Stage>
void for_stages(int first_last, Stage stage) {
  for (int low = 0, high = first_last; low < kOut; low = high + 1, high = std::min(2 * high + 1, kOut - 1)) {
    stage(static_cast<u8>(low), static_cast<u8>(high));
  }
}

// Decides the vertices whose level is in [low, high], once all earlier ones are decided.
template <class Offset>
void decide_stage(Workers& workers, Rows<Offset> rows, i64 n, Ranks ranks, u8 low, u8 high, u8* levels,
                  Buffer<Vertex>& waiting, Buffer<Vertex>& spare) {
  // Listed before anything is decided: the scan reads bytes in bulk, which must not race with writes.
  SharedList<Vertex> stage(waiting.data(), n);
  workers.for_blocks(n, kPlainBlock / 4, [&](i64 begin, i64 end, int) {
    Vertex listed[kPlainBlock / 4];
    stage.append(listed, list_between(levels, begin, end, low, high, listed));
  });
  i64 count = stage.size();
  for (i64 before = kLargest; worth_another_round(before, count);) {
    SharedList<Vertex> still_waiting(spare.data(), count);
    workers.for_blocks(count, kRowBlock / 4, [&](i64 begin, i64 end, int) {
      Appender<Vertex> appender(still_waiting);
      visit_rows(rows, waiting.data() + begin, end - begin, [&appender, rows, ranks, levels](Vertex v) {
        appender.add_if(!try_to_decide<Solo>(rows, v, ranks, levels), v);
      });
    });
    std::swap(waiting, spare);
    before = std::exchange(count, still_waiting.size());
  }
  sort_by_rank(workers, waiting.data(), count, ranks);
  visit_rows(rows, waiting.data(), count, [&](Vertex v) {
    if (levels[v] != kOut) mark_neighbours<Solo>(rows, v, levels, kOut);
    workers.tick();
  });
}

template <class Offset>
void greedy_independent(Workers& workers, Rows<Offset> rows, i64 n, Ranks ranks, const u8* among, u8* members) {
  if (!ranks.keys) return greedy_in_label_order(workers, rows, n, among, members);
  u8* levels = members;
  Buffer<Vertex> waiting(n), spare(n);
  assign_levels(workers, n, ranks, among, levels);
  for_stages(sparse_levels(rows, n),
             [&](u8 low, u8 high) { decide_stage(workers, rows, n, ranks, low, high, levels, waiting, spare); });
  workers.for_blocks(n, 4 * kPlainBlock, [=](i64 begin, i64 end, int) {
    std::transform(levels + begin, levels + end, members + begin, [](u8 level) -> u8 { return level != kOut; });
  });
}

// Members more than `distance` apart, sequentially.
template <class Offset>
void greedy_apart(Workers& workers, Rows<Offset> rows, i64 n, Ranks ranks, const u8* among, const u8* through,
                  u32 distance, u8* members) {
  Buffer<u8> levels(n);
  Buffer<Vertex> stage(n), queue(n);
  Buffer<u32> reach(n);
  std::transform(through, through + n, reach.data(), [](u8 passable) { return passable ? 0u : ~0u; });
  std::fill_n(members, n, u8{0});
  assign_levels(workers, n, ranks, among, levels.data());
  for_stages(sparse_levels(rows, n), [&](u8 low, u8 high) {
    Vertex* listed_end = stage.data() + list_between(levels.data(), 0, n, low, high, stage.data());
    const i64 count = std::remove_if(stage.data(), listed_end, [&](Vertex v) { return reach[v]; }) - stage.data();
    if (ranks.keys) sort_by_rank(workers, stage.data(), count, ranks);
    visit_rows(rows, stage.data(), count, [&](Vertex member) {
      if (reach[member]) return;
      members[member] = 1;
      claim_ball<Solo>(rows, member, distance, reach.data(), queue.data(),
                       [&](Vertex v) { workers.tick(1 + rows.degree(v)); });
    });
  });
}

}  // namespace gr::cpu
