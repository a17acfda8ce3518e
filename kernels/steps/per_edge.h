// The work that the bulk steps do for one row of an edge list. A loop is no edge.
#pragma once
#include "values.h"

namespace gr {

struct Edge {
  Vertex u, v;
};

// By arithmetic: a branch here would be mispredicted half the time.
GR_FN Edge turned_if(bool turns, Edge edge) {
  const Vertex swap = (edge.u ^ edge.v) & -static_cast<Vertex>(turns);
  return {edge.u ^ swap, edge.v ^ swap};
}

template <class Set>
GR_FN bool sends(Vertex from, Vertex to, Set senders) {
  return senders.has(from) & (from != to);
}

template <class Op, class Set>
GR_FN void reduce_edge(Edge edge, const i64* values, Set senders, Set receivers, i64* reduced) {
  if (sends(edge.u, edge.v, senders) & receivers.has(edge.v)) Op::into(reduced + edge.v, values[edge.u]);
  if (sends(edge.v, edge.u, senders) & receivers.has(edge.u)) Op::into(reduced + edge.u, values[edge.v]);
}

template <class Set>
GR_FN bool is_inside(Edge edge, Set among) {
  return among.has(edge.u) & among.has(edge.v) & (edge.u != edge.v);
}

// Greedy on an edge list. Each edge points from its earlier end u to its later end v, and is open while both
// are standing. A round blocks the later end of every open edge; an earlier end that nothing blocks is a
// member, and knocks out its later ends. Those still standing when no edge is open are the members.

GR_FN Edge by_rank(Edge edge, Ranks ranks) { return turned_if(ranks.of(edge.v) < ranks.of(edge.u), edge); }

// `round` is never 0. A stale mark from 255 rounds ago only makes a vertex wait one round more.
GR_FN void block_later_end(Edge edge, u8* blocked_in, u8 round) { poke(blocked_in + edge.v, round); }

GR_FN void knock_out_later_end(Edge edge, const u8* blocked_in, u8 round, u8* standing) {
  if (blocked_in[edge.u] != round) poke(standing + edge.v, u8{0});
}

}  // namespace gr
