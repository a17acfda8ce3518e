// From an edge list to a CSR graph with sorted rows and no loops or repeats.
//
// The arcs are dealt into buckets of consecutive rows. Each bucket is then sorted on its own, in cache.
#pragma once
#include <numeric>

#include "edge_list.h"
#include "sets.h"

namespace gr::cpu {

class AdjacencyBuilder {
 public:
  // `renumbered`, if not null, maps each of the `ids` to one of the n vertices.
  AdjacencyBuilder(Workers& workers, const EdgeList& edges, i64 ids, const Vertex* renumbered, i64 n)
      : workers_(workers), n_(n), vertex_bits_(bit_width(n)) {
    const int bucket_bits = std::min(10, bit_width(edges.count / 4096));
    row_bits_ = std::max(0, vertex_bits_ - bucket_bits);
    buckets_ = (n >> row_bits_) + 1;
    deal(edges, ids, renumbered);
    sort_buckets();
  }

  i64 arc_count() const { return row_starts_.back(); }

  template <class Offset>
  void write(Offset* offsets, Vertex* neighbours) const {
    workers_.for_blocks(buckets_, 1, [&](i64 bucket, i64, int) {
      const u64* arcs = arcs_.data() + dealt_starts_[bucket];
      const i64 start = row_starts_[bucket], count = row_starts_[bucket + 1] - start;
      const i64 first = std::min(n_, bucket << row_bits_), last = std::min(n_, (bucket + 1) << row_bits_);
      std::fill(offsets + first, offsets + last, Offset{0});
      for (i64 i = 0; i < count; ++i) {
        neighbours[start + i] = static_cast<Vertex>(arcs[i] & ((u64{1} << vertex_bits_) - 1));
        ++offsets[arcs[i] >> vertex_bits_];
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
        const int row_bits = row_bits_, vertex_bits = vertex_bits_;
        for_batches(edges, begin, end, ids, [&](Edge* batch, i64 count) {
          for (i64 row = 0; renumbered && row < count; ++row) {
            batch[row] = {renumbered[batch[row].u], renumbered[batch[row].v]};
          }
          for (i64 row = 0; row < count; ++row) {
            const u64 u = batch[row].u, v = batch[row].v;
            if (std::max(u, v) >= static_cast<u64>(n_)) throw BadId();
            if (u == v) continue;
            visit(first_cursor + (u >> row_bits), u << vertex_bits | v);
            visit(first_cursor + (v >> row_bits), v << vertex_bits | u);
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
    arcs_ = Buffer<u64>(dealt_starts_.back());
    // The two checks fail only if the list changed since it was counted.
    for_arcs([&](i64 cursor, u64 arc) {
      if (cursors[cursor] == ends[cursor]) throw BadId();
      arcs_[cursors[cursor]++] = arc;
    });
    if (cursors != ends) throw BadId();
  }

  void sort_buckets() {
    row_starts_.assign(buckets_ + 1, 0);
    const int bits = row_bits_ + vertex_bits_;
    workers_.for_blocks(buckets_, 1, [&](i64 bucket, i64, int) {
      u64* arcs = arcs_.data() + dealt_starts_[bucket];
      const i64 count = dealt_starts_[bucket + 1] - dealt_starts_[bucket];
      radix_sort(arcs, count, bits, [bits](u64 arc) { return arc & ((u64{1} << bits) - 1); }, [] {});
      row_starts_[bucket + 1] = std::unique(arcs, arcs + count) - arcs;
    });
    std::partial_sum(row_starts_.begin(), row_starts_.end(), row_starts_.begin());
  }

  Workers& workers_;
  i64 n_, buckets_;
  int vertex_bits_, row_bits_;                  // a bucket has 2^row_bits_ rows
  Buffer<u64> arcs_;                            // tail << vertex_bits_ | head
  std::vector<i64> dealt_starts_, row_starts_;  // of each bucket: in arcs_, and in the finished graph
};

}  // namespace gr::cpu
