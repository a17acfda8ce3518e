// The teams that share a row on a GPU, beside Solo. Blocks are whole warps, and every lane of a warp reaches
// every collective, so all masks are full.
#pragma once
#include "arguments.cuh"

namespace gr::cuda {

constexpr u32 kAllLanes = 0xffffffff;

struct Warp {
  static GR_FN int size() { return 32; }
  static GR_FN int lane() { return threadIdx.x % 32; }
  static GR_FN u32 ballot(bool mine) { return __ballot_sync(kAllLanes, mine); }
  static GR_FN bool any(bool mine) { return ballot(mine) != 0; }
  static GR_FN int votes_before_mine(u32 votes) { return __popc(votes & ((1u << lane()) - 1)); }

  template <class Op>
  static GR_FN i64 fold(i64 mine) {
    for (int bit = 16; bit; bit /= 2) mine = Op::of(mine, __shfl_xor_sync(kAllLanes, mine, bit));
    return mine;
  }

  // Consecutive slots for the lanes that want one, from one atomic for the whole warp.
  static GR_FN i64 claim_slot(u64* count, bool wanted) {
    const u32 votes = ballot(wanted);
    if (!votes) return 0;
    const u64 first = lane() == 0 ? atomicAdd(count, static_cast<u64>(__popc(votes))) : 0;
    return __shfl_sync(kAllLanes, first, 0) + votes_before_mine(votes);
  }
};

struct Block {
  static GR_FN int size() { return blockDim.x; }
  static GR_FN int lane() { return threadIdx.x; }
  static GR_FN bool any(bool mine) { return across_warps<Max>(Warp::any(mine)) != 0; }

  template <class Op>
  static GR_FN i64 fold(i64 mine) {
    return across_warps<Op>(Warp::fold<Op>(mine));
  }

  template <class Op>
  static GR_FN i64 across_warps(i64 my_warps) {
    __shared__ i64 of_warp[32];
    if (Warp::lane() == 0) of_warp[lane() / 32] = my_warps;
    __syncthreads();
    i64 folded = Op::identity;
    for (int warp = 0; warp < size() / 32; ++warp) folded = Op::of(folded, of_warp[warp]);
    __syncthreads();
    return folded;
  }
};

// Which block's share of a grid's work this block does.
struct Share {
  u32 block = blockIdx.x;
  GR_FN i64 thread() const { return static_cast<i64>(block) * blockDim.x + threadIdx.x; }
  static GR_FN i64 threads() { return static_cast<i64>(gridDim.x) * blockDim.x; }
};

// Calls work(i) for 0 <= i < count, on a grid of any size. Neighbouring threads take neighbouring items.
template <class Work>
GR_FN void for_each(Share share, i64 count, Work work) {
  for (i64 i = share.thread(); i < count; i += share.threads()) work(i);
}

// The same with whole warps, so that work(i, is_real) may use collectives.
template <class Work>
GR_FN void for_each_in_step(Share share, i64 count, Work work) {
  for (i64 i = share.thread(); i - Warp::lane() < count; i += share.threads()) work(i, i < count);
}

// Several launches in one: calls work(share, phase) for each share of phase 0, then of phase 1, and so on, until it
// returns false, which it must do for all shares of that phase. A phase sees all that the earlier ones wrote.
//
// Blocks draw the shares in order, and wait only for shares that were drawn before. Those belong to blocks that are
// running, so this cannot deadlock, however few blocks the GPU holds at once.
template <class Work>
GR_FN void in_phases(Tickets tickets, Work work) {
  __shared__ u32 ticket;
  for (bool goes_on = true; goes_on;) {
    if (threadIdx.x == 0) {
      ticket = atomicAdd(tickets.taken, 1u);
      for (const u32 earlier = ticket - ticket % gridDim.x; peek(tickets.done) < earlier;) continue;
      __threadfence();
    }
    __syncthreads();
    goes_on = work(Share{ticket % gridDim.x}, static_cast<int>(ticket / gridDim.x));
    __syncthreads();
    if (threadIdx.x == 0) {
      __threadfence();
      atomicAdd(tickets.done, 1u);
    }
  }
}

// `how` is a position in `Reduction` of backend.py.
template <class Work>
GR_FN void with_reduction(i64 how, Work work) {
  if (how == 0) work(Sum{});
  if (how == 1) work(Min{});
  if (how == 2) work(Max{});
}

}  // namespace gr::cuda
