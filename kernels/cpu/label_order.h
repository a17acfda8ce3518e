// Greedy in label order: one chain of dependencies, so one thread. Whatever stands when its turn comes is a member.
#pragma once
#include "row_steps.h"
#include "sets.h"

namespace gr::cpu {

// Rows are sorted, and a member's earlier neighbours are out already, so its row is read from the end until they begin.
// With `kStep` at a time, short rows take the same branches whatever their length.
template <int kStep, class Offset>
GR_FN void strike_later_neighbours(Rows<Offset> rows, i64 member, u8* standing) {
  const i64 first = rows.offsets[member];
  for (i64 arc = i64{rows.offsets[member + 1]} - 1; arc >= first; arc -= kStep) {
    Vertex neighbour = 0;
    for (int back = 0; back < kStep; ++back) standing[neighbour = rows.neighbours[std::max(arc - back, first)]] = 0;
    if (neighbour < member) break;
  }
}

// Visits those of the 32 vertices from `group` on that stand and have a neighbour.
template <class Offset, class Visit>
GR_FN void for_standing(Rows<Offset> rows, i64 n, const u8* standing, i64 group, Visit visit) {
  u32 word = bytes_between(standing + std::min(n, group), n - group, 1, 255);
  if (word && group + 32 <= n) {
    u8 has_row[32];
    for (int i = 0; i < 32; ++i) has_row[i] = rows.offsets[group + i] != rows.offsets[group + i + 1];
    word &= bytes_between(has_row, 32, 1, 1);
  }
  for (; word; word &= word - 1) visit(group + __builtin_ctz(word));
}

// Where members are few, their rows lie too far apart for the processor to foresee, and those still standing a little
// way ahead are a good guess.
template <class Offset>
void sweep_long_rows(Rows<Offset> rows, i64 n, i64 begin, i64 end, u8* standing) {
  constexpr i64 kVerticesAhead = 128;
  for (i64 group = begin; group < end; group += 32) {
    for_standing(rows, n, standing, group + kVerticesAhead, [=](i64 v) __attribute__((always_inline)) {
      const i64 first = rows.offsets[v], last = std::max<i64>(first, rows.offsets[v + 1] - 1);
      for (const i64 arc : {last, (first + last) / 2, first}) __builtin_prefetch(rows.neighbours + arc);
    });
    for_standing(rows, n, standing, group, [=](i64 v) __attribute__((always_inline)) {
      if (standing[v]) strike_later_neighbours<4>(rows, v, standing);
    });
  }
}

template <class Offset>
void sweep_short_rows(Rows<Offset> rows, i64 n, i64 begin, i64 end, u8* standing) {
  constexpr i64 kArcsAhead = 512;
  const i64 ahead = std::min<i64>(kArcsAhead, rows.offsets[n] - rows.offsets[end]);
  for (i64 v = begin; v < end; ++v) {
    if (!standing[v]) continue;
    __builtin_prefetch(rows.neighbours + rows.offsets[v] + ahead);
    strike_later_neighbours<1>(rows, v, standing);
  }
}

template <class Offset>
void greedy_in_label_order(Workers& workers, Rows<Offset> rows, i64 n, const u8* among, u8* standing) {
  std::copy_n(among, n, standing);
  const auto sweep = rows.offsets[n] >= 8 * n ? sweep_long_rows<Offset> : sweep_short_rows<Offset>;
  for (i64 begin = 0; begin < n; begin += kPlainBlock) {
    sweep(rows, n, begin, std::min(n, begin + kPlainBlock), standing);
    workers.tick(kPlainBlock);
  }
}

}  // namespace gr::cpu
