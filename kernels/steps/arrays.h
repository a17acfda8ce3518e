// The arrays that a kernel may take on either side. Every field is eight bytes.
#pragma once
#include "per_vertex.h"

namespace gr {

template <class T>
struct Span {
  T* at;
  i64 size;
  GR_FN T& operator[](i64 i) const { return at[i]; }
};

// int32 or int64 values with any stride. All threads take the same branch, so one kernel serves both widths.
struct Column {
  const char* at;
  i64 stride;
  i64 width;
  GR_FN i64 operator[](i64 i) const {
    const char* item = at + i * stride;
    return width == 8 ? *reinterpret_cast<const i64*>(item) : *reinterpret_cast<const i32*>(item);
  }
};

template <>
struct Rows<Column> {
  Column offsets;
  const Vertex* neighbours;
  GR_FN i64 degree(Vertex v) const { return offsets[v + i64{1}] - offsets[v]; }
};
using Csr = Rows<Column>;

}  // namespace gr
