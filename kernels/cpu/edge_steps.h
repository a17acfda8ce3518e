// Gathering and reducing, as passes over an edge list.
#pragma once
#include "edge_list.h"
#include "sets.h"

namespace gr::cpu {

// About what share of the ids in the rows [first, last) are in mask_of(batch, count).
template <class MaskOf>
double share_of(const EdgeList& edges, i64 first, i64 last, i64 n, MaskOf mask_of) {
  constexpr i64 kPlaces = 32, kRows = 16;
  i64 seen = 0, kept = 0;
  for (i64 begin = first; begin < last; begin += std::max(kEdgeBatch, (last - first) / kPlaces)) {
    for_batches(edges, begin, std::min(last, begin + kRows), n, [&](Edge* batch, i64 count) {
      seen += 2 * count, kept += compress(batch, count, mask_of(batch, count), &batch->u);
    });
  }
  return static_cast<double>(kept) / static_cast<double>(std::max<i64>(seen, 1));
}

// Of the first `rows`, those with two different ends in the set.
inline void gather(Workers& workers, const EdgeList& edges, i64 rows, i64 n, BitSet among, SharedList<Edge>& gathered) {
  workers.for_blocks(rows, kPlainBlock, [&](i64 begin, i64 end, int) {
    Appender<Edge> appender(gathered);
    // Rows that pass at their first end wait here, until they fill a batch.
    Edge waiting[2 * kEdgeBatch];
    i64 size = 0;
    const auto finish = [&](i64 count) {
      Edge* const batch = waiting + (size -= count);
      count = keep_rows(batch, count, look_up<kTarget>(batch, count, among));
      for (i64 row = 0; row < count; ++row) appender.add_if(batch[row].u != batch[row].v, batch[row]);
    };
    for_batches_ahead(edges, begin, end, n, [&](Edge* batch, i64 count, i64, Upcoming upcoming) {
      size += compress(batch, count, look_up<kSource>(batch, count, among, upcoming), &waiting[size].u) / 2;
      if (size >= kEdgeBatch) finish(kEdgeBatch);
    });
    finish(size);
  });
}

inline void gather(Workers& workers, const EdgeList& edges, i64 n, const u8* among, SharedList<Edge>& gathered) {
  gather(workers, edges, edges.count, n, PackedSet(workers, among, n).bits(), gathered);
}

template <class Op>
void reduce(Workers& workers, const EdgeList& edges, i64 n, const i64* values, const u8* senders, const u8* receivers,
            i64* reduced) {
  const Roles roles(workers, senders, receivers, n);
  workers.for_blocks(n, kPlainBlock,
                     [&](i64 begin, i64 end, int) { std::fill(reduced + begin, reduced + end, Op::identity); });
  workers.for_blocks(edges.count, kPlainBlock, [&](i64 begin, i64 end, int) {
    for_batches_ahead(edges, begin, end, n, [&](Edge* batch, i64 count, i64, Upcoming upcoming) {
      const auto [receives, sends] = look_up<kEach, 2>(batch, count, roles.words(), upcoming);
      (receives & sends.across()).for_each([&, ids = &batch->u](i64 at) {
        if (ids[at] != ids[at ^ 1]) Op::into(reduced + ids[at], values[ids[at ^ 1]]);
      });
    });
  });
}

}  // namespace gr::cpu
