// From an edge list to a CSR graph with sorted rows and no loops or repeats.
//
// The arcs are dealt into buckets of consecutive rows. Each bucket is then sorted on its own, in cache.
#pragma once
#include <numeric>

#include "edge_list.h"
#include "radix_sort.h"
#include "sets.h"

namespace gr::cpu {

// An arc is its row within the bucket, followed by the bits of its head.
struct ArcLayout {
  ArcLayout(i64 n, i64 edges)
      : vertex_bits(bit_width(std::max<i64>(n, 1) - 1)),
        row_bits(std::max(0, vertex_bits - std::min(10, bit_width(edges / 4096)))) {}
  int bits() const { return row_bits + vertex_bits; }
  u64 bucket_of(u64 tail) const { return tail >> row_bits; }
  u64 arc(u64 tail, u64 head) const { return (tail & ((u64{1} << row_bits) - 1)) << vertex_bits | head; }
  i64 row_of(u64 arc) const { return static_cast<i64>(arc >> vertex_bits); }
  Vertex head_of(u64 arc) const { return static_cast<Vertex>(arc & ((u64{1} << vertex_bits) - 1)); }

  int vertex_bits, row_bits;
};

// `Arc` is an unsigned type that holds the layout's bits. A narrow one halves the memory that is moved.
template <class Arc>
class AdjacencyBuilder {
 public:
  // `renumbered`, if not null, maps each of the `ids` to one of the n vertices.
  AdjacencyBuilder(Workers& workers, ArcLayout layout, const EdgeList& edges, i64 ids, const Vertex* renumbered, i64 n)
      : workers_(workers), layout_(layout), n_(n), buckets_(layout.bucket_of(n) + 1) {
    deal(edges, ids, renumbered);
    sort_buckets();
  }

  i64 arc_count() const { return row_starts_.back(); }

  template <class Offset>
  void write(Offset* offsets, Vertex* neighbours) const {
    workers_.for_blocks(buckets_, 1, [&](i64 bucket, i64, int) {
      const ArcLayout layout = layout_;
      const Arc* arcs = arcs_.data() + dealt_starts_[bucket];
      const i64 start = row_starts_[bucket], count = row_starts_[bucket + 1] - start;
      const i64 first = std::min(n_, bucket << layout.row_bits), last = std::min(n_, (bucket + 1) << layout.row_bits);
      std::fill(offsets + first, offsets + last, Offset{0});
      for (i64 i = 0; i < count; ++i) {
        neighbours[start + i] = layout.head_of(arcs[i]);
        ++offsets[first + layout.row_of(arcs[i])];
      }
      std::exclusive_scan(offsets + first, offsets + last, offsets + first, static_cast<Offset>(start));
    });
    offsets[n_] = static_cast<Offset>(arc_count());
  }

 private:
  void deal(const EdgeList& edges, i64 ids, const Vertex* renumbered) {
    const i64 slice = std::max(kPlainBlock, edges.count / 256 + 1);
    const i64 slices = (edges.count + slice - 1) / slice;
    const auto for_arcs = [&](auto visit) {
      workers_.for_blocks(edges.count, slice, [&](i64 begin, i64 end, int) {
        const i64 first_cursor = begin / slice * buckets_;
        const ArcLayout layout = layout_;
        for_batches(edges, begin, end, ids, [&](Edge* batch, i64 count) {
          for (i64 row = 0; renumbered && row < count; ++row) {
            batch[row] = {renumbered[batch[row].u], renumbered[batch[row].v]};
          }
          for (i64 row = 0; row < count; ++row) {
            const u64 u = batch[row].u, v = batch[row].v;
            if (std::max(u, v) >= static_cast<u64>(n_)) throw BadId();
            if (u == v) continue;
            visit(first_cursor + layout.bucket_of(u), layout.arc(u, v));
            visit(first_cursor + layout.bucket_of(v), layout.arc(v, u));
          }
        });
      });
    };

    std::vector<i64> cursors(slices * buckets_), ends(slices * buckets_);
    for_arcs([&](i64 cursor, u64) { ++ends[cursor]; });
    dealt_starts_.assign(buckets_ + 1, 0);
    for (i64 bucket = 0, total = 0; bucket < buckets_; ++bucket) {
      for (i64 cursor = bucket; cursor < slices * buckets_; cursor += buckets_) {
        cursors[cursor] = total;
        ends[cursor] = total += ends[cursor];
      }
      dealt_starts_[bucket + 1] = total;
    }
    arcs_ = Buffer<Arc>(dealt_starts_.back());
    // The two checks fail only if the list changed since it was counted.
    for_arcs([&](i64 cursor, u64 arc) {
      if (cursors[cursor] == ends[cursor]) throw BadId();
      arcs_[cursors[cursor]++] = static_cast<Arc>(arc);
    });
    if (cursors != ends) throw BadId();
  }

  void sort_buckets() {
    row_starts_.assign(buckets_ + 1, 0);
    workers_.for_blocks(buckets_, 1, [&](i64 bucket, i64, int) {
      Arc* arcs = arcs_.data() + dealt_starts_[bucket];
      const i64 count = dealt_starts_[bucket + 1] - dealt_starts_[bucket];
      Workers alone(1, [] {});
      radix_sort(alone, arcs, count, layout_.bits(), [](Arc arc) { return arc; });
      row_starts_[bucket + 1] = std::unique(arcs, arcs + count) - arcs;
    });
    std::partial_sum(row_starts_.begin(), row_starts_.end(), row_starts_.begin());
  }

  Workers& workers_;
  ArcLayout layout_;
  i64 n_, buckets_;
  Buffer<Arc> arcs_;
  std::vector<i64> dealt_starts_, row_starts_;  // of each bucket: in arcs_, and in the finished graph
};

}  // namespace gr::cpu
