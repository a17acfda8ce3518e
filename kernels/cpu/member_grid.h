// Greedy on points of up to three dimensions. A hashed grid holds the members alone, so a point meets few others
// however dense they lie. In each stage of ranks all threads drop the points that are ruled already, and one sweeps
// the few that are left.
#pragma once
#include <cmath>

#include "steps/point_tree.h"
#include "turns.h"

namespace gr::cpu {

template <int d>
class MemberGrid {
 public:
  // Cells are as wide as a ball, which so touches two along each axis. No coordinate may be 2^50 cells from 0.
  MemberGrid(const f64* points, f64 length, Radius radius)
      : points_(reinterpret_cast<const Point*>(points)),
        reach_(length * 1.000001),
        cells_in_a_unit_(0.5 / reach_),
        radius_(radius) {}

  void run(Workers& workers, i64 n, Ranks ranks, const u8* among, u8* members) {
    std::fill_n(members, n, u8{0});
    const auto keep_unruled = [&](Vertex* listed, i64 count) {
      // Most meet a member in their own cell, and need not wait for the others to load.
      count = keep<false>(listed, count, [&](const Point& x) { return !is_ruled_from(home_of(x), x); });
      return keep<true>(listed, count, [&](const Point& x) { return !is_ruled(x); });
    };
    sieve_and_sweep(workers, n, ranks, among, 0, keep_unruled, [&](Vertex* left, i64 count) {
      const i64 joined = keep<true>(left, count, [&](const Point& x) {
        workers.tick();
        return !is_ruled(x) && (add(x), true);
      });
      for (i64 i = 0; i < joined; ++i) members[left[i]] = 1;
    });
  }

 private:
  using Point = std::array<f64, d>;
  static constexpr u64 kSteps[3] = {0x9e3779b97f4a7c15, 0xc2b2ae3d27d4eb4f, 0xd6e8feb86659fd93};

  // Rounds, and never falls as x rises: all that a grid needs.
  GR_FN u64 cell_of(f64 x) const { return __builtin_bit_cast(u64, x * cells_in_a_unit_ + 0x1.8p52); }
  GR_FN i64 slot_of(u64 sum) const { return (sum ^ sum >> 32) * 0xbf58476d1ce4e5b9 >> shift_; }

  GR_FN i64 home_of(const Point& x) const {
    u64 sum = 0;
    for (int axis = 0; axis < d; ++axis) sum += cell_of(x[axis]) * kSteps[axis];
    return slot_of(sum);
  }

  template <int axis = 0, class Test>
  GR_FN bool any_cell_near(const Point& x, Test test, u64 sum = 0) const {
    if constexpr (axis == d) {
      return test(slot_of(sum));
    } else {
      for (u64 cell = cell_of(x[axis] - reach_), last = cell_of(x[axis] + reach_); cell <= last; ++cell) {
        if (any_cell_near<axis + 1>(x, test, sum + cell * kSteps[axis])) return true;
      }
      return false;
    }
  }

  GR_FN bool is_ruled_from(i64 slot, const Point& x) const {
    for (; !std::isnan(slots_[slot][0]); slot = (slot + 1) & mask()) {
      if (radius_.joins(d, slots_[slot].data(), x.data())) return true;
    }
    return false;
  }

  GR_FN bool is_ruled(const Point& x) const {
    return any_cell_near(x, [&](i64 slot) { return is_ruled_from(slot, x); });
  }

  // Moves the vertices whose points pass the test to the front. It fetches their own cells ahead, or all that are near.
  template <bool looks_around, class Test>
  GR_FN i64 keep(Vertex* listed, i64 count, Test test) const {
    constexpr i64 kAhead = looks_around ? 6 : 16;
    const auto fetch = [&](i64 slot) {
      __builtin_prefetch(&slots_[slot]), __builtin_prefetch(reinterpret_cast<const char*>(&slots_[slot]) + 64);
      return false;
    };
    i64 kept = 0;
    for (i64 i = 0; i < count; ++i) {
      if (i + 3 * kAhead < count) __builtin_prefetch(points_ + listed[i + 3 * kAhead]);
      if (i + kAhead < count) {
        const Point& x = points_[listed[i + kAhead]];
        looks_around ? any_cell_near(x, fetch) : fetch(home_of(x));
      }
      listed[kept] = listed[i];
      kept += test(points_[listed[i]]);
    }
    return kept;
  }

  void add(const Point& x) {
    if (4 * ++size_ > mask()) {
      const i64 capacity = mask() + 1;
      const Buffer<Point> old = std::exchange(slots_, empty_slots(2 * capacity));
      --shift_;
      std::for_each(old.data(), old.data() + capacity, [&](const Point& y) { std::isnan(y[0]) ? void() : put(y); });
    }
    put(x);
  }

  GR_FN void put(const Point& x) {
    i64 slot = home_of(x);
    while (!std::isnan(slots_[slot][0])) slot = (slot + 1) & mask();
    slots_[slot] = x;
  }

  static Buffer<Point> empty_slots(i64 count) {
    Buffer<Point> slots(count);
    std::fill_n(slots.data(), count, Point{NAN});
    return slots;
  }

  GR_FN i64 mask() const { return ~u64{0} >> shift_; }

  const Point* points_;
  f64 reach_, cells_in_a_unit_;
  Radius radius_;
  int shift_ = 56;
  i64 size_ = 0;
  Buffer<Point> slots_ = empty_slots(256);
};

}  // namespace gr::cpu
