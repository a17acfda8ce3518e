// Greedy by rank on an adjacency: in each stage, parallel rounds while they make headway, and then a sweep.
#pragma once
#include "label_order.h"
#include "turns.h"

namespace gr::cpu {

// Decides the vertices whose level is in [low, high], once all earlier ones are decided.
template <class Offset>
void decide_stage(Workers& workers, Rows<Offset> rows, i64 n, Ranks ranks, u8 low, u8 high, u8* levels,
                  Buffer<Vertex>& waiting, Buffer<Vertex>& spare) {
  // Listed before anything is decided: the scan reads bytes in bulk, which must not race with writes.
  SharedList<Vertex> stage(waiting.data(), n);
  workers.for_blocks(n, kPlainBlock / 2, [&](i64 begin, i64 end, int) {
    Vertex listed[kPlainBlock / 2];
    stage.append(listed, list_between(levels, begin, end, low, high, listed));
  });
  i64 count = stage.size();
  for (i64 before = kLargest; worth_another_round(before, count);) {
    SharedList<Vertex> still_waiting(spare.data(), count);
    workers.for_blocks(count, kRowBlock / 4, [&](i64 begin, i64 end, int) {
      Appender<Vertex> appender(still_waiting);
      visit_rows(rows, waiting.data() + begin, end - begin, [&appender, rows, ranks, levels](Vertex v) {
        appender.add_if(!try_to_decide<Solo>(rows, v, ranks, levels), v);
      });
    });
    std::swap(waiting, spare);
    before = std::exchange(count, still_waiting.size());
  }
  sort_by_rank(workers, waiting.data(), count, ranks);
  visit_rows(rows, waiting.data(), count, [&](Vertex v) {
    if (levels[v] != kOut) mark_neighbours<Solo>(rows, v, levels, kOut);
    workers.tick();
  });
}

template <class Offset>
void greedy_independent(Workers& workers, Rows<Offset> rows, i64 n, Ranks ranks, const u8* among, u8* members) {
  if (!ranks.keys) return greedy_in_label_order(workers, rows, n, among, members);
  u8* levels = members;
  Buffer<Vertex> waiting(n), spare(n);
  assign_levels(workers, n, ranks, among, levels);
  for_stages(256 / (mean_degree(rows, n) + 1),
             [&](u8 low, u8 high) { decide_stage(workers, rows, n, ranks, low, high, levels, waiting, spare); });
  workers.for_blocks(n, 4 * kPlainBlock, [=](i64 begin, i64 end, int) {
    std::transform(levels + begin, levels + end, members + begin, [](u8 level) -> u8 { return level != kOut; });
  });
}

}  // namespace gr::cpu
