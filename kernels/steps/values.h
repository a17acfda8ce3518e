// Values that belong to a vertex: its coin, its rank, its membership of a set, and reductions of them.
#pragma once
#include "portable.h"

namespace gr {

constexpr u64 kGoldenStep = 0x9e3779b97f4a7c15, kFirstMixer = 0xbf58476d1ce4e5b9, kSecondMixer = 0x94d049bb133111eb;

// SplitMix64 at position `code` of the sequence that starts at `key`. Released answers depend on it.
GR_FN u64 splitmix(u64 key, u64 code) {
  u64 mixed = key + code * kGoldenStep;
  mixed = (mixed ^ (mixed >> 30)) * kFirstMixer;
  mixed = (mixed ^ (mixed >> 27)) * kSecondMixer;
  return mixed ^ (mixed >> 31);
}

GR_FN u32 coin(u64 key, u64 code) { return static_cast<u32>(splitmix(key, code) >> 32); }

constexpr int kVertexBits = 31;

// A total order: by key, then by vertex. Without keys it is the order of the vertices.
struct Ranks {
  const u32* keys;
  GR_FN i64 of(Vertex v) const { return (keys ? static_cast<i64>(keys[v]) << kVertexBits : 0) | v; }
};

GR_FN Vertex vertex_of(i64 rank) { return static_cast<Vertex>(rank & ((1LL << kVertexBits) - 1)); }

struct ByteSet {
  const u8* bytes;
  GR_FN bool has(Vertex v) const { return bytes[v]; }
};

struct BitSet {
  const u32* words;
  GR_FN bool has(Vertex v) const { return words[static_cast<u32>(v) >> 5] >> (v & 31) & 1; }
};

struct Sum {
  static constexpr i64 identity = 0;
  static GR_FN i64 of(i64 a, i64 b) { return static_cast<i64>(static_cast<u64>(a) + static_cast<u64>(b)); }
  static GR_FN void into(i64* at, i64 value) { add_to(at, value); }
};

struct Min {
  static constexpr i64 identity = kLargest;
  static GR_FN i64 of(i64 a, i64 b) { return a < b ? a : b; }
  static GR_FN void into(i64* at, i64 value) { lower_to(at, value); }
};

struct Max {
  static constexpr i64 identity = -kLargest - 1;
  static GR_FN i64 of(i64 a, i64 b) { return a > b ? a : b; }
  static GR_FN void into(i64* at, i64 value) { raise_to(at, value); }
};

}  // namespace gr
