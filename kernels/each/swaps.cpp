// A round of swaps: vertices bid to enter an independent set, and the winners push out their neighbours.
// A vertex's price is the weight of the members next to it.
#include "../steps/each.h"

namespace gr {

// A loss of 1 / its scale halves a vertex's chance to bid `coldness` times. 0 is no bid.
// Gains come first, unless they are as slight as losses that pass: those would end the wandering among equals.
GR_EACH(bid, Span<const i64> listed, Span<const i64> weight, Span<const i64> price, Span<const i32> is_member,
        Span<const f32> scales, Span<const u32> coins, u64 key, f64 coldness, Span<u32> bids) {
  const i64 v = listed[i], loss = price[v] - weight[v];
  const u64 luck = splitmix(key, coins[v]);
  const f64 halvings = static_cast<f64>(loss) * coldness * scales[i];
  const int shift = static_cast<int>(halvings < 0 ? 0 : halvings > 32 ? 32 : halvings);
  const bool is_bidding = !is_member[v] & ((luck >> 32) < (u64{3} << 30 >> shift));
  bids[v] = (static_cast<u32>(halvings <= -1) << 31 | static_cast<u32>(luck) >> 1 | 1) * is_bidding;
}

// A bidder enters unless a neighbour bids as much.
GR_EACH(enter, Csr graph, Span<const i64> listed, Span<const u32> bids, Span<const i64> weight, Span<i64> price,
        Span<i32> is_member) {
  const Vertex v = static_cast<Vertex>(listed[i]);
  const u32 own = bids[v];
  if (!own || any_neighbour<Solo>(graph, v, [&](Vertex u) { return bids[u] >= own; })) return;
  is_member[v] = 1;
  const i64 gained = weight[v];
  for_each_neighbour<Solo>(graph, v, [&](Vertex u) {
    add_to(&price[u], gained);
    if (!peek(&is_member[u]) || !replace(&is_member[u], 1, 0)) return;
    const i64 lost = weight[u];
    for_each_neighbour<Solo>(graph, u, [&](Vertex w) { add_to(&price[w], -lost); });
  });
}

}  // namespace gr
