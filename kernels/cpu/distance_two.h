// Greedy with members more than two hops apart, in parallel and without reading two hops of rows.
//
// Two vertices are within two hops exactly if their closed neighbourhoods meet. So a member marks its own as `near`,
// and a vertex is ruled once it sees a mark in its own. In a round each undecided vertex claims the places of its
// neighbourhood, the earlier rank wins each place, and whoever holds all of theirs joins.
#pragma once
#include "greedy.h"

namespace gr::cpu {

template <class Offset>
class TwoApart {
 public:
  TwoApart(Workers& workers, Rows<Offset> rows, i64 n, Ranks ranks, const u8* through, u8* members)
      : workers_(workers), rows_(rows), n_(n), ranks_(ranks), members_(members), levels_(n), places_(n) {
    workers.for_blocks(n, kPlainBlock, [&](i64 begin, i64 end, int) {
      std::transform(through + begin, through + end, places_.data() + begin,
                     [](u8 is_open) { return is_open ? kFree : kClosed; });
      std::fill(members + begin, members + end, u8{0});
    });
  }

  void run(const u8* among) {
    assign_levels(workers_, n_, ranks_, among, levels_.data());
    if (!ranks_.keys) {
      for (Vertex v = 0; v < n_; ++v) {
        if (levels_[v] != kOut) visit_in_order(v);
      }
      return;
    }
    Buffer<Vertex> waiting(n_), spare(n_);
    holders_ = Buffer<Vertex>(n_);
    workers_.for_blocks(n_, kPlainBlock,
                        [&](i64 begin, i64 end, int) { std::fill_n(&holders_[begin], end - begin, -1); });
    const int one_hop = sparse_levels(rows_, n_);
    for_stages(one_hop * one_hop / 256, [&](u8 low, u8 high) { decide_stage(low, high, waiting, spare); });
  }

 private:
  enum Place : u8 { kFree, kNear, kClosed };

  template <class Visit>
  GR_FN void around(Vertex v, Visit visit) const {
    visit(v);
    for_each_neighbour<Solo>(rows_, v, visit);
  }

  template <class Test>
  GR_FN bool any_around(Vertex v, Test test) const {
    return test(v) || any_neighbour<Solo>(rows_, v, test);
  }

  GR_FN bool is_ruled(Vertex v) const {
    return any_around(v, [places = places_.data()](Vertex w) { return places[w] == kNear; });
  }

  GR_FN void join(Vertex v) {
    members_[v] = 1;
    around(v, [places = places_.data()](Vertex w) {
      poke(places + w, peek(places + w) == kClosed ? u8{kClosed} : u8{kNear});
    });
  }

  GR_FN void visit_in_order(Vertex v) {
    if (!is_ruled(v)) join(v);
    workers_.tick();
  }

  // A claim lasts while its holder is undecided.
  GR_FN void claim(Vertex v, Vertex w) {
    if (places_[w] == kClosed) return;
    for (Vertex holder = peek(&holders_[w]); holder != v; holder = peek(&holders_[w])) {
      if (holder >= 0 && levels_[holder] != kOut && ranks_.of(holder) < ranks_.of(v)) return;
      if (replace(&holders_[w], holder, v)) return;
    }
  }

  template <class Visit>
  void for_listed(const Vertex* listed, i64 count, Visit visit) {
    workers_.for_blocks(count, kRowBlock / 8,
                        [&](i64 begin, i64 end, int) { visit_rows(rows_, listed + begin, end - begin, visit); });
  }

  // Those that are not ruled go on the list, and the others out.
  void keep_unruled(const Vertex* listed, i64 count, SharedList<Vertex>& kept) {
    Appender<Vertex> appender(kept);
    visit_rows(rows_, listed, count, [&](Vertex v) {
      const bool is_out = is_ruled(v);
      levels_[v] |= is_out ? kOut : 0;
      appender.add_if(!is_out, v);
    });
  }

  void decide_stage(u8 low, u8 high, Buffer<Vertex>& waiting, Buffer<Vertex>& spare) {
    SharedList<Vertex> stage(waiting.data(), n_);
    workers_.for_blocks(n_, kRowBlock, [&](i64 begin, i64 end, int) {
      Vertex listed[kRowBlock];
      const i64 count = list_between(levels_.data(), begin, end, low, high, listed);
      keep_unruled(listed,
                   std::remove_if(listed, listed + count, [&](Vertex v) { return places_[v] == kNear; }) - listed,
                   stage);
    });
    i64 count = stage.size();
    for (i64 before = kLargest; worth_another_round(before, count);) {
      for_listed(waiting.data(), count, [&](Vertex v) { around(v, [&](Vertex w) { claim(v, w); }); });
      for_listed(waiting.data(), count, [&](Vertex v) {
        if (!any_around(v, [&](Vertex w) { return holders_[w] != v && peek(&places_[w]) != kClosed; })) join(v);
      });
      SharedList<Vertex> still_waiting(spare.data(), count);
      workers_.for_blocks(count, kRowBlock / 4, [&](i64 begin, i64 end, int) {
        keep_unruled(waiting.data() + begin, end - begin, still_waiting);
      });
      std::swap(waiting, spare);
      before = std::exchange(count, still_waiting.size());
    }
    sort_by_rank(workers_, waiting.data(), count, ranks_);
    visit_rows(rows_, waiting.data(), count, [&](Vertex v) {
      visit_in_order(v);
      levels_[v] = kOut;
    });
  }

  Workers& workers_;
  Rows<Offset> rows_;
  i64 n_;
  Ranks ranks_;
  u8* members_;
  Buffer<u8> levels_, places_;
  Buffer<Vertex> holders_;
};

}  // namespace gr::cpu
