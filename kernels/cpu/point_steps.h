// Building the tree of points, and the sequential loop of greedy in it.
#pragma once
#include "steps/point_tree.h"
#include "turns.h"

namespace gr::cpu {

// Fills a node's box. Then, unless it is a leaf, brings the lower half along its widest axis to the front.
inline void halve(f64* points, Vertex* vertices, i64 count, i64 d, f64* box, bool is_leaf) {
  i64 widest = 0;
  for (i64 axis = 0; axis < d; ++axis) {
    f64 low = points[axis], high = low;
    for (i64 i = 1; i < count; ++i)
      low = std::min(low, points[i * d + axis]), high = std::max(high, points[i * d + axis]);
    box[axis] = low, box[d + axis] = high;
    if (high - low > box[d + widest] - box[widest]) widest = axis;
  }
  const auto key = [&](i64 i) { return points[i * d + widest]; };
  // Without a branch, as none could be predicted. Returns the end of those that go to the front.
  const auto partition = [&](i64 begin, i64 end, auto goes_first) {
    for (i64 i = begin; i < end; ++i) {
      const bool goes = goes_first(key(i));
      for (i64 axis = 0; axis < d; ++axis) std::swap(points[i * d + axis], points[begin * d + axis]);
      std::swap(vertices[i], vertices[begin]);
      begin += goes;
    }
    return begin;
  };
  for (i64 begin = 0, end = count, half = count / 2; !is_leaf && begin < half && half < end;) {
    // The pivot is where the half should be in a sample.
    f64 sample[63];
    const i64 size = std::min<i64>((end - begin) / 16 + 1, std::size(sample));
    for (i64 i = 0; i < size; ++i) sample[i] = key(begin + (u64{coin(end, begin + i)} * (end - begin) >> 32));
    f64* const pivot = sample + size * (half - begin) / (end - begin);
    std::nth_element(sample, pivot, sample + size);
    i64 cut = partition(begin, end, [at = *pivot](f64 x) { return x < at; });
    if (cut == begin && (cut = partition(begin, end, [at = *pivot](f64 x) { return x <= at; })) >= half) return;
    (cut <= half ? begin : end) = cut;
  }
}

// As balls.h, on one thread. A node knows the least reach below it, so a search passes over what is claimed.
class TreeSweep {
 public:
  TreeSweep(PointTree tree, const Vertex* vertices, i64 n, const u8* through)
      : tree_(tree), place_of_(n + 1), reach_(tree.leaves * tree.leaf_size), least_(2 * tree.leaves, ~0u) {
    for (size_t place = 0; place < reach_.size(); ++place) {
      const Vertex v = vertices[place];
      place_of_[v] = place, reach_[place] = v < n && through[v] ? 0 : ~0u;
    }
    for (i64 leaf = 0; leaf < tree.leaves; ++leaf) refresh(leaf);
  }

  void run(Workers& workers, i64 n, Ranks ranks, const u8* among, u32 distance, u8* members) {
    Buffer<Vertex> in_order(n);
    const i64 count = list_between(among, 0, n, 1, 255, in_order.data());
    sort_by_rank(workers, in_order.data(), count, ranks);
    std::fill_n(members, n, u8{0});
    std::vector<i64> queue;
    for (i64 i = 0; i < count; ++i) {
      if (reach_[place_of_[in_order[i]]]) continue;
      members[in_order[i]] = 1;
      queue.assign(1, place_of_[in_order[i]]);
      claim(queue[0], distance + 1);
      for (size_t head = 0; head < queue.size(); ++head) {
        const i64 from = queue[head];
        const u32 onward = reach_[from] - 1;
        const auto enters = [&](i64 node) { return least_[node] < onward && tree_.touches(from, node); };
        tree_.around(from, enters, [&](i64 place) {
          workers.tick();
          if (reach_[place] >= onward || !tree_.joins(from, place)) return;
          claim(place, onward);
          if (onward > 1) queue.push_back(place);
        });
      }
    }
  }

 private:
  void claim(i64 place, u32 reach) { reach_[place] = reach, refresh(place / tree_.leaf_size); }

  void refresh(i64 leaf) {
    const u32* const first = &reach_[leaf * tree_.leaf_size];
    u32 least = *std::min_element(first, first + tree_.leaf_size);
    for (i64 node = tree_.leaves + leaf; node && least_[node] != least; node /= 2) {
      least_[node] = least;
      least = std::min(least, least_[node ^ 1]);
    }
  }

  PointTree tree_;
  std::vector<u32> place_of_, reach_, least_;
};

}  // namespace gr::cpu
