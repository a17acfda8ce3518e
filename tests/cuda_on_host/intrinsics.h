// What lets the host compiler, and so its sanitizers, take a .cu file as it is.
#pragma once
#include <utility>

#include "scheduler.h"

#define __global__
#define __shared__ static thread_local

namespace simt {

struct Index {
  unsigned x;
};

template <class... Parameters, std::size_t... Positions>
void call(void (*kernel)(Parameters...), void** arguments, std::index_sequence<Positions...>) {
  kernel(*static_cast<Parameters*>(arguments[Positions])...);
}

template <class... Parameters>
void call(void (*kernel)(Parameters...), void** arguments) {
  call(kernel, arguments, std::index_sequence_for<Parameters...>{});
}

}  // namespace simt

#define threadIdx (simt::Index{simt::place().thread})
#define blockIdx (simt::Index{simt::place().block})
#define blockDim (simt::Index{simt::place().block_size})
#define gridDim (simt::Index{simt::place().grid_size})

#define SIMT_EXPORT(name, kernel)                                                                     \
  extern "C" __attribute__((visibility("default"))) void launch_##name(unsigned grid, unsigned block, \
                                                                       void** arguments) {            \
    simt::launch([](void** packed) { simt::call(kernel, packed); }, true, grid, block, arguments);    \
  }

inline void __syncthreads() { simt::sync_block(); }
// The thread sanitizer does not understand fences, so each is a link in one chain of atomics.
inline void __threadfence() {
  static int chain;
  __atomic_fetch_add(&chain, 0, __ATOMIC_ACQ_REL);
}
inline unsigned __ballot_sync(unsigned mask, bool vote) { return simt::ballot(mask, vote); }
inline int __popc(unsigned bits) { return __builtin_popcount(bits); }

template <class T>
T __shfl_sync(unsigned mask, T value, unsigned lane) {
  return static_cast<T>(simt::shuffle(mask, value, lane % 32));
}

template <class T>
T __shfl_xor_sync(unsigned mask, T value, unsigned bits) {
  return __shfl_sync(mask, value, threadIdx.x ^ bits);
}

template <class T>
T atomicAdd(T* at, T value) {
  return __atomic_fetch_add(at, value, __ATOMIC_RELAXED);
}
