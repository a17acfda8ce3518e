// The bulk steps on a CSR graph.
#pragma once
#include "sets.h"
#include "steps/per_edge.h"
#include "steps/per_vertex.h"

namespace gr::cpu {

enum RowEnd { kFromStart, kFromEnd };

// The rows of listed vertices lie far apart, so some of their arcs are fetched well before their turn.
template <class Offset, int arcs, RowEnd from = kFromStart>
class RowsAhead {
 public:
  GR_FN RowsAhead(Rows<Offset> rows, const Vertex* listed, i64 count) : rows_(rows), end_(listed + count) {
    for (i64 i = 1; i < std::min(count, kAhead); ++i) fetch(listed[i]);
  }

  // For each place of the list in turn. False at its end.
  GR_FN bool reach(const Vertex* at) const {
    if (__builtin_expect(end_ - at > 2 * kAhead, true)) __builtin_prefetch(rows_.offsets + at[2 * kAhead]);
    if (__builtin_expect(end_ - at > kAhead, true)) fetch(at[kAhead]);
    return at < end_;
  }

 private:
  static constexpr i64 kAhead = 20;

  GR_FN void fetch(i64 v) const {
    i64 first = rows_.offsets[v], end = rows_.offsets[v + 1];
    if (from == kFromStart) end = std::min(end, first + arcs);
    if (from == kFromEnd) first = std::max(first, end - arcs);
    while (arcs > 33 && __builtin_expect(end - first > 33, false)) {
      __builtin_prefetch(rows_.neighbours + first), first += 16;
    }
    __builtin_prefetch(rows_.neighbours + first);
    if (arcs > 17) __builtin_prefetch(rows_.neighbours + ((first + end) >> 1));
    __builtin_prefetch(rows_.neighbours + end - 1);
  }

  Rows<Offset> rows_;
  const Vertex* end_;
};

// Calls visit(v) for the listed vertices.
template <int arcs = 33, class Offset, class Visit>
GR_FN void visit_rows(Rows<Offset> rows, const Vertex* listed, i64 count, Visit visit) {
  for (const RowsAhead<Offset, arcs> ahead(rows, listed, count); ahead.reach(listed); ++listed) visit(*listed);
}

// Calls visit(v) for the members of the set within one block of kRowBlock vertices.
template <class Offset, class Visit>
GR_FN void visit_members(Rows<Offset> rows, const u8* set, i64 begin, i64 end, Visit visit) {
  Vertex listed[kRowBlock];
  visit_rows(rows, listed, list_between(set, begin, end, 1, 255, listed), visit);
}

// Few senders push to their neighbours. Otherwise the receivers look, and stop at their first sender.
template <class Offset>
void spread(Workers& workers, Rows<Offset> rows, i64 n, const u8* senders, const u8* receivers, u8* reached) {
  const PackedSet from(workers, senders, n), to(workers, receivers, n);
  std::fill_n(reached, n, u8{0});
  const bool push = 2 * from.size() < to.size();
  workers.for_blocks(n, kRowBlock, [&](i64 begin, i64 end, int) {
    if (push) {
      visit_members(rows, senders, begin, end, [=](Vertex v) { mark_neighbours<Solo>(rows, v, reached, 1); });
    } else {
      visit_members(rows, receivers, begin, end,
                    [=, bits = from.bits()](Vertex v) { reached[v] = has_neighbour_in<Solo>(rows, v, bits); });
    }
  });
  if (push) keep_only(workers, reached, receivers, n);
}

template <class Op, class Offset>
void reduce(Workers& workers, Rows<Offset> rows, i64 n, const i64* values, const u8* senders, const u8* receivers,
            i64* reduced) {
  const PackedSet from(workers, senders, n);
  workers.for_blocks(n, kRowBlock, [&](i64 begin, i64 end, int) {
    std::fill(reduced + begin, reduced + end, Op::identity);
    visit_members(rows, receivers, begin, end,
                  [=, bits = from.bits()](Vertex v) { reduced[v] = reduce_row<Solo, Op>(rows, v, values, bits); });
  });
}

template <class Offset>
void gather(Workers& workers, Rows<Offset> rows, i64 n, const u8* among, SharedList<Edge>& gathered) {
  const PackedSet packed(workers, among, n);
  workers.for_blocks(n, kRowBlock, [&](i64 begin, i64 end, int) {
    Appender<Edge> appender(gathered);
    visit_members(rows, among, begin, end, [&](Vertex v) {
      for_each_neighbour<Solo>(rows, v, [&](Vertex w) {
        if (is_gathered(v, w, packed.bits())) appender.add({v, w});
      });
    });
  });
}

// Breadth-first from all sources at once. A hop costs only its frontier, so the whole search is linear.
template <class Offset>
void nearest(Workers& workers, Rows<Offset> rows, i64 n, Ranks ranks, const u8* sources, i64 most_hops, Search search) {
  Buffer<Vertex> order(n);
  SharedList<Vertex> reached(order.data(), n);
  workers.for_blocks(n, kPlainBlock, [&](i64 begin, i64 end, int) {
    Appender<Vertex> appender(reached);
    for (Vertex v = static_cast<Vertex>(begin); v < end; ++v) {
      const bool is_source = sources[v];
      search.start(v, is_source, ranks);
      appender.add_if(is_source, v);
    }
  });
  for (i64 hop = 1, done = 0; hop <= most_hops && done < reached.size(); ++hop) {
    const Vertex* frontier = order.data() + done;
    const i64 count = reached.size() - done;
    workers.for_blocks(count, kRowBlock, [&](i64 begin, i64 end, int) {
      Appender<Vertex> appender(reached);
      visit_rows(rows, frontier + begin, end - begin, [&](Vertex v) {
        for_each_neighbour<Solo>(rows, v, [&](Vertex w) {
          if (search.reach(v, w, static_cast<i32>(hop))) appender.add(w);
        });
      });
    });
    done += count;
    workers.tick(count);
  }
}

}  // namespace gr::cpu
