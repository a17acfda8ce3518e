// The bulk steps as passes over an edge list.
#pragma once
#include "edge_list.h"
#include "sets.h"

namespace gr::cpu {

// Marks the ids that occur, and returns one more than the largest. Throws BadId for one outside [0, limit).
inline i64 mark_ids(Workers& workers, const EdgeList& edges, i64 limit, Marks& marks) {
  i64 n = 0;
  workers.for_blocks(edges.count, kPlainBlock, [&](i64 begin, i64 end, int thread) {
    for_batches(edges, begin, end, limit, [&](Edge* batch, i64 count) {
      Vertex largest = 0;
      for (i64 row = 0; row < count; ++row) largest = std::max(largest, std::max(batch[row].u, batch[row].v));
      raise_to(&n, largest + i64{1});
      u32* words = marks.words(thread, largest + i64{1});
      for (i64 row = 0; row < count; ++row) {
        const Edge edge = batch[row];
        Marks::add_if(true, words, edge.u);
        Marks::add_if(true, words, edge.v);
      }
    });
  });
  return n;
}

// Calls work(batch, count, thread) with the rows that may join a sender to a receiver: those that touch the
// smaller of the two sets.
template <class Work>
void for_rows_between(Workers& workers, const EdgeList& edges, i64 n, const PackedSet& senders,
                      const PackedSet& receivers, Work work) {
  const BitSet smaller = (senders.size() < receivers.size() ? senders : receivers).bits();
  workers.for_blocks(edges.count, kPlainBlock, [&](i64 begin, i64 end, int thread) {
    for_batches(edges, begin, end, n, [&](Edge* batch, i64 count) {
      const auto touches = [smaller](Edge edge) { return smaller.has(edge.u) | smaller.has(edge.v); };
      work(batch, keep_if(batch, count, touches), thread);
    });
  });
}

inline void spread(Workers& workers, const EdgeList& edges, i64 n, const u8* senders, const u8* receivers,
                   u8* reached) {
  const PackedSet from(workers, senders, n), to(workers, receivers, n);
  Marks marks(workers.team_size(edges.count, kPlainBlock));
  for_rows_between(workers, edges, n, from, to, [&](Edge* batch, i64 count, int thread) {
    u32* words = marks.words(thread, n);
    const BitSet sending = from.bits();
    for (i64 row = 0; row < count; ++row) {
      const Edge edge = batch[row];
      Marks::add_if(sends(edge.u, edge.v, sending), words, edge.v);
      Marks::add_if(sends(edge.v, edge.u, sending), words, edge.u);
    }
  });
  marks.unpack(workers, reached, n);
  keep_only(workers, reached, receivers, n);
}

template <class Op>
void reduce(Workers& workers, const EdgeList& edges, i64 n, const i64* values, const u8* senders, const u8* receivers,
            i64* reduced) {
  const PackedSet from(workers, senders, n), to(workers, receivers, n);
  workers.for_blocks(n, kPlainBlock,
                     [&](i64 begin, i64 end, int) { std::fill(reduced + begin, reduced + end, Op::identity); });
  for_rows_between(workers, edges, n, from, to, [&](Edge* batch, i64 count, int) {
    for (i64 row = 0; row < count; ++row) reduce_edge<Op>(batch[row], values, from.bits(), to.bits(), reduced);
  });
}

inline void gather(Workers& workers, const EdgeList& edges, i64 n, const u8* among, SharedList<Edge>& gathered) {
  const PackedSet packed(workers, among, n);
  workers.for_blocks(edges.count, kPlainBlock, [&](i64 begin, i64 end, int) {
    Appender<Edge> appender(gathered);
    for_batches(edges, begin, end, n, [&](Edge* batch, i64 count) {
      const i64 kept = keep_if(batch, count, [bits = packed.bits()](Edge edge) { return is_inside(edge, bits); });
      for (i64 row = 0; row < kept; ++row) appender.add(batch[row]);
    });
  });
}

}  // namespace gr::cpu
