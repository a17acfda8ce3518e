// The work that the bulk steps do for one vertex of a CSR graph.
//
// A Team of threads shares the vertex's row: one thread on a CPU, up to a block on a GPU. Every thread of
// the team makes the same call and gets the same result.
#pragma once
#include "values.h"

namespace gr {

template <class Offset>
struct Rows {
  const Offset* offsets;
  const Vertex* neighbours;
  GR_FN i64 degree(Vertex v) const { return offsets[v + 1] - offsets[v]; }
};

struct Solo {
  static GR_FN int size() { return 1; }
  static GR_FN int lane() { return 0; }
  static GR_FN bool any(bool mine) { return mine; }
  template <class Op>
  static GR_FN i64 fold(i64 mine) {
    return mine;
  }
};

template <class Team, class Offset, class Visit>
GR_FN void for_each_neighbour(Rows<Offset> rows, Vertex v, Visit visit) {
  const i64 end = rows.offsets[v + 1];
  for (i64 arc = static_cast<i64>(rows.offsets[v]) + Team::lane(); arc < end; arc += Team::size()) {
    visit(rows.neighbours[arc]);
  }
}

template <class Team, class Offset, class Test>
GR_FN bool any_neighbour(Rows<Offset> rows, Vertex v, Test test) {
  const i64 end = rows.offsets[v + 1];
  for (i64 first = rows.offsets[v]; first < end; first += Team::size()) {
    const i64 arc = first + Team::lane();
    if (Team::any(arc < end && test(rows.neighbours[arc]))) return true;
  }
  return false;
}

template <class Team, class Offset>
GR_FN void mark_neighbours(Rows<Offset> rows, Vertex v, u8* marks, u8 mark) {
  for_each_neighbour<Team>(rows, v, [&](Vertex w) { poke(marks + w, mark); });
}

template <class Team, class Offset, class Set>
GR_FN bool has_neighbour_in(Rows<Offset> rows, Vertex v, Set senders) {
  return any_neighbour<Team>(rows, v, [&](Vertex w) { return senders.has(w); });
}

template <class Team, class Op, class Offset, class Set>
GR_FN i64 reduce_row(Rows<Offset> rows, Vertex v, const i64* values, Set senders) {
  i64 reduced = Op::identity;
  for_each_neighbour<Team>(rows, v, [&](Vertex w) {
    if (senders.has(w)) reduced = Op::of(reduced, values[w]);
  });
  return Team::template fold<Op>(reduced);
}

template <class Team, class Op, class Offset, class Set>
GR_FN void push_row(Rows<Offset> rows, Vertex v, i64 value, Set receivers, i64* reduced) {
  for_each_neighbour<Team>(rows, v, [&](Vertex w) {
    if (receivers.has(w)) Op::into(reduced + w, value);
  });
}

// For v in the set. Of an edge's two arcs, only the one that rises is gathered.
template <class Set>
GR_FN bool is_gathered(Vertex v, Vertex w, Set among) {
  return (w > v) & among.has(w);
}

// One arc of a breadth-first search that carries the lowest rank among the nearest sources.
struct Search {
  i64* nearest;
  i32* hops;  // -1 until reached
  const u8* through;

  GR_FN void start(Vertex v, bool is_source, Ranks ranks) const {
    nearest[v] = is_source ? ranks.of(v) : kLargest;
    hops[v] = is_source ? 0 : -1;
  }

  // True for exactly one of the arcs that reach w in this hop.
  GR_FN bool reach(Vertex from, Vertex w, i32 hop) const {
    const i32 known = peek(hops + w);
    if ((known >= 0 && known < hop) || !through[w]) return false;
    lower_to(nearest + w, nearest[from]);
    return known < 0 && replace(hops + w, -1, hop);
  }
};

// Greedy on a CSR graph keeps one byte per vertex: kOut, or else a level that never falls as the rank
// rises, so that most comparisons of ranks read nothing more. Only a member puts a vertex out, and a vertex
// joins only when all its earlier neighbours are out, so every schedule gives the sequential answer.
constexpr u8 kOut = 255;

GR_FN u8 level_of(u32 key, int shift) {
  const u32 level = key >> shift;
  return level < kOut ? static_cast<u8>(level) : kOut - 1;
}

// False if v has to wait for an earlier neighbour.
template <class Team, class Offset, class Order>
GR_FN bool try_to_decide(Rows<Offset> rows, Vertex v, const Order& ranks, u8* levels) {
  const u8 mine = peek(levels + v);
  if (Team::any(mine == kOut)) return true;
  const bool waits = any_neighbour<Team>(rows, v, [&](Vertex w) {
    const u8 theirs = peek(levels + w);
    return theirs <= mine && (theirs < mine || ranks.of(w) < ranks.of(v));
  });
  if (!waits) mark_neighbours<Team>(rows, v, levels, kOut);
  return !waits;
}

}  // namespace gr
