// The extension module gpuruling.kernels._native. gpuruling/ground/backend.py says what each step returns.
#include <nanobind/stl/string.h>
#include <pthread.h>

#include "arrays.h"
#include "build.h"
#include "census.h"
#include "coins.h"
#include "each.h"
#include "edge_greedy.h"
#include "far_greedy.h"
#include "host_steps.h"
#include "row_greedy.h"
#include "spanner.h"

namespace gr::cpu {

void define_implied_steps(nb::module_& module);

namespace {

int default_threads() {
#ifdef _OPENMP
  return omp_get_max_threads();
#else
  return 1;
#endif
}

Output<Edge> room_for_rows(i64 capacity) {
  require(capacity >= 0 && capacity < kLargest / 2, "impossible capacity");
  return {2 * capacity, "int32"};
}

object py_coins(int threads, u64 key, handle codes, u64 first_code, i64 n) {
  const u64* listed = optional_items_of<u64>(codes, n);
  Output<u32> coins(n, "uint32");
  without_gil([&] {
    hire(threads).for_blocks(n, kPlainBlock, [&](i64 begin, i64 end, int) {
      draw_coins(key, listed ? listed + begin : nullptr, first_code + begin, end - begin, coins.items + begin);
    });
  });
  return coins.array;
}

object py_occurring(int threads, handle source) {
  const EdgeList edges = edge_list_of(source);
  const i64 limit = vertex_count_of(source);
  Workers workers = hire(threads);
  const Census census = without_gil([&] { return Census(workers, edges, limit); });
  Output<u8> occurring(census.n(), "bool");
  without_gil([&] { unpack(workers, occurring.items, census.n(), [&](i64 index) { return census.word(index); }); });
  return occurring.array;
}

object py_packed(int threads, const nb::list& chunks, i64 rows) {
  Output<Edge> table = room_for_rows(rows);
  Workers workers = hire(threads);
  Edge* next = table.items;
  for (const handle chunk : chunks) {
    const EdgeList edges = edge_list_of(chunk);
    require((rows -= edges.count) >= 0, "a kernel was given too many rows");
    nb::gil_scoped_release released;
    workers.for_blocks(edges.count, kHugePage / sizeof(Edge), [&](i64 begin, i64 end, int) {
      for_batches(edges, begin, end, i64{1} << kVertexBits,
                  [place = next + begin](Edge* batch, i64 count) mutable { place = std::copy_n(batch, count, place); });
    });
    next += edges.count;
  }
  return table.array;
}

object py_build(int threads, handle source, handle renumbered, i64 n) {
  const EdgeList edges = edge_list_of(source);
  const i64 ids = vertex_count_of(source);
  require(n >= 0 && n <= ids, "a graph cannot have more vertices than ids");
  const Vertex* vertex_of_id = optional_items_of<Vertex>(renumbered, ids);
  Workers workers = hire(threads);
  const ArcLayout layout(n, edges.count);
  const auto build = [&](auto arc) {
    using Builder = AdjacencyBuilder<decltype(arc)>;
    const auto builder = without_gil([&] { return Builder(workers, layout, edges, ids, vertex_of_id, n); });
    Output<Vertex> neighbours(builder.arc_count(), "int32");
    const auto finish = [&](auto offsets) {
      without_gil([&] { builder.write(offsets.items, neighbours.items); });
      return nb::make_tuple(offsets.array, neighbours.array);
    };
    return builder.arc_count() >> 31 ? finish(Output<i64>(n + 1, "int64")) : finish(Output<i32>(n + 1, "int32"));
  };
  return layout.bits() <= 32 ? build(u32{}) : build(u64{});
}

object py_spread(int threads, handle source, handle senders, handle receivers) {
  const i64 n = vertex_count_of(source);
  const u8 *from = set_of(senders, n), *to = set_of(receivers, n);
  Output<u8> reached(n, "bool");
  Workers workers = hire(threads);
  with_source(source, n, [&](auto graph) {
    nb::gil_scoped_release released;
    spread(workers, graph, n, from, to, reached.items);
  });
  return reached.array;
}

object py_spread_and_narrow(int threads, handle source, handle senders, handle receivers, i64 capacity, bool counts) {
  const EdgeList edges = edge_list_of(source);
  const i64 n = vertex_count_of(source);
  const u8 *from = set_of(senders, n), *to = set_of(receivers, n);
  Output<u8> reached(n, "bool"), absent(counts ? n : 0, "bool");
  Output<Edge> ends = room_for_rows(capacity);
  SharedList<Edge> unheard(ends.items, capacity);
  Workers workers = hire(threads);
  const bool has_all = without_gil([&] {
    EdgeSpread pass(workers, edges, n, from, to);
    const bool is_narrowed = pass.run(counts &= pass.can_count(), &unheard);
    pass.write_reached(reached.items);
    if (counts) pass.write_absent(absent.items);
    return is_narrowed;
  });
  return nb::make_tuple(reached.array, has_all ? ends.array : nb::none(), unheard.size(),
                        counts ? absent.array : nb::none());
}

object py_reduce(int threads, handle source, const std::string& how, handle values, handle senders, handle receivers) {
  require(how == "sum" || how == "min" || how == "max", "unknown reduction");
  const i64 n = vertex_count_of(source);
  const i64* sent = items_of<i64>(values, n);
  const u8 *from = set_of(senders, n), *to = set_of(receivers, n);
  Output<i64> reduced(n, "int64");
  Workers workers = hire(threads);
  with_source(source, n, [&](auto graph) {
    nb::gil_scoped_release released;
    if (how == "sum") reduce<Sum>(workers, graph, n, sent, from, to, reduced.items);
    if (how == "min") reduce<Min>(workers, graph, n, sent, from, to, reduced.items);
    if (how == "max") reduce<Max>(workers, graph, n, sent, from, to, reduced.items);
  });
  return reduced.array;
}

object py_gather(int threads, handle source, handle among, i64 capacity) {
  const i64 n = vertex_count_of(source);
  const u8* inside = set_of(among, n);
  Output<Edge> ends = room_for_rows(capacity);
  SharedList<Edge> gathered(ends.items, capacity);
  Workers workers = hire(threads);
  with_source(source, n, [&](auto graph) {
    nb::gil_scoped_release released;
    gather(workers, graph, n, inside, gathered);
  });
  return nb::make_tuple(ends.array, gathered.size());
}

object py_greedy(int threads, handle source, handle keys, handle among, handle through, i64 distance, handle series) {
  const i64 n = vertex_count_of(source);
  const Ranks ranks{optional_items_of<u32>(keys, n)};
  const u8 *candidates = set_of(among, n), *passable = set_of(through, n);
  require(distance == 1 || (distance > 1 && !is_edge_list(source)), "greedy cannot keep this distance here");
  std::optional<CoinSeries> coins;
  if (!series.is_none()) coins = CoinSeries{nb::cast<u64>(series[0]), nb::cast<u64>(series[1])};
  Output<u8> members(n, "bool");
  Workers workers = hire(threads);
  if (is_edge_list(source)) {
    const EdgeList edges = edge_list_of(source);
    nb::gil_scoped_release released;
    greedy(workers, edges, n, ranks, coins, candidates, members.items);
  } else {
    with_rows(source, n, [&](auto rows) {
      nb::gil_scoped_release released;
      if (distance == 1) return greedy_independent(workers, rows, n, ranks, coins, candidates, members.items);
      FarGreedy(workers, rows, n, passable)
          .run(ranks, candidates, static_cast<u32>(std::min(distance, n + 2)), members.items);
    });
  }
  return members.array;
}

object py_nearest(int threads, handle source, handle keys, handle sources, handle through, i64 most_hops) {
  const i64 n = vertex_count_of(source);
  const Ranks ranks{optional_items_of<u32>(keys, n)};
  const u8 *starts = set_of(sources, n), *passable = set_of(through, n);
  Output<i64> ranks_found(n, "int64");
  Output<i32> hops(n, "int32");
  Workers workers = hire(threads);
  with_rows(source, n, [&](auto rows) {
    nb::gil_scoped_release released;
    nearest(workers, rows, n, ranks, starts, most_hops, Search{ranks_found.items, hops.items, passable});
  });
  return nb::make_tuple(ranks_found.array, hops.array);
}

object py_span(int threads, handle spanner, handle rows, i64 stretch) {
  const EdgeList kept = edge_list_of(spanner), offered = edge_list_of(rows);
  const i64 n = vertex_count_of(rows);
  Output<u8> is_needed(offered.count, "bool");
  Workers workers = hire(threads);
  without_gil([&] { span(workers, kept, offered, n, stretch, is_needed.items); });
  return is_needed.array;
}

object py_listed(int threads, handle vertices, i64 n) {
  const u8* set = set_of(vertices, n);
  Workers workers = hire(threads);
  std::vector<i64> starts((n + kPlainBlock - 1) / kPlainBlock + 1);
  const auto for_blocks = [&](auto work) {
    nb::gil_scoped_release released;
    workers.for_blocks(n, kPlainBlock,
                       [&](i64 begin, i64 end, int) { work(begin, end, &starts[begin / kPlainBlock]); });
  };
  for_blocks([&](i64 begin, i64 end, i64* start) { start[1] = count_members(set, begin, end); });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  Output<i64> listed(starts.back(), "int64");
  for_blocks([&](i64 begin, i64 end, i64* start) { list_members(set, begin, end, listed.items + *start); });
  return listed.array;
}

// Returns what is in use afterwards.
int limit_vectors(int widest) {
  return vectors_in_use = std::min(widest_vectors(), static_cast<Vectors>(std::clamp(widest, 0, 2)));
}

}  // namespace
}  // namespace gr::cpu

NB_MODULE(_native, module) {
  using namespace gr::cpu;
  using nb::arg;
  nb::exception<BadId>(module, "BadId");
  module.def("default_threads", default_threads);
  module.def("coins", py_coins, arg(), arg(), arg().none(), arg(), arg());
  module.def("occurring", py_occurring);
  module.def("packed", py_packed);
  module.def("build", py_build, arg(), arg(), arg().none(), arg());
  module.def("spread", py_spread);
  module.def("spread_and_narrow", py_spread_and_narrow);
  module.def("reduce", py_reduce);
  module.def("span", py_span);
  module.def("listed", py_listed);
  module.def("each", [](int threads, const std::string& step, gr::i64 count, const nb::tuple& arguments) {
    known_steps.at(step)(threads, count, arguments);
  });
  define_host_steps(module);
  define_implied_steps(module);
  module.def("limit_vectors", limit_vectors);
  module.def("gather", py_gather);
  module.def("greedy", py_greedy, arg(), arg(), arg().none(), arg(), arg(), arg(), arg().none());
  module.def("nearest", py_nearest, arg(), arg(), arg().none(), arg(), arg(), arg());
#if defined(_OPENMP) && !defined(__clang__) && __GNUC__ >= 9
  // A forked child would wait for ever for GCC's pooled threads, which do not follow it.
  pthread_atfork([] { omp_pause_resource_all(omp_pause_soft); }, nullptr, nullptr);
#endif
}
