// The bulk steps as passes over an edge list.
#pragma once
#include "edge_list.h"
#include "sets.h"

namespace gr::cpu {

// About what share of the rows [first, last) `sift` keeps.
template <End end>
double share_kept(const EdgeList& edges, i64 first, i64 last, i64 n, BitSet set) {
  constexpr i64 kPlaces = 32, kRows = 16;
  i64 seen = 0, kept = 0;
  for (i64 begin = first; begin < last; begin += std::max(kEdgeBatch, (last - first) / kPlaces)) {
    for_batches(edges, begin, std::min(last, begin + kRows), n,
                [&](Edge* batch, i64 count) { seen += count, kept += sift<end>(batch, count, set); });
  }
  return static_cast<double>(kept) / static_cast<double>(std::max<i64>(seen, 1));
}

// Whether fewer of the rows [first, last) touch the senders than the receivers.
inline bool are_senders_rarer(const EdgeList& edges, i64 first, i64 last, i64 n, BitSet senders, BitSet receivers) {
  return share_kept<kEither>(edges, first, last, n, senders) <= share_kept<kEither>(edges, first, last, n, receivers);
}

// Calls work(batch, count, thread) with those of the rows [first, last) that `sift` keeps.
template <End end, class Work>
void for_rows_in(Workers& workers, const EdgeList& edges, i64 first, i64 last, i64 n, const PackedSet& set, Work work) {
  const Sieve sieve = set.sieve(n);
  workers.for_blocks(last - first, kPlainBlock, [&](i64 begin, i64 stop, int thread) {
    for_sifted_batches<end>(edges, first + begin, first + stop, n, sieve,
                            [&](Edge* batch, i64 count, i64) { work(batch, count, thread); });
  });
}

// Of the first `rows`, those with two different ends in the set.
inline void gather(Workers& workers, const EdgeList& edges, i64 rows, i64 n, const PackedSet& among,
                   SharedList<Edge>& gathered) {
  const Sieve sieve = among.sieve(n);
  workers.for_blocks(rows, kPlainBlock, [&](i64 begin, i64 end, int) {
    Appender<Edge> appender(gathered);
    for_sifted_batches<kSource>(edges, begin, end, n, sieve, [&](Edge* batch, i64 count, i64) {
      const i64 kept = sift<kTarget>(batch, count, among.bits());
      for (i64 row = 0; row < kept; ++row) appender.add_if(batch[row].u != batch[row].v, batch[row]);
    });
  });
}

inline void gather(Workers& workers, const EdgeList& edges, i64 n, const u8* among, SharedList<Edge>& gathered) {
  gather(workers, edges, edges.count, n, PackedSet(workers, among, n), gathered);
}

// A receiver that has heard need not listen on, so the pass stops now and then to drop those. Where senders are many,
// few rows get past the first sieve after that, and the pass may even end early.
//
// The rows among the receivers that never hear are then at hand too. It returns whether `unheard` has them all.
inline bool spread(Workers& workers, const EdgeList& edges, i64 n, const u8* senders, const u8* receivers, u8* reached,
                   SharedList<Edge>* unheard = nullptr) {
  PackedSet from(workers, senders, n), listening(workers, receivers, n);
  // Then a row matters in one direction at most.
  const bool no_sender_receives = are_disjoint(workers, from.bits(), listening.bits(), n);
  Marks marks(workers.team_size(edges.count, kPlainBlock), n);
  const auto marking = [&](auto mark) {
    return [&marks, mark](Edge* batch, i64 count, int thread) {
      marks.writing(thread, [&](auto add) { mark(batch, count, add); });
    };
  };
  const auto both_ways = marking([sending = from.bits()](Edge* batch, i64 count, auto add) {
    std::for_each(batch, batch + count, [&](Edge edge) {
      add(edge.v, sends(edge.u, edge.v, sending));
      add(edge.u, sends(edge.v, edge.u, sending));
    });
  });
  const auto push = marking(
      [](Edge* batch, i64 count, auto add) { std::for_each(batch, batch + count, [&](Edge edge) { add(edge.v); }); });
  const auto pull = marking([&](Edge* batch, i64 count, auto add) {
    if (unheard && unheard->has_all()) {
      Edge open[kLongestBatch];
      std::copy_n(batch, count, open);
      unheard->append(open, sift<kTarget>(open, count, listening.bits()));
    }
    std::for_each(batch, batch + sift<kTarget>(batch, count, from.bits()), [&](Edge edge) { add(edge.u); });
  });

  i64 pushed = 0;  // the rows before the first that is pulled
  for (i64 first = 0, last; first < edges.count && (first == 0 || listening.size()); first = last) {
    last = std::min(edges.count, 2 * first + std::max(n / 2, workers.rows_for_all()));
    const bool pushes = pushed == first && are_senders_rarer(edges, first, last, n, from.bits(), listening.bits());
    if (pushes) pushed = last;
    if (!no_sender_receives) {
      for_rows_in<kEither>(workers, edges, first, last, n, pushes ? from : listening, both_ways);
    } else if (pushes) {
      for_rows_in<kEither>(workers, edges, first, last, n, from, push);
    } else {
      for_rows_in<kEither>(workers, edges, first, last, n, listening, pull);
    }
    listening.remove(workers, n, [&](i64 index) { return marks.take(index); });
  }
  unpack(workers, reached, n, [&](i64 index) {
    return bytes_between(receivers + 32 * index, n - 32 * index, 1, 255) & ~listening.words()[index];
  });

  if (!unheard || !no_sender_receives || pushed > edges.count / 2 || !unheard->has_all()) return false;
  gather(workers, edges, pushed, n, listening, *unheard);
  return unheard->has_all();
}

template <class Op>
void reduce(Workers& workers, const EdgeList& edges, i64 n, const i64* values, const u8* senders, const u8* receivers,
            i64* reduced) {
  const PackedSet from(workers, senders, n), to(workers, receivers, n);
  workers.for_blocks(n, kPlainBlock,
                     [&](i64 begin, i64 end, int) { std::fill(reduced + begin, reduced + end, Op::identity); });
  const PackedSet& rarer = are_senders_rarer(edges, 0, edges.count, n, from.bits(), to.bits()) ? from : to;
  for_rows_in<kEither>(workers, edges, 0, edges.count, n, rarer, [&](Edge* batch, i64 count, int) {
    for (i64 row = 0; row < count; ++row) reduce_edge<Op>(batch[row], values, from.bits(), to.bits(), reduced);
  });
}

}  // namespace gr::cpu
