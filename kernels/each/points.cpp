// The bulk steps on points. An item is a place in the tree; an array "of nodes" folds the values below each node.
#include "../steps/each.h"
#include "../steps/point_tree.h"

namespace gr {

// The sum, or else the least, of the neighbours' values. A node within the radius answers for all its points.
GR_EACH(hear, Span<const f64> points, Span<const f64> boxes, i64 d, i64 leaf_size, f64 scale, f64 limit, i64 adds,
        Span<const i64> values, Span<const i64> of_nodes, Span<const u8> listens, Span<i64> heard) {
  const PointTree tree(points, boxes, d, leaf_size, {scale, limit});
  i64 so_far = adds ? Sum::identity : Min::identity;
  const auto matters = [&](i64 value) { return adds || value < so_far; };
  const auto take = [&](i64 value) { so_far = adds ? Sum::of(so_far, value) : value; };
  const auto enters = [&](i64 node) {
    if (!matters(of_nodes[node]) || !tree.touches(i, node)) return false;
    const bool is_whole = tree.encloses(i, node);
    if (is_whole) take(of_nodes[node]);
    return !is_whole;
  };
  if (listens[i]) {
    tree.around(i, enters, [&](i64 other) {
      if (matters(values[other]) && tree.joins(i, other)) take(values[other]);
    });
  }
  heard[i] = so_far;
}

// The edges from the point's group to the higher groups of its neighbours, with few repeats. A group of -1 has none.
// Without `keys` it counts them into `slots`; with them, it writes them from its slot on.
GR_EACH(pairs, Span<const f64> points, Span<const f64> boxes, i64 d, i64 leaf_size, f64 scale, f64 limit, i64 first,
        Span<const i64> groups, Span<const i64> lowest, Span<const i64> highest, Span<i64> slots, Span<i64> keys) {
  const PointTree tree(points, boxes, d, leaf_size, {scale, limit});
  const i64 place = first + i, own = groups[place];
  i64 last = own, slot = keys.at ? slots[i] : 0;
  const auto enters = [&](i64 node) {
    return highest[node] > own && (lowest[node] != last || highest[node] != last) && tree.touches(place, node);
  };
  if (own >= 0) {
    tree.around(place, enters, [&](i64 other) {
      if (groups[other] <= own || groups[other] == last || !tree.joins(place, other)) return;
      last = groups[other];
      if (keys.at) keys[slot] = own << kVertexBits | last;
      ++slot;
    });
  }
  if (!keys.at) slots[i] = slot;
}

}  // namespace gr
