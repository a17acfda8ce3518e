// The linear sketches of `one_pass_dynamic`, as sketches.py lays them out. Sums are modulo 2^64.
#include "../steps/each.h"

namespace gr {

constexpr int kHashes = 4, kWordsInACell = 3;

GR_FN i64 key_of(i64 u, i64 v) { return Min::of(u, v) << kVertexBits | Max::of(u, v); }

// Adds a neighbour so many times to its owner's table, if there is one. `changed` gets the cells, or -1.
GR_FN bool enter(u64 key, Span<const i64> bounds, Span<i64> cells, i64 owner, i64 other, i64 times, i64* changed) {
  const i64 width = (bounds[owner + 1] - bounds[owner]) / kHashes;
  const u64 print = splitmix(key, key_of(owner, other));
  for (int part = 0; part < kHashes; ++part) {
    const i64 cell = bounds[owner] + part * width + (coin(part, print) * width >> 32);
    if (changed) changed[part] = width ? cell : -1;
    if (!width) continue;
    add_to(&cells[kWordsInACell * cell], times);
    add_to(&cells[kWordsInACell * cell + 1], other * times);
    add_to(&cells[kWordsInACell * cell + 2], print * times);
  }
  return width;
}

// A row within a level gets two entries of the log, which are otherwise -1.
GR_EACH(count_row, Span<const i64> sources, Span<const i64> targets, Span<const i64> signs, Span<const u8> vertices,
        Span<const u8> levels, Span<i64> higher, Span<i64> level, Span<i64> updates, Span<i64> log,
        Span<u8> has_bad_id) {
  const u64 u = sources[i], v = targets[i], n = vertices.size;
  const i64 times = signs.at ? signs[i] : 1;
  log[2 * i] = log[2 * i + 1] = -1;
  if (u >= n || v >= n) return poke(has_bad_id.at, u8{1});
  if (u == v || !vertices[u] || !vertices[v]) return;
  if (levels[u] != levels[v]) return add_to(&higher[levels[u] < levels[v] ? u : v], times);
  for (int end = 0; end < 2; ++end) {
    const i64 owner = end ? v : u, other = end ? u : v;
    add_to(&level[owner], times);
    add_to(&updates[owner], 1);
    log[2 * i + end] = (owner << kVertexBits | other) << 1 | (times < 0);
  }
}

// An item is a vertex, whose table is added to its new place.
GR_EACH(add_table, Span<const i64> old_bounds, Span<const i64> old_cells, Span<const i64> bounds, Span<i64> cells) {
  for (i64 word = kWordsInACell * old_bounds[i]; word < kWordsInACell * old_bounds[i + 1]; ++word) {
    i64& sum = cells[word + kWordsInACell * (bounds[i] - old_bounds[i])];
    sum = Sum::of(sum, old_cells[word]);
  }
}

GR_EACH(enter_logged, u64 key, Span<const i64> bounds, Span<i64> cells, Span<const i64> log, Span<u8> stays) {
  const i64 arc = log[i] >> 1, times = 1 - 2 * (log[i] & 1);
  stays[i] = arc >= 0 && !enter(key, bounds, cells, arc >> kVertexBits, vertex_of(arc), times, nullptr);
}

GR_EACH(subtract, u64 key, Span<const i64> bounds, Span<i64> cells, Span<const i64> edges, Span<const i64> times,
        Span<i64> changed) {
  const i64 low = edges[i] >> kVertexBits, high = vertex_of(edges[i]);
  enter(key, bounds, cells, low, high, -times[i], &changed[2 * kHashes * i]);
  enter(key, bounds, cells, high, low, -times[i], &changed[2 * kHashes * i + kHashes]);
}

// The edge that a listed cell holds alone, or -1.
GR_EACH(find_alone, u64 key, Span<const i64> bounds, Span<const i64> cells, Span<const i64> listed, Span<i64> edges) {
  edges[i] = -1;
  if (listed[i] < 0) return;
  const i64* cell = &cells[kWordsInACell * listed[i]];
  if (cell[0] == 0 || cell[1] % cell[0]) return;
  const i64 other = cell[1] / cell[0], n = bounds.size - 1;
  if (other < 0 || other >= n) return;
  i64 owner = 0;
  for (i64 end = n; end - owner > 1;) {
    const i64 middle = (owner + end) / 2;
    (bounds[middle] <= listed[i] ? owner : end) = middle;
  }
  const i64 edge = key_of(owner, other);
  if (splitmix(key, edge) * cell[0] == static_cast<u64>(cell[2])) edges[i] = edge;
}

}  // namespace gr
