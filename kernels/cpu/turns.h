// Whose turn it is in greedy by rank. Stages of growing length decide most vertices before their turn.
#pragma once
#include <numeric>

#include "radix_sort.h"
#include "row_steps.h"

namespace gr::cpu {

// Where each thread has its own copy of the state, more would spend their time on the copies.
constexpr int kMostCopyingThreads = 8;

// A long chain of dependencies, such as a path in order, would otherwise take a round per link.
inline bool worth_another_round(i64 before, i64 left) { return left >= 2048 && left < before - before / 8; }

inline void sort_by_rank(Workers& workers, Vertex* vertices, i64 count, Ranks ranks) {
  const int sorted_bits = std::is_sorted(vertices, vertices + count) ? kVertexBits : 0;
  if (!ranks.keys && sorted_bits) return;
  const Buffer<i64> sorted(count);
  workers.for_blocks(count, kPlainBlock / 4, [&](i64 begin, i64 end, int) {
    std::transform(vertices + begin, vertices + end, &sorted[begin], [=](Vertex v) { return ranks.of(v); });
  });
  if (count < kFewToSort) {
    std::sort(sorted.data(), sorted.data() + count);
  } else {
    radix_sort(workers, sorted.data(), count, 32 + kVertexBits - sorted_bits,
               [=](i64 rank) { return rank >> sorted_bits; });
  }
  std::transform(sorted.data(), sorted.data() + count, vertices, [](i64 rank) { return vertex_of(rank); });
}

// Fills `levels`, as per_vertex.h describes them.
inline void assign_levels(Workers& workers, i64 n, Ranks ranks, const u8* among, u8* levels) {
  const u32* keys = ranks.keys;
  // Any shift is correct, so a sample of the keys is enough to choose it.
  u32 largest = keys ? 0 : static_cast<u32>(n);
  for (i64 v = 0; keys && v < n; v += 1 + n / 256) largest = std::max(largest, keys[v]);
  const int shift = std::max(0, bit_width(largest) - 8);
  workers.for_blocks(n, kPlainBlock, [=](i64 begin, i64 end, int) {
    const auto level = [shift](u8 takes_part, u32 key) -> u8 { return level_of(key, shift) | (takes_part ? 0 : kOut); };
    if (keys) return void(std::transform(among + begin, among + end, keys + begin, levels + begin, level));
    std::transform(among + begin, among + end, levels + begin, [=](const u8& in) { return level(in, &in - among); });
  });
}

// Calls stage(lowest level, highest level). Each is longer than the one before by this share of all before it.
template <class Stage>
void for_stages(i64 first_last, Stage stage, int percent = 100) {
  for (i64 low = 0, high = first_last; low < kOut; low = high + 1, high = low + low * percent / 100) {
    stage(static_cast<u8>(low), static_cast<u8>(high = std::min<i64>(high, kOut - 1)));
  }
}

// Some vertices of each block, which one thread at a time changes.
class BlockLists {
 public:
  BlockLists(i64 n, i64 block) : block_(block), lists_((n + block - 1) / block) {}

  // A block goes by its first vertex.
  void set(i64 begin, const Vertex* listed, i64 count) { lists_[begin / block_].assign(listed, listed + count); }
  i64 copy(i64 begin, Vertex* listed) const {
    return std::copy(lists_[begin / block_].begin(), lists_[begin / block_].end(), listed) - listed;
  }

  i64 size() const {
    return std::accumulate(lists_.begin(), lists_.end(), i64{0}, [](i64 sum, auto& list) { return sum + list.size(); });
  }

  // It leaves them empty.
  std::vector<Vertex> in_order() {
    std::vector<Vertex> all;
    all.reserve(size());
    for (auto& list : lists_) all.insert(all.end(), list.begin(), list.end()), list.clear();
    return all;
  }

  std::vector<Vertex> by_rank(Workers& workers, Ranks ranks) {
    std::vector<Vertex> all = in_order();
    sort_by_rank(workers, all.data(), all.size(), ranks);
    return all;
  }

 private:
  i64 block_;
  std::vector<std::vector<Vertex>> lists_;
};

// For a greedy that one thread could run in little time, were it not for all the vertices that are ruled before their
// turn. In each stage all threads drop those, by keep_unruled(listed, count); sweep(listed, count) gets the others.
template <class Keep, class Sweep>
void sieve_and_sweep(Workers& workers, i64 n, Ranks ranks, const u8* among, i64 first_last, Keep keep_unruled,
                     Sweep sweep) {
  const i64 block = std::clamp<i64>(n / 256 * 32, kRowBlock / 4, kPlainBlock / 4);
  const Buffer<u8> levels(n);
  BlockLists left(n, block);
  assign_levels(workers, n, ranks, among, levels.data());
  const auto stage = [&](u8 low, u8 high) {
    workers.for_blocks(n, block, [&](i64 begin, i64 end, int) {
      Vertex listed[kPlainBlock / 4];
      left.set(begin, listed, keep_unruled(listed, list_between(levels.data(), begin, end, low, high, listed)));
    });
    std::vector<Vertex> in_order = left.by_rank(workers, ranks);
    sweep(in_order.data(), in_order.size());
  };
  for_stages(first_last, stage, 50);
}

// Over a quarter of a sample.
template <class Offset>
bool many_are_isolated(Rows<Offset> rows, i64 n) {
  i64 balance = 0;
  for (i64 v = 0; v < n; v += 1 + n / 61) balance += rows.degree(v) ? -1 : 3;
  return balance > 0;
}

// Those of a word whose rows are not empty. The last word, with a `count` below 32, stays as it is.
template <class Offset>
GR_FN u32 with_neighbours(Rows<Offset> rows, u32 word, i64 first, i64 count) {
  if (!word || count < 32) return word;
  u8 has_row[32];
  for (int i = 0; i < 32; ++i) has_row[i] = rows.offsets[first + i] != rows.offsets[first + i + 1];
  return word & bytes_between(has_row, 32, 1, 1);
}

template <class Offset>
i64 mean_degree(Rows<Offset> rows, i64 n) {
  return rows.offsets[n] / std::max<i64>(n, 1);
}

}  // namespace gr::cpu
