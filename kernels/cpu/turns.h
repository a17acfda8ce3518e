// Whose turn it is in greedy by rank. Stages of growing length decide most vertices before their turn.
#pragma once
#include "radix_sort.h"
#include "row_steps.h"

namespace gr::cpu {

// A long chain of dependencies, such as a path in order, would otherwise take a round per link.
inline bool worth_another_round(i64 before, i64 left) { return left >= 2048 && left < before - before / 8; }

inline void sort_by_rank(Workers& workers, Vertex* vertices, i64 count, Ranks ranks) {
  const int sorted_bits = std::is_sorted(vertices, vertices + count) ? kVertexBits : 0;
  if (!ranks.keys && sorted_bits) return;
  const Buffer<i64> sorted(count);
  workers.for_blocks(count, kPlainBlock / 4, [&](i64 begin, i64 end, int) {
    std::transform(vertices + begin, vertices + end, &sorted[begin], [=](Vertex v) { return ranks.of(v); });
  });
  radix_sort(workers, sorted.data(), count, 32 + kVertexBits - sorted_bits,
             [=](i64 rank) { return rank >> sorted_bits; });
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

// For a greedy that one thread could run in little time, were it not for all the vertices that are ruled before their
// turn. In each stage all threads drop those, by keep_unruled(listed, count); sweep(listed, count) gets the others.
template <class Keep, class Sweep>
void sieve_and_sweep(Workers& workers, i64 n, Ranks ranks, const u8* among, i64 first_last, Keep keep_unruled,
                     Sweep sweep) {
  const i64 block = std::clamp<i64>(n / 256 * 32, kRowBlock / 4, kPlainBlock / 4);
  const Buffer<u8> levels(n);
  const Buffer<Vertex> left(n);
  std::vector<i64> sizes((n + block - 1) / block);
  assign_levels(workers, n, ranks, among, levels.data());
  for_stages(
      first_last,
      [&](u8 low, u8 high) {
        workers.for_blocks(n, block, [&](i64 begin, i64 end, int) {
          Vertex listed[kPlainBlock / 4];
          const i64 count = sizes[begin / block] =
              keep_unruled(listed, list_between(levels.data(), begin, end, low, high, listed));
          std::copy_n(listed, count, &left[begin]);
        });
        i64 count = 0;
        for (size_t i = 0; i < sizes.size(); count += sizes[i++]) {
          std::memmove(&left[count], &left[i * block], sizes[i] * sizeof(Vertex));
        }
        sort_by_rank(workers, left.data(), count, ranks);
        sweep(left.data(), count);
      },
      50);
}

template <class Offset>
i64 mean_degree(Rows<Offset> rows, i64 n) {
  return rows.offsets[n] / std::max<i64>(n, 1);
}

}  // namespace gr::cpu
