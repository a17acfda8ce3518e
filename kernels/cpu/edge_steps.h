// The bulk steps as passes over an edge list.
#pragma once
#include "edge_list.h"
#include "sets.h"

namespace gr::cpu {

// Marks the ids that occur, and returns one more than the largest. Throws BadId for one outside [0, limit).
inline i64 mark_ids(Workers& workers, const EdgeList& edges, i64 limit, Marks& marks) {
  i64 n = 0;
  std::vector<i64> first_gaps(workers.team_size(edges.count, kPlainBlock)), rows_done(first_gaps);
  workers.for_blocks(edges.count, kPlainBlock, [&](i64 begin, i64 end, int thread) {
    i64 seen = 0;
    const i64 first_gap = first_gaps[thread], known = peek(&n);
    marks.writing(thread, [&](auto add) {
      const auto mark = [&](const Edge* rows, i64 count, i64 largest) {
        seen = std::max(seen, largest + 1);
        if (largest >= first_gap) std::for_each(rows, rows + count, [add](Edge edge) { add(edge.u), add(edge.v); });
      };
      // Once most ids are marked, looking is quicker than marking again. In a dense graph all soon are, and the
      // rest of the pass only checks.
      if (first_gap < known && rows_done[thread] > known && !marks.is_shared()) {
        return for_sifted_batches<kEitherMissing>(edges, begin, end, limit, marks.own(thread), mark);
      }
      for_batches_ahead(edges, begin, end, limit, [&](Edge* batch, i64 count, i64 largest, Upcoming upcoming) {
        for (i64 first = 0; first < count; first += 16) {
          upcoming.fetch(first);
          mark(batch + first, std::min<i64>(16, count - first), largest);
        }
      });
    });
    first_gaps[thread] = marks.first_gap(thread, first_gap, seen);
    rows_done[thread] += end - begin;
    raise_to(&n, seen);
  });
  return n;
}

// Calls work(batch, count, thread) with those of the rows [first, last) that may join a sender to a receiver. Each
// has a sender at some end.
template <class Work>
void for_rows_between(Workers& workers, const EdgeList& edges, i64 first, i64 last, i64 n, const PackedSet& senders,
                      const PackedSet& receivers, Work work) {
  const bool are_receivers_fewer = receivers.size() < senders.size();
  const BitSet fewer = (are_receivers_fewer ? receivers : senders).bits();
  workers.for_blocks(last - first, kPlainBlock, [&](i64 begin, i64 end, int thread) {
    for_sifted_batches<kEither>(edges, first + begin, first + end, n, fewer, [&](Edge* batch, i64 count, i64) {
      work(batch, are_receivers_fewer ? sift<kEither>(batch, count, senders.bits()) : count, thread);
    });
  });
}

// A receiver that has heard need not listen on, so the pass stops now and then to drop those. Where senders are many,
// few rows get past the first sieve after that, and the pass may even end early.
inline void spread(Workers& workers, const EdgeList& edges, i64 n, const u8* senders, const u8* receivers,
                   u8* reached) {
  PackedSet from(workers, senders, n), listening(workers, receivers, n);
  // Then it does no harm to mark a sender too, which saves finding out which end it is.
  const bool no_sender_receives = are_disjoint(workers, from.bits(), listening.bits(), n);
  Marks marks(workers.team_size(edges.count, kPlainBlock), n);
  const auto mark_heads = [&](Edge* batch, i64 count, int thread) {
    marks.writing(thread, [&, sending = from.bits()](auto add) {
      if (no_sender_receives)
        return void(std::for_each(batch, batch + count, [&](Edge edge) { add(edge.u), add(edge.v); }));
      std::for_each(batch, batch + count, [&](Edge edge) {
        add(edge.v, sends(edge.u, edge.v, sending));
        add(edge.u, sends(edge.v, edge.u, sending));
      });
    });
  };
  for (i64 first = 0, last; first < edges.count && (first == 0 || listening.size()); first = last) {
    last = std::min(edges.count, 2 * first + std::max(n / 2, workers.rows_for_all()));
    for_rows_between(workers, edges, first, last, n, from, listening, mark_heads);
    listening.remove(workers, n, [&](i64 index) { return marks.take(index); });
  }
  unpack(workers, reached, n, [&](i64 index) {
    return bytes_between(receivers + 32 * index, n - 32 * index, 1, 255) & ~listening.words()[index];
  });
}

template <class Op>
void reduce(Workers& workers, const EdgeList& edges, i64 n, const i64* values, const u8* senders, const u8* receivers,
            i64* reduced) {
  const PackedSet from(workers, senders, n), to(workers, receivers, n);
  workers.for_blocks(n, kPlainBlock,
                     [&](i64 begin, i64 end, int) { std::fill(reduced + begin, reduced + end, Op::identity); });
  for_rows_between(workers, edges, 0, edges.count, n, from, to, [&](Edge* batch, i64 count, int) {
    for (i64 row = 0; row < count; ++row) reduce_edge<Op>(batch[row], values, from.bits(), to.bits(), reduced);
  });
}

inline void gather(Workers& workers, const EdgeList& edges, i64 n, const u8* among, SharedList<Edge>& gathered) {
  const PackedSet packed(workers, among, n);
  workers.for_blocks(edges.count, kPlainBlock, [&](i64 begin, i64 end, int) {
    Appender<Edge> appender(gathered);
    for_sifted_batches<kSource>(edges, begin, end, n, packed.bits(), [&](Edge* batch, i64 count, i64) {
      const i64 kept = sift<kTarget>(batch, count, packed.bits());
      for (i64 row = 0; row < kept; ++row) appender.add_if(batch[row].u != batch[row].v, batch[row]);
    });
  });
}

}  // namespace gr::cpu
