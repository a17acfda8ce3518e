// The types that a kernel may take. launch.py reads them from each kernel's signature, and checks and packs
// the arguments accordingly. Every field is eight bytes, and every kernel's first parameter is n.
#pragma once
#include "../steps/per_edge.h"
#include "../steps/per_vertex.h"

#define GR_KERNEL extern "C" __global__ void

namespace gr {

template <class T>
using PerVertex = T*;
template <class T>
using PerVertexOrNull = T*;
template <class T>
using One = T*;

template <class T>
struct Span {
  T* at;
  i64 size;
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

// A user's rows, which may hold anything. A row with an id outside [0, n) is skipped, and sets the flag.
struct Edges {
  Column sources, targets;
  i64 count;
  i64* has_bad_id;
};

// Edges that a kernel appends. The count goes on beyond the capacity.
struct EdgeBuffer {
  Span<Edge> edges;
  u64* count;
};

// Vertices in three bins, by the team that their degree deserves. The bins of threads and of warps share an
// array of n entries from its two ends. The counts stay on the device, so the host need not wait for them.
struct WorkList {
  Vertex* from_front;
  Vertex* from_back;
  Vertex* hubs;
  u64* counts;
};

constexpr int kWarpDegree = 32;
constexpr int kBlockDegree = 1024;

}  // namespace gr
