// Appending to work lists and edge buffers, and visiting what they hold. Whole warps make these calls.
#pragma once
#include "teams.cuh"

namespace gr::cuda {

enum Bin { kThreads, kWarps, kBlocks };
constexpr int kWarpDegree = 32;
constexpr int kBlockDegree = 1024;
constexpr Vertex kIdle = -1;
// A kernel fills no more lists than this, which bounds its work.
constexpr int kMostTurns = 256;

// Vertices in three bins, by the team that their degree deserves. The bins of threads and of warps share an
// array of n entries from its two ends. The counts stay on the device, so the host need not wait for them.
struct WorkList {
  Vertex* from_front;
  Vertex* from_back;
  Vertex* hubs;
  u64* counts;
};

// It starts empty, and overwrites that of two turns before.
GR_FN WorkList list_of_turn(WorkLists lists, i64 n, int turn) {
  Vertex* const front = lists.vertices + turn % 2 * n;
  return {front, front + n - 1, lists.hubs + turn % 2 * lists.most_hubs, lists.counts + 3 * turn};
}

GR_FN Bin bin_of(i64 degree) { return degree < kWarpDegree ? kThreads : degree < kBlockDegree ? kWarps : kBlocks; }

GR_FN Vertex& entry(WorkList list, int bin, i64 i) {
  return bin == kThreads ? list.from_front[i] : bin == kWarps ? list.from_back[-i] : list.hubs[i];
}

GR_FN i64 size_of(WorkList list) { return list.counts[kThreads] + list.counts[kWarps] + list.counts[kBlocks]; }

GR_FN void append_if(bool wanted, Vertex v, Csr rows, WorkList list) {
  const int mine = wanted ? bin_of(rows.degree(v)) : -1;
  for (int bin = kThreads; bin <= kBlocks && Warp::any(mine >= bin); ++bin) {
    const i64 slot = Warp::claim_slot(list.counts + bin, mine == bin);
    if (mine == bin) entry(list, bin, slot) = v;
  }
}

GR_FN void append_if(bool wanted, Edge edge, EdgeBuffer buffer) {
  const i64 slot = Warp::claim_slot(buffer.count, wanted);
  if (wanted && slot < buffer.edges.size) buffer.edges.at[slot] = edge;
}

template <class Test>
GR_FN void append_where(Share share, i64 n, Csr rows, WorkList list, Test test) {
  for_each_in_step(share, n, [&](i64 i, bool is_real) {
    const Vertex v = static_cast<Vertex>(i);
    append_if(is_real && test(v), v, rows, list);
  });
}

// Calls visit(team, v) on every thread of the team of each listed vertex, the longest rows first. Threads
// that only fill up a warp get kIdle.
template <class Visit>
GR_FN void for_each_row(Share share, WorkList list, Visit visit) {
  const i64 hubs = list.counts[kBlocks], middling = list.counts[kWarps];
  for (i64 i = share.block; i < hubs; i += gridDim.x) visit(Block{}, entry(list, kBlocks, i));
  for_each(share, 32 * middling, [&](i64 thread) { visit(Warp{}, entry(list, kWarps, thread / 32)); });
  for_each_in_step(share, list.counts[kThreads],
                   [&](i64 i, bool is_real) { visit(Solo{}, is_real ? entry(list, kThreads, i) : kIdle); });
}

// Calls visit(arc, is_real) for the arcs that leave the listed vertices, with whole warps.
template <class Visit>
GR_FN void for_each_arc_in_step(Share share, WorkList list, Csr rows, Visit visit) {
  for_each_row(share, list, [&](auto team, Vertex v) {
    const i64 begin = v == kIdle ? 0 : rows.offsets[v], end = v == kIdle ? 0 : rows.offsets[v + 1];
    for (i64 arc = begin + team.lane(); Warp::any(arc < end); arc += team.size()) {
      visit(Edge{v, arc < end ? rows.neighbours[arc] : kIdle}, arc < end);
    }
  });
}

// False for a row with a bad id.
GR_FN bool read_row(Edges edges, i64 n, i64 row, Edge& edge) {
  const u64 u = edges.sources[row], v = edges.targets[row];
  edge = {static_cast<Vertex>(u), static_cast<Vertex>(v)};
  const bool is_good = (u < static_cast<u64>(n)) & (v < static_cast<u64>(n));
  if (!is_good) poke(edges.has_bad_id, i64{1});
  return is_good;
}

template <class Visit>
GR_FN void for_each_edge(Edges edges, i64 n, Visit visit) {
  for_each({}, edges.count, [&](i64 row) {
    Edge edge;
    if (read_row(edges, n, row, edge)) visit(edge);
  });
}

// Appends the rows that pass the test, which may also change them.
template <class Test>
GR_FN void append_rows_where(Share share, Edges edges, i64 n, EdgeBuffer buffer, Test test) {
  for_each_in_step(share, edges.count, [&](i64 row, bool is_real) {
    Edge edge{};
    const bool passes = is_real && read_row(edges, n, row, edge) && test(edge);
    append_if(passes, edge, buffer);
  });
}

}  // namespace gr::cuda
