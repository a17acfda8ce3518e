// What items hear from each other, a membership at a time: first each bucket collects, and then its items listen.
#include "../steps/each.h"

namespace gr {

GR_EACH(collect_sum, Span<const i32> item_of, Span<const i32> bucket_of, Span<const i64> values, Span<const u8> senders,
        Span<i64> sums) {
  if (senders[item_of[i]]) add_to(&sums[bucket_of[i]], values[item_of[i]]);
}

GR_EACH(hear_sum, Span<const i32> item_of, Span<const i32> bucket_of, Span<const i64> values, Span<const u8> senders,
        Span<const i64> sums, Span<const u8> receivers, Span<i64> heard) {
  const Vertex item = item_of[i];
  if (receivers[item]) add_to(&heard[item], static_cast<u64>(sums[bucket_of[i]]) - (senders[item] ? values[item] : 0));
}

GR_EACH(collect_least, Span<const i32> item_of, Span<const i32> bucket_of, Span<const i64> values,
        Span<const u8> senders, Span<i64> least) {
  if (senders[item_of[i]]) lower_to(&least[bucket_of[i]], values[item_of[i]]);
}

// An item does not hear itself. So the first that holds a bucket's least value hears the least of all the others.
GR_EACH(find_holders, Span<const i32> item_of, Span<const i32> bucket_of, Span<const i64> values,
        Span<const u8> senders, Span<const i64> least, Span<i64> holders) {
  const Vertex item = item_of[i];
  if (senders[item] && values[item] == least[bucket_of[i]]) lower_to(&holders[bucket_of[i]], i64{item});
}

GR_EACH(hear_least, Span<const i32> item_of, Span<const i32> bucket_of, Span<const i64> values, Span<const u8> senders,
        Span<const i64> least, Span<const i64> holders, Span<const u8> receivers, Span<i64> heard) {
  const i64 item = item_of[i], holder = holders[bucket_of[i]];
  if (holder == Min::identity || holder == item) return;
  if (receivers[item]) lower_to(&heard[item], least[bucket_of[i]]);
  if (senders[item] && receivers[holder]) lower_to(&heard[holder], values[item]);
}

}  // namespace gr
