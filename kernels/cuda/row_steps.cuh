// The bulk steps on a CSR graph.
#pragma once
#include "lists.cuh"

namespace gr::cuda {

// Fewer senders than one in so many vertices push without a look at who the receivers are.
constexpr int kFewSenders = 64;

// Calls push(team, sender) or pull(team, receiver) for all of them, and before that start(v) for every vertex. Pulling
// pays unless there are over `advantage` receivers for each sender.
template <class Start, class Push, class Pull>
GR_FN void push_or_pull(i64 n, Csr rows, const u8* senders, const u8* receivers, WorkLists lists, Tickets tickets,
                        int advantage, Start start, Push push, Pull pull) {
  const WorkList from = list_of_turn(lists, n, 0), to = list_of_turn(lists, n, 1);
  in_phases(tickets, [&](Share share, int phase) {
    const bool are_few = phase > 0 && kFewSenders * size_of(from) < n;
    if (phase < 2 && !are_few) {
      append_where(share, n, rows, list_of_turn(lists, n, phase), [&](Vertex v) {
        if (phase == 0) start(v);
        return (phase == 0 ? senders : receivers)[v];
      });
      return true;
    }
    const bool pushes = are_few || advantage * size_of(from) < size_of(to);
    for_each_row(share, list_of_turn(lists, n, !pushes), [&](auto team, Vertex v) {
      if (v != kIdle) pushes ? push(team, v) : pull(team, v);
    });
    return false;
  });
}

// A receiver that looks stops at its first sender.
GR_KERNEL spread_rows(i64 n, Csr rows, PerVertex<const u8> senders, PerVertex<const u8> receivers,
                      PerVertex<u8> reached, WorkLists lists, Tickets tickets) {
  push_or_pull(
      n, rows, senders, receivers, lists, tickets, 2, [&](Vertex v) { reached[v] = 0; },
      [&](auto team, Vertex v) {
        for_each_neighbour<decltype(team)>(rows, v, [&](Vertex w) {
          if (receivers[w]) poke(reached + w, u8{1});
        });
      },
      [&](auto team, Vertex v) {
        if (has_neighbour_in<decltype(team)>(rows, v, ByteSet{senders}) && team.lane() == 0) reached[v] = 1;
      });
}

// Pushing takes an atomic for each arc, so it needs fewer senders to pay.
GR_KERNEL reduce_rows(i64 n, Csr rows, i64 how, PerVertex<const i64> values, PerVertex<const u8> senders,
                      PerVertex<const u8> receivers, PerVertex<i64> reduced, WorkLists lists, Tickets tickets) {
  with_reduction(how, [&](auto op) {
    using Op = decltype(op);
    push_or_pull(
        n, rows, senders, receivers, lists, tickets, 4, [&](Vertex v) { reduced[v] = Op::identity; },
        [&](auto team, Vertex v) { push_row<decltype(team), Op>(rows, v, values[v], ByteSet{receivers}, reduced); },
        [&](auto team, Vertex v) {
          const i64 heard = reduce_row<decltype(team), Op>(rows, v, values, ByteSet{senders});
          if (team.lane() == 0) reduced[v] = heard;
        });
  });
}

GR_KERNEL gather_rows(i64 n, Csr rows, PerVertex<const u8> among, EdgeBuffer gathered, WorkLists lists,
                      Tickets tickets) {
  const WorkList list = list_of_turn(lists, n, 0);
  in_phases(tickets, [&](Share share, int phase) {
    if (phase == 0) {
      append_where(share, n, rows, list, [&](Vertex v) { return among[v]; });
      return true;
    }
    for_each_arc_in_step(share, list, rows, [&](Edge arc, bool is_real) {
      append_if(is_real && is_gathered(arc.u, arc.v, ByteSet{among}), arc, gathered);
    });
    return false;
  });
}

}  // namespace gr::cuda
