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

// Room for two lists of vertices that take turns, with three zeroed counts for each turn.
struct WorkLists {
  Vertex* vertices;
  Vertex* hubs;
  i64 most_hubs;
  u64* counts;
};

// Two zeroed counters, for `in_phases`.
struct Tickets {
  u32* taken;
  u32* done;
};

}  // namespace gr
