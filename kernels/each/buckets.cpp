// The least value among an item's neighbours, on the graph that joins items to their buckets. A bucket knows its least
// value, but whoever alone holds that must hear the next.
#include "../steps/each.h"

namespace gr {

GR_EACH(find_runners_up, Csr rows, Span<const i64> values, Span<const u8> senders, Span<const i64> least,
        Span<i64> holders, Span<i64> next) {
  if (!senders[i]) return;
  for_each_neighbour<Solo>(rows, i, [&](Vertex bucket) {
    if (values[i] != least[bucket]) {
      lower_to(&next[bucket], values[i]);
    } else if (peek(&holders[bucket]) < 2) {
      add_to(&holders[bucket], 1);
    }
  });
}

GR_EACH(hear_least, Csr rows, Span<const i64> values, Span<const u8> senders, Span<const i64> least,
        Span<const i64> holders, Span<const i64> next, Span<const u8> receivers, Span<i64> heard) {
  i64 so_far = Min::identity;
  if (receivers[i]) {
    for_each_neighbour<Solo>(rows, i, [&](Vertex bucket) {
      const bool is_own = senders[i] && values[i] == least[bucket] && holders[bucket] == 1;
      so_far = Min::of(so_far, is_own ? next[bucket] : least[bucket]);
    });
  }
  heard[i] = so_far;
}

}  // namespace gr
