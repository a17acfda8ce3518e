// Spreading over an edge list, and what else that pass can tell at little cost.
//
// A receiver that has heard need not listen on, so the pass goes in stages and drops those between them. The rows among
// the receivers that still listen soon are few, and keeping them saves the next gather a pass. And if no sender
// receives, the fourth role is free to mean a receiver that no row has named yet, which saves the census.
#pragma once
#include "edge_steps.h"

namespace gr::cpu {

class EdgeSpread {
 public:
  EdgeSpread(Workers& workers, const EdgeList& edges, i64 n, const u8* senders, const u8* receivers)
      : workers_(workers),
        edges_(edges),
        n_(n),
        words_(2 * words_for(n)),
        roles_(workers, senders, receivers, n),
        marks_(workers, edges.count, kPlainBlock / 2, 32 * words_),
        named_(words_) {}

  bool can_count() const { return roles_.are_disjoint(); }

  // Returns whether `unheard`, if any, has all the rows among the receivers that never hear.
  bool run(bool counts, SharedList<Edge>* unheard) {
    u32 *const roles = roles_.words(), *const named = named_.data();
    for (i64 index = 0; counts && index < words_; ++index) roles[index] |= (roles[index] & Roles::kLower) << 1;
    i64 passed_over = 0;  // the rows before the first that may be kept
    for (i64 first = 0, last; first < edges_.count && (counts || anyone_listens()); first = last) {
      last = std::min(edges_.count, first + std::max({n_ / 2, workers_.rows_for_all() / 2, first / 4}));
      if (passed_over == first && !(unheard && would_fit(first, unheard->capacity()))) passed_over = last;
      stage(first, last, counts, passed_over < last ? unheard : nullptr);
      marks_.drain(workers_, words_, [=](i64 index, u32 marks) {
        const u32 word = roles[index], listens = word & Roles::kLower;
        named[index] |= marks;
        roles[index] = word & ~(marks & Roles::kLower) & ~(counts ? (marks | marks << 1) & listens << 1 : 0);
      });
    }
    if (!unheard || passed_over > edges_.count / 4 * 3 || !unheard->has_all()) return false;
    const Buffer<u32> listening(words_for(n_));
    for (i64 index = 0; index < words_for(n_); ++index) {
      listening[index] = Roles::packed(index, [=](i64 at) { return roles[at]; });
    }
    gather(workers_, edges_, passed_over, n_, {listening.data()}, *unheard);
    return unheard->has_all();
  }

  void write_reached(u8* reached) const {
    unpack(workers_, reached, n_,
           [named = named_.data()](i64 index) { return Roles::packed(index, [=](i64 at) { return named[at]; }); });
  }

  // After a run that counts: the senders and receivers that no row names.
  void write_absent(u8* absent) const {
    unpack(workers_, absent, n_, [named = named_.data(), roles = roles_.words()](i64 index) {
      return Roles::packed(index, [=](i64 at) { return (roles[at] & ~named[at]) >> 1; });
    });
  }

 private:
  bool anyone_listens() const {
    return std::any_of(roles_.words(), roles_.words() + words_, [](u32 word) { return word & Roles::kLower; });
  }

  // Whether the rows from here on are worth keeping, even if nobody else should hear.
  bool would_fit(i64 first, i64 capacity) const {
    const double share = share_of(edges_, first, edges_.count, n_, [&](const Edge* batch, i64 count) {
      const Mask listens = look_up<kEach, 2>(batch, count, roles_.words())[0];
      return listens & listens.across();
    });
    return share < 0.4 && share * static_cast<double>(edges_.count - first) < static_cast<double>(capacity);
  }

  void stage(i64 first, i64 last, bool counts, SharedList<Edge>* unheard) {
    marks_.for_blocks(last - first, [&](i64 begin, i64 end, int thread) {
      Edge kept[9 * kEdgeBatch];
      i64 size = 0;
      for_batches_ahead(edges_, first + begin, first + end, n_, [&](Edge* batch, i64 count, i64, Upcoming upcoming) {
        const auto [listens, higher] = look_up<kEach, 2>(batch, count, roles_.words(), upcoming);
        Mask hears = listens & (counts ? higher.without(listens) : higher).across();
        if (!roles_.are_disjoint()) {  // a loop is no edge
          (hears & hears.across()).for_each([&, ids = &batch->u](i64 at) {
            hears.words[at >> 6] ^= u64{ids[at] == ids[at ^ 1]} << (at & 63);
          });
        }
        marks_.add<2>(thread, batch, count, hears, 0);
        if (counts) marks_.add<2>(thread, batch, count, higher.without(hears), 1);
        if (unheard) size += compress(batch, count, listens & listens.across(), &kept[size].u) / 2;
        if (size > 8 * kEdgeBatch) unheard->append(kept, std::exchange(size, 0));
      });
      if (size) unheard->append(kept, size);
    });
  }

  Workers& workers_;
  EdgeList edges_;
  i64 n_, words_;
  Roles roles_;
  Marks marks_;        // the lower bit for a vertex that hears, and the higher for one that is only named
  ZeroedWords named_;  // all those marks so far
};

inline void spread(Workers& workers, const EdgeList& edges, i64 n, const u8* senders, const u8* receivers,
                   u8* reached) {
  EdgeSpread pass(workers, edges, n, senders, receivers);
  pass.run(false, nullptr);
  pass.write_reached(reached);
}

}  // namespace gr::cpu
