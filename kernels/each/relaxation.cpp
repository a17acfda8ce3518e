// A primal-dual step towards the heaviest fractional independent set: shares of 0 to 1, at most 1 along each edge.
#include "../steps/each.h"

namespace gr {

// An edge's toll rises while its ends' expected shares exceed 1; both its arcs compute it alike. A share rises while
// its vertex weighs more than its tolls. The steps are in proportion to the weights, so that they need no tuning.
GR_EACH(step, Csr graph, Span<const i64> listed, Span<const f32> weight, Span<f32> tolls, Span<f32> shares,
        Span<const f32> expected, Span<f32> next_expected) {
  const Vertex v = static_cast<Vertex>(listed[i]);
  f32 paid = 0, inertia = 0;
  for (i64 arc = graph.offsets[v], end = graph.offsets[v + i64{1}]; arc < end; ++arc) {
    const Vertex u = graph.neighbours[arc];
    const f32 lighter = weight[u] < weight[v] ? weight[u] : weight[v];
    const f32 toll = tolls[arc] + lighter / 2 * (expected[u] + expected[v] - 1);
    paid += tolls[arc] = toll < 0 ? 0 : toll;
    inertia += lighter;
  }
  const f32 moved = shares[v] + (weight[v] - paid) / inertia, share = moved < 0 ? 0 : moved > 1 ? 1 : moved;
  next_expected[v] = 2 * share - shares[v], shares[v] = share;
}

}  // namespace gr
