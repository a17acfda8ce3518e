// The bindings of the steps on buckets and points that the CPU schedules in its own way.
#include "each.h"
#include "member_grid.h"
#include "point_steps.h"
#include "shared_keys.h"

namespace gr::cpu {
namespace {

template <class T>
Span<T> span_of(handle array) {
  return Argument<Span<T>>::from(array);
}

object py_shared(int threads, handle column) {
  const Array keys = array_of(column);
  require(holds<i64>(keys) && length_of(keys) >> kVertexBits == 0, "a kernel was given keys that do not fit");
  Workers workers = hire(threads);
  auto shared = without_gil(
      [&] { return SharedKeys(workers, static_cast<const u64*>(keys.data()), keys.stride(0), length_of(keys)); });
  Output<i32> rows(shared.rows(), "int32"), groups(shared.rows(), "int32");
  without_gil([&] { shared.write(rows.items, groups.items); });
  return nb::make_tuple(rows.array, groups.array, shared.groups());
}

void py_halve(int threads, handle flat_points, handle places, handle flat_boxes, i64 d, i64 nodes) {
  const Span<f64> points = span_of<f64>(flat_points), boxes = span_of<f64>(flat_boxes);
  const Span<Vertex> vertices = span_of<Vertex>(places);
  const i64 count = vertices.size / nodes;
  require(points.size == vertices.size * d && boxes.size >= 4 * d * nodes && count, "a kernel was given no tree");
  Workers workers = hire(threads);
  nb::gil_scoped_release released;
  workers.for_blocks(nodes, 1 + kRowBlock / count, [&](i64 begin, i64 end, int) {
    for (i64 k = begin; k < end; ++k) {
      halve(&points[k * count * d], &vertices[k * count], count, d, &boxes[(nodes + k) * 2 * d],
            boxes.size == 4 * d * nodes);
    }
  });
}

object py_sweep_grid(int threads, handle flat_points, i64 n, i64 d, f64 length, f64 scale, f64 limit, handle keys,
                     handle among) {
  const f64* const points = items_of<f64>(flat_points, n * d);
  const Ranks ranks{optional_items_of<u32>(keys, n)};
  const u8* const candidates = set_of(among, n);
  require(d >= 1 && d <= 3, "a grid has up to three dimensions");
  Output<u8> members(n, "bool");
  Workers workers = hire(threads);
  without_gil([&] {
    if (d == 1) MemberGrid<1>(points, length, {scale, limit}).run(workers, n, ranks, candidates, members.items);
    if (d == 2) MemberGrid<2>(points, length, {scale, limit}).run(workers, n, ranks, candidates, members.items);
    if (d == 3) MemberGrid<3>(points, length, {scale, limit}).run(workers, n, ranks, candidates, members.items);
  });
  return members.array;
}

// The tree is trusted: only `halve` makes one.
object py_sweep_tree(int threads, handle flat_points, handle places, handle flat_boxes, i64 n, i64 d, f64 scale,
                     f64 limit, handle keys, handle among, handle through, u32 distance) {
  const Span<const f64> points = span_of<const f64>(flat_points), boxes = span_of<const f64>(flat_boxes);
  const PointTree tree(points, boxes, d, 4 * points.size / boxes.size, {scale, limit});
  const Vertex* const vertices = items_of<Vertex>(places, points.size / d);
  const Ranks ranks{optional_items_of<u32>(keys, n)};
  const u8 *candidates = set_of(among, n), *passable = set_of(through, n);
  Output<u8> members(n, "bool");
  Workers workers = hire(threads);
  without_gil(
      [&] { TreeSweep(tree, vertices, n, passable).run(workers, n, ranks, candidates, distance, members.items); });
  return members.array;
}

}  // namespace

void define_implied_steps(nb::module_& module) {
  using nb::arg;
  module.def("shared", py_shared);
  module.def("halve", py_halve);
  module.def("sweep_grid", py_sweep_grid, arg(), arg(), arg(), arg(), arg(), arg(), arg(), arg().none(), arg());
  module.def("sweep_tree", py_sweep_tree, arg(), arg(), arg(), arg(), arg(), arg(), arg(), arg(), arg().none(), arg(),
             arg(), arg());
}

}  // namespace gr::cpu
