// Greedy by rank, for a bounded number of rounds or until they stall. `standing` becomes the members and the undecided;
// `left` is 0 if nobody is undecided, and otherwise says how much work remains.
#pragma once
#include "lists.cuh"

namespace gr::cuda {

// A random order seldom needs more.
constexpr int kGreedyRounds = 16;
static_assert(2 * 9 + kGreedyRounds < kMostTurns, "a byte's levels enter in up to nine stages");

// From what was left before a round, and after it.
GR_FN bool has_stalled(i64 before, i64 left) { return before - left < left / 64; }

// Levels enter in stages that double, from `first_stage` of them, and get two rounds each. So most vertices are out
// before their turn, and their rows are never read. Without keys, the vertex is its own key.
GR_KERNEL greedy_on_rows(i64 n, Csr rows, PerVertexOrNull<const u32> keys, PerVertex<const u8> among, i32 first_stage,
                         One<i64> largest_key, PerVertex<u8> levels, PerVertex<u8> standing, One<i64> left,
                         WorkLists lists, Tickets tickets) {
  const auto key_of = [&](i64 v) { return keys ? keys[v] : static_cast<u32>(v); };
  int stages = 1;
  while (first_stage << (stages - 1) < kOut) ++stages;
  in_phases(tickets, [&](Share share, int phase) {
    if (phase == 0) {
      i64 largest = 0;
      for_each(share, n, [&](i64 v) { largest = Max::of(largest, key_of(v)); });
      largest = Warp::fold<Max>(largest);
      if (Warp::lane() == 0) raise_to(largest_key, largest);
      return true;
    }
    if (phase == 1) {
      int shift = 0;
      while (*largest_key >> shift > 255) ++shift;
      for_each(share, n, [&](i64 v) { levels[v] = among[v] ? level_of(key_of(v), shift) : kOut; });
      return true;
    }
    const int round = phase - 2, stage = round / 2;
    const WorkList undecided = list_of_turn(lists, n, round), waiting = list_of_turn(lists, n, round + 1);
    if (stage >= stages && (size_of(undecided) == 0 || round == 2 * stages + kGreedyRounds ||
                            has_stalled(size_of(list_of_turn(lists, n, round - 1)), size_of(undecided)))) {
      for_each(share, n, [&](i64 v) { standing[v] = levels[v] != kOut; });
      if (share.thread() == 0) *left = size_of(undecided);
      return false;
    }
    for_each_row(share, undecided, [&](auto team, Vertex v) {
      const bool waits = v != kIdle && !try_to_decide<decltype(team)>(rows, v, Ranks{keys}, levels);
      append_if(waits && team.lane() == 0, v, rows, waiting);
    });
    if (stage < stages && round % 2 == 0) {
      const i64 low = stage ? first_stage << (stage - 1) : 0, high = Min::of(first_stage << stage, kOut);
      append_where(share, n, rows, waiting, [&](Vertex v) {
        const u8 level = peek(levels + v);
        return level >= low && level < high;
      });
    }
    return true;
  });
}

// A round is two phases: one lists the open edges and blocks their later ends, and one knocks out. The two halves
// of `room` take turns, and `counts` has a zero for each round and one more.
GR_KERNEL greedy_on_edges(i64 n, Edges edges, PerVertexOrNull<const u32> keys, PerVertex<u8> blocked_in,
                          EdgeBuffer room, Span<u64> counts, PerVertex<u8> standing, One<i64> left, Tickets tickets) {
  const auto open_in = [&](int round) {
    return EdgeBuffer{{room.edges.at + round % 2 * edges.count, edges.count}, counts.at + round - 1};
  };
  in_phases(tickets, [&](Share share, int phase) {
    const u8 round = phase / 2 + 1;
    const EdgeBuffer open = open_in(round);
    const auto blocks = [&](Edge& edge) {
      const bool is_open = is_inside(edge, ByteSet{standing});
      if (is_open && round == 1) edge = by_rank(edge, Ranks{keys});
      if (is_open) block_later_end(edge, blocked_in, round);
      return is_open;
    };
    if (phase == 0) {
      append_rows_where(share, edges, n, open, blocks);
    } else if (phase % 2 == 0) {
      const EdgeBuffer before = open_in(round - 1);
      for_each_in_step(share, *before.count, [&](i64 i, bool is_real) {
        Edge edge = is_real ? before.edges[i] : Edge{};
        append_if(is_real && blocks(edge), edge, open);
      });
    } else if (*open.count == 0 || round == counts.size || (round > 1 && has_stalled(open.count[-1], *open.count))) {
      if (share.thread() == 0) *left = *open.count;
      return false;
    } else {
      for_each(share, *open.count, [&](i64 i) { knock_out_later_end(open.edges[i], blocked_in, round, standing); });
    }
    return true;
  });
}

}  // namespace gr::cuda
