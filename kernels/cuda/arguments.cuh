// The types that a kernel may take. launch.py reads them from each kernel's signature, and checks and packs
// the arguments accordingly. Every field is eight bytes, and every kernel's first parameter is n.
#pragma once
#include "../steps/arrays.h"
#include "../steps/per_edge.h"

#define GR_KERNEL extern "C" __global__ void

namespace gr {

template <class T>
using PerVertex = T*;
template <class T>
using PerVertexOrNull = T*;
template <class T>
using One = T*;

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
