// Sums over the walks that never turn straight back. In a tree those reach each vertex once, so they measure a ball.
#include "../steps/each.h"

namespace gr {

// From the sums over the walks of up to k and k - 1 hops, those of up to k + 1; `shorter` is null for k = 0.
// With ranks, only the walks from the earliest start count. A sum runs along its row, so all backends round alike.
GR_EACH(extend, Csr graph, Span<const i64> listed, Span<const f64> shorter, Span<const f64> sums, Span<f64> longer,
        Span<const i64> shorter_ranks, Span<const i64> ranks, Span<i64> longer_ranks) {
  const Vertex v = static_cast<Vertex>(listed[i]);
  i64 earliest = 0;
  if (ranks.at) {
    earliest = ranks[v];
    for_each_neighbour<Solo>(graph, v, [&](Vertex u) { earliest = Min::of(earliest, ranks[u]); });
    longer_ranks[v] = earliest;
  }
  const auto counts = [&](Span<const i64> starts, Vertex u) { return !starts.at || starts[u] == earliest; };
  const f64 returning = shorter.at && counts(shorter_ranks, v) ? shorter[v] : 0;
  f64 sum = !shorter.at && counts(ranks, v) ? sums[v] : returning;
  for_each_neighbour<Solo>(graph, v, [&](Vertex u) {
    if (counts(ranks, u)) sum += sums[u] - returning;
  });
  longer[v] = sum;
}

}  // namespace gr
