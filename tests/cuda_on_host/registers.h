// What the C++ from ptx.py needs. Every register is 64 raw bits. No header is included, to compile quickly.
#pragma once
#include "scheduler.h"

using u8 = unsigned char;
using u16 = unsigned short;
using u32 = unsigned;
using u64 = unsigned long long;
using u128 = unsigned __int128;
using s8 = signed char;
using s16 = short;
using s32 = int;
using s64 = long long;
using s128 = __int128;
using b8 = u8;
using b16 = u16;
using b32 = u32;
using b64 = u64;
using f32 = float;
using f64 = double;
using pred = bool;

template <class T>
inline T as(u64 bits) {
  T value;
  __builtin_memcpy(&value, &bits, sizeof value);
  return value;
}
template <>
inline pred as(u64 bits) {
  return bits != 0;
}

template <class T>
inline u64 bits_of(T value) {
  return static_cast<u64>(value);
}
template <>
inline u64 bits_of(f32 value) {
  return __builtin_bit_cast(u32, value);
}
template <>
inline u64 bits_of(f64 value) {
  return __builtin_bit_cast(u64, value);
}

// A GPU faults where the host would not.
template <class T>
inline T* aligned(u64 address, unsigned count) {
  if (address % (sizeof(T) * count)) __builtin_trap();
  return reinterpret_cast<T*>(address);
}

alignas(64) static char shared_memory[96 << 10];
