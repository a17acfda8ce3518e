// The balls of greedy's members, on all threads.
//
// Threads explore the balls of the next few candidates at once, and write nothing that they share. The candidates then
// join in order, which only copies their balls. One that an earlier one rules was explored in vain, so a batch grows
// only while that is rare.
#pragma once
#include "row_steps.h"

namespace gr::cpu {

template <class Offset>
class Balls {
 public:
  Balls(Workers& workers, Rows<Offset> rows, i64 n, const u8* through, u32 radius)
      : workers_(workers), rows_(rows), n_(n), radius_(radius), reach_(n), scouts_(workers.team_size(kMostScouts, 1)) {
    workers.for_blocks(n, kPlainBlock, [&](i64 begin, i64 end, int) {
      std::transform(through + begin, through + end, &reach_[begin], [](u8 is_open) { return is_open ? 0u : ~0u; });
    });
  }

  // Calls join(v) for each candidate that is not ruled at its turn, and claim(w) for what is new in its ball.
  template <class IsRuled, class Join, class Claim>
  void take(const Vertex* candidates, i64 count, IsRuled is_ruled, Join join, Claim claim) {
    for (i64 done; count; candidates += done, count -= done) {
      const i64 size = std::min(batch_, count);
      for (i64 i = 0; i < workers_.team_size(size, block_); ++i) {
        scouts_[i] ? scouts_[i]->forget() : void(scouts_[i] = std::make_unique<Scout>(n_));
      }
      workers_.for_blocks(size, block_, [&](i64 begin, i64 end, int thread) {
        Scout& scout = *scouts_[thread];
        visit_rows(rows_, candidates + begin, end - begin, [&, ball = &balls_[begin]](Vertex v) mutable {
          *ball++ = scout.work >= kMostWork ? Ball{} : is_ruled(v) ? Ball{&scout} : explore(v, scout);
        });
      });
      i64 used = 0, work = 0;
      for (done = 0; done < size && balls_[done].scout; ++done) {
        const Ball ball = balls_[done];
        if (!ball.work || (used && is_ruled(candidates[done]))) continue;
        join(candidates[done]), used += ball.work;
        for (i64 i = ball.begin; i < ball.end; ++i) {
          const Vertex w = ball.scout->found[i];
          reach_[w] = std::max(reach_[w], ball.scout->reach[i]), claim(w);
        }
      }
      for (i64 i = 0; i < size; ++i) work += balls_[i].work;
      adapt(done == size, size, used, work - used);
    }
  }

 private:
  // Work is counted in arcs. Past the most, a scout begins no further ball.
  static constexpr i64 kMostScouts = 64, kLongestBatch = 4096, kMostWork = 1 << 18, kWorthAThread = 1 << 11;

  struct alignas(64) Scout {
    explicit Scout(i64 n) : seen(words_for(n)), found(n + kMostWork + 1), reach(n + kMostWork + 1) {}
    void forget() { size = work = 0; }
    ZeroedWords seen;
    Buffer<Vertex> found;
    Buffer<u32> reach;
    i64 size = 0, work = 0;
  };

  struct Ball {
    const Scout* scout = nullptr;  // none if it was not begun
    i64 begin = 0, end = 0, work = 0;
  };

  // A search stops wherever an earlier one arrived with as many hops to spare, which keeps the total near one reading
  // of the graph.
  Ball explore(Vertex centre, Scout& scout) const {
    Vertex* const found = scout.found.data();
    u32* const seen = scout.seen.data();
    const u32* const reach = reach_.data();
    i64 head = scout.size, tail = head, work = 1;
    found[tail++] = centre, seen[centre >> 5] |= 1u << (centre & 31);
    for (u32 spare = radius_; head < tail; --spare) {
      const i64 hop_end = tail;
      std::fill(&scout.reach[head], &scout.reach[hop_end], spare + 1);
      visit_rows(rows_, found + head, spare ? hop_end - head : 0, [&](Vertex v) {
        if (tail - scout.size == n_) return;
        work += rows_.degree(v);
        for_each_neighbour<Solo>(rows_, v, [&](u32 w) {
          const u32 is_new = (reach[w] < spare) & ~seen[w >> 5] >> (w & 31);
          found[tail] = w, tail += is_new, seen[w >> 5] |= is_new << (w & 31);
        });
      });
      head = hop_end;
    }
    for (i64 i = scout.size; i < tail; ++i) seen[found[i] >> 5] = 0;
    scout.work += work;
    return {&scout, std::exchange(scout.size, tail), tail, work};
  }

  void adapt(bool is_whole, i64 size, i64 used, i64 wasted) {
    if (!is_whole || 4 * wasted > used) batch_ = std::max<i64>(size / 2, 1);
    if (is_whole && 8 * wasted <= used) batch_ = std::min(std::max(batch_, 2 * size), kLongestBatch);
    // Lone candidates waste nothing, so at most about half of all work is in vain.
    if ((credit_ += used - wasted) < 0 || scouts_.size() == 1) batch_ = 1;
    const i64 shares = std::min(4 * static_cast<i64>(scouts_.size()), kMostScouts);
    block_ = std::max((batch_ + shares - 1) / shares, kWorthAThread * size / (used + wasted + size));
    workers_.tick(used + wasted + size);
  }

  Workers& workers_;
  Rows<Offset> rows_;
  i64 n_;
  u32 radius_;
  Buffer<u32> reach_;  // 1 + the hops that the nearest member has to spare; 0 if none has come; all ones if closed
  std::vector<std::unique_ptr<Scout>> scouts_;
  Buffer<Ball> balls_{kLongestBatch};
  i64 batch_ = 1, block_ = 1, credit_ = 0;
};

}  // namespace gr::cpu
