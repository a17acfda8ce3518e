// Greedy in label order. Whatever stands when its turn comes is a member.
#pragma once
#include "label_windows.h"

namespace gr::cpu {

// What stands, as a byte or a bit a vertex. A byte is struck sooner, and bits stay in cache.
struct StandingBytes {
  u8* bytes;
  GR_FN bool has(Vertex v) const { return bytes[v]; }
  GR_FN void strike(Vertex v) const { bytes[v] = 0; }
  GR_FN u32 word(i64 first, i64 n) const { return bytes_between(bytes + first, n - first, 1, 255); }
};

struct StandingBits {
  u32* words;
  GR_FN bool has(Vertex v) const { return BitSet{words}.has(v); }
  GR_FN void strike(u32 v) const { words[v >> 5] &= ~(1u << (v & 31)); }
  GR_FN u32 word(i64 first, i64) const { return words[first / 32]; }
};

// Rows are sorted, and a member's earlier neighbours are out already, so its row is read from the end until they begin.
// With three at a time, short rows take the same branches whatever their length. Longer ones need no bound at first.
template <class Offset, class Standing>
GR_FN void visit_in_turn(Rows<Offset> rows, Vertex v, Standing standing) {
  if (!standing.has(v)) return;
  const i64 first = rows.offsets[v];
  i64 arc = i64{rows.offsets[v + 1]} - 1;
  Vertex neighbour = 0;
  for (; arc - first >= 8; arc -= 8) {
    for (int back = 0; back < 8; ++back) standing.strike(neighbour = rows.neighbours[arc - back]);
    if (neighbour < v) return;
  }
  for (; arc >= first; arc -= 3) {
    for (int back = 0; back < 3; ++back) standing.strike(neighbour = rows.neighbours[std::max(arc - back, first)]);
    if (neighbour < v) break;
  }
}

// Members' rows lie too far apart for the processor to foresee, and those still standing a little ahead are a good
// guess.
template <class Offset, class Standing>
GR_WIDEST_VECTORS void sweep_ahead(Rows<Offset> rows, i64 n, i64 begin, i64 end, Standing standing) {
  constexpr u64 kRing = 32, kLag = 24;
  Vertex ring[kRing];
  u64 visited = 0, fetched = 0;
  for (i64 group = begin; group < end; group += 32) {
    for (u32 word = with_neighbours(rows, standing.word(group, n), group, n - group); word; word &= word - 1) {
      const Vertex v = ring[fetched++ % kRing] = static_cast<Vertex>(group + __builtin_ctz(word));
      const i64 first = rows.offsets[v], last = i64{rows.offsets[v + 1]} - 1;
      for (const i64 back : {0, 16}) __builtin_prefetch(rows.neighbours + std::max(first, last - back));
      if (fetched - visited > kLag) visit_in_turn(rows, ring[visited++ % kRing], standing);
    }
  }
  while (visited < fetched) visit_in_turn(rows, ring[visited++ % kRing], standing);
}

// For rows that are read nearly in order. A row that names the next vertex ends there, and saves a look at it.
template <class Offset>
__attribute__((noinline)) void sweep_plainly(Rows<Offset> rows, i64, i64 begin, i64 end, StandingBytes standing) {
  for (i64 v = begin; v < end; ++v) {
    if (!standing.bytes[v]) continue;
    const Vertex *const first = rows.neighbours + rows.offsets[v], *arc = rows.neighbours + rows.offsets[v + 1];
    __builtin_prefetch(arc + 512), __builtin_prefetch(rows.offsets + v + 256);
    if (__builtin_expect(arc - first >= 8, false)) __builtin_prefetch(arc + 528), __builtin_prefetch(arc + 544);
    while (arc > first) {
      const i64 neighbour = *--arc;
      standing.bytes[neighbour] = 0;
      if (neighbour == v + 1) {
        ++v;
        asm volatile("");  // a branch is foreseen, where a sum would have to wait
        break;
      }
      if (neighbour < v) break;
    }
  }
}

// As on a lattice: most vertices have the next one as a neighbour, so no guess about who stands holds for long.
template <class Offset>
bool is_numbered_along_paths(Rows<Offset> rows, i64 n) {
  i64 balance = 0;
  for (i64 v = 0; v < n; v += 1 + n / 17) {
    const Vertex* const row = rows.neighbours + rows.offsets[v];
    balance += std::binary_search(row, row + rows.degree(v), v + 1) ? 1 : -1;
  }
  return balance > 0;
}

template <class Offset>
void greedy_in_label_order(Workers& workers, Rows<Offset> rows, i64 n, const u8* among, u8* members) {
  const auto in_blocks = [&](auto sweep, auto standing, i64 begin, i64 end) {
    for (; begin < end; begin += kPlainBlock) {
      sweep(rows, n, begin, std::min(end, begin + kPlainBlock), standing);
      workers.tick(kPlainBlock);
    }
  };
  const bool is_lattice = is_numbered_along_paths(rows, n);
  if (is_lattice || n <= 1 << 18) {
    workers.for_blocks(n, 4 * kPlainBlock,
                       [=](i64 begin, i64 end, int) { std::copy(among + begin, among + end, members + begin); });
    return in_blocks(is_lattice ? sweep_plainly<Offset> : sweep_ahead<Offset, StandingBytes>, StandingBytes{members}, 0,
                     n);
  }
  const PackedSet standing(workers, among, n);
  const StandingBits bits{standing.words()};
  const auto sweep = [&](i64 begin, i64 end) { in_blocks(sweep_ahead<Offset, StandingBits>, bits, begin, end); };
  in_windows(workers, rows, n, bits.words, sweep, [&](Vertex v) { visit_in_turn(rows, v, bits); });
  unpack(workers, members, n, [=](i64 index) { return bits.words[index]; });
}

}  // namespace gr::cpu
