// Columns of labels as the kernels see them: 64-bit words, or Arrow's strings.
#pragma once
#include <cstring>
#include <string_view>

#include "steps/portable.h"

namespace gr::cpu {

struct Words {
  const i64* items;
  i64 stride, count;
  GR_FN u64 operator[](i64 row) const { return static_cast<u64>(items[row * stride]); }
};

// The offsets have been checked: they rise, and stay within the bytes.
template <class Offset>
struct Strings {
  const Offset* offsets;
  const char* bytes;
  i64 count;
  GR_FN std::string_view operator[](i64 row) const {
    return {bytes + offsets[row], static_cast<size_t>(offsets[row + 1] - offsets[row])};
  }
};

template <class T>
GR_FN T load(const char* at) {
  T value;
  std::memcpy(&value, at, sizeof value);
  return value;
}

}  // namespace gr::cpu
