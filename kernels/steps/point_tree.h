// A balanced k-d tree of points, as gpuruling/ground/geometry.py describes it.
//
// Every operation of a distance is monotonic, so a box's bound is exact in floating point too and needs no margin.
#pragma once
#include "arrays.h"

namespace gr {

// Two points are adjacent if the squares of their scaled differences add up to at most `limit`.
struct Radius {
  f64 scale, limit;

  template <class Gap>
  GR_FN bool covers(i64 d, Gap gap) const {
    f64 sum = 0;
    for (i64 axis = 0; axis < d; ++axis) {
      const f64 scaled = gap(axis) * scale;
      sum += scaled * scaled;
    }
    return sum <= limit;
  }

  GR_FN bool joins(i64 d, const f64* one, const f64* other) const {
    return covers(d, [=](i64 axis) { return one[axis] - other[axis]; });
  }
};

GR_FN f64 larger(f64 a, f64 b) { return a > b ? a : b; }

struct PointTree {
  const f64 *points, *boxes;
  i64 d, leaves, leaf_size;
  Radius radius;

  GR_FN PointTree(Span<const f64> points, Span<const f64> boxes, i64 d, i64 leaf_size, Radius radius)
      : points(points.at), boxes(boxes.at), d(d), leaves(boxes.size / (4 * d)), leaf_size(leaf_size), radius(radius) {}

  GR_FN const f64* at(i64 place) const { return points + place * d; }
  GR_FN bool joins(i64 one, i64 other) const { return radius.joins(d, at(one), at(other)); }

  GR_FN bool touches(i64 place, i64 node) const {
    const f64 *x = at(place), *low = boxes + 2 * d * node, *high = low + d;
    return radius.covers(d, [=](i64 axis) { return larger(larger(low[axis] - x[axis], x[axis] - high[axis]), 0); });
  }

  GR_FN bool encloses(i64 place, i64 node) const {
    const f64 *x = at(place), *low = boxes + 2 * d * node, *high = low + d;
    return radius.covers(d, [=](i64 axis) { return larger(x[axis] - low[axis], high[axis] - x[axis]); });
  }

  // Calls visit(other place) in the point's own leaf, and then in the leaves below the nodes that `enters` accepts,
  // from near to far. None of those nodes holds the point itself. It needs no stack.
  template <class Enters, class Visit>
  GR_FN void around(i64 place, Enters enters, Visit visit) const {
    const auto scan = [&](i64 leaf) {
      for (i64 other = (leaf - leaves) * leaf_size, end = other + leaf_size; other < end; ++other) {
        if (other != place) visit(other);
      }
    };
    i64 own = leaves + place / leaf_size;
    for (scan(own); own > 1; own >>= 1) {
      for (i64 node = own ^ 1, top = node;;) {
        if (enters(node)) {
          if (node < leaves) {
            node *= 2;
            continue;
          }
          scan(node);
        }
        while (node != top && node & 1) node >>= 1;
        if (node++ == top) break;
      }
    }
  }
};

}  // namespace gr
