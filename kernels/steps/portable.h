// What lets the headers in this folder compile both on the host and under NVRTC, which has no standard
// library: integer types, and memory accesses that other threads may race with.
#pragma once

#ifdef __CUDACC__
#define GR_FN __device__ __forceinline__
#else
#define GR_FN inline __attribute__((always_inline))
#endif

namespace gr {

using u8 = unsigned char;
using i32 = int;
using u32 = unsigned int;
using i64 = long long;
using u64 = unsigned long long;
using f32 = float;
using f64 = double;
using Vertex = i32;

constexpr i64 kLargest = 0x7fffffffffffffffLL;

// All of these are relaxed: a step's answer never depends on the order in which threads see writes.
#ifdef __CUDACC__

template <class T>
GR_FN T peek(const T* at) {
  return *static_cast<const volatile T*>(at);
}
template <class T>
GR_FN void poke(T* at, T value) {
  *static_cast<volatile T*>(at) = value;
}
GR_FN void add_to(i64* at, i64 value) { atomicAdd(reinterpret_cast<u64*>(at), static_cast<u64>(value)); }
GR_FN void lower_to(i64* at, i64 value) { atomicMin(at, value); }
GR_FN void raise_to(i64* at, i64 value) { atomicMax(at, value); }
GR_FN bool replace(i32* at, i32 expected, i32 value) { return atomicCAS(at, expected, value) == expected; }

#else

template <class T>
GR_FN T peek(const T* at) {
  return __atomic_load_n(at, __ATOMIC_RELAXED);
}
template <class T>
GR_FN void poke(T* at, T value) {
  __atomic_store_n(at, value, __ATOMIC_RELAXED);
}
template <class T>
GR_FN bool replace(T* at, T expected, T value) {
  return __atomic_compare_exchange_n(at, &expected, value, false, __ATOMIC_RELAXED, __ATOMIC_RELAXED);
}
GR_FN void add_to(i64* at, i64 value) { __atomic_fetch_add(at, value, __ATOMIC_RELAXED); }
GR_FN void lower_to(i64* at, i64 value) {
  for (i64 seen = peek(at); value < seen && !replace(at, seen, value);) seen = peek(at);
}
GR_FN void raise_to(i64* at, i64 value) {
  for (i64 seen = peek(at); value > seen && !replace(at, seen, value);) seen = peek(at);
}

#endif

}  // namespace gr
