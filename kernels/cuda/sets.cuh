// Counting, listing and cutting sets. CuPy's own ways take several launches, and seconds to compile at first use.
#pragma once
#include "teams.cuh"

namespace gr::cuda {

// A warp takes a stretch of the set, and calls visit(i, votes) for each 32 entries in order.
template <class Visit>
GR_FN void for_each_in_stretch(Span<const u8> set, i64 stretch, i64 length, Visit visit) {
  const i64 end = Min::of(set.size, (stretch + 1) * length);
  for (i64 i = stretch * length + Warp::lane(); i - Warp::lane() < end; i += 32) {
    visit(i, Warp::ballot(i < end && set[i]));
  }
}

GR_KERNEL count_set(i64 n, Span<const u8> set, i64 length, Span<i64> counts, One<i64> total) {
  for_each({}, 32 * counts.size, [&](i64 thread) {
    i64 count = 0;
    for_each_in_stretch(set, thread / 32, length, [&](i64, u32 votes) { count += __popc(votes); });
    if (Warp::lane() == 0) add_to(total, counts[thread / 32] = count);
  });
}

GR_KERNEL list_set(i64 n, Span<const u8> set, i64 length, Span<const i64> counts, Span<i64> listed) {
  for_each({}, 32 * counts.size, [&](i64 thread) {
    i64 slot = 0;
    for (i64 stretch = Warp::lane(); stretch < thread / 32; stretch += 32) slot += counts[stretch];
    slot = Warp::fold<Sum>(slot);
    for_each_in_stretch(set, thread / 32, length, [&](i64 i, u32 votes) {
      if (votes >> Warp::lane() & 1) listed[slot + Warp::votes_before_mine(votes)] = i;
      slot += __popc(votes);
    });
  });
}

GR_KERNEL sample_ranks(i64 n, PerVertexOrNull<const u32> keys, PerVertex<const u8> among, i64 stride, Span<i64> ranks) {
  for_each({}, ranks.size, [&](i64 i) {
    const Vertex v = static_cast<Vertex>(i * stride);
    ranks[i] = among[v] ? Ranks{keys}.of(v) : kLargest;
  });
}

GR_KERNEL cut_at_rank(i64 n, PerVertexOrNull<const u32> keys, PerVertex<const u8> among, i64 last,
                      PerVertex<u8> prefix) {
  for_each({}, n, [&](i64 v) { prefix[v] = among[v] && Ranks{keys}.of(static_cast<Vertex>(v)) <= last; });
}

}  // namespace gr::cuda
