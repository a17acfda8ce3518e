// The heaviest independent set of a graph of up to 64 vertices, by branch and bound.
#include "../steps/bits.h"
#include "../steps/each.h"

namespace gr {

// No independent set weighs more than the heaviest vertices of some cliques that cover the graph.
GR_FN i64 clique_bound(const u64* near, const i64* weight, u64 open) {
  i64 bound = 0;
  while (open) {
    bound += weight[first_in(open)];
    for (u64 fitting = open; fitting; fitting &= near[first_in(fitting)]) open ^= u64{1} << first_in(fitting);
  }
  return bound;
}

// Graph i has the `sizes[i]` places from `starts[i]` on, by falling weight, and `neighbours` has a word for each.
// `best[i]` stays 0 if it takes over `most_branches`. The stack has three words a place.
GR_EACH(search, Span<const i64> starts, Span<const i64> sizes, Span<const u64> neighbours, Span<const i64> weights,
        i64 most_branches, Span<u64> stack, Span<u64> best) {
  const u64* near = &neighbours[starts[i]];
  const i64* weight = &weights[starts[i]];
  u64 *const bottom = &stack[3 * starts[i]], *top = bottom;
  u64 open = ~u64{0} >> (64 - sizes[i]), taken = 0, heaviest = 0;
  i64 total = 0, record = 0;
  const auto take = [&](int v) { taken |= u64{1} << v, total += weight[v], open &= ~(near[v] | u64{1} << v); };
  while (true) {
    int pivot = -1, most = 0;
    const u64 before = open;
    for (u64 rest = open; rest; rest &= (rest - 1) & open) {
      const int v = first_in(rest), degree = ones_in(near[v] & open);
      if (degree == 0 || (degree == 1 && weight[v] >= weight[first_in(near[v] & open)])) {
        take(v);
      } else if (degree > most) {
        pivot = v, most = degree;
      }
    }
    if (open != before) continue;
    if (total + clique_bound(near, weight, open) > record) {
      if (open) {
        if (most_branches-- == 0) return;
        top[0] = open ^ u64{1} << pivot, top[1] = taken, top[2] = static_cast<u64>(total), top += 3;
        take(pivot);
        continue;
      }
      record = total, heaviest = taken;
    }
    if (top == bottom) break;
    top -= 3, open = top[0], taken = top[1], total = static_cast<i64>(top[2]);
  }
  best[i] = heaviest;
}

}  // namespace gr
