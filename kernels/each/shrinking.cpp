// Vertices leave a graph while a heavy independent set is sought. A vertex's load is its live neighbours' weight.
#include "../steps/each.h"

namespace gr {

// A vertex with more live neighbours tries to replace only one of them, which keeps its work linear.
constexpr i64 kMostTried = 64;

GR_FN bool are_adjacent(Csr graph, Vertex u, Vertex v) {
  i64 low = graph.offsets[u];
  for (i64 length = graph.degree(u); length > 1; length -= length / 2) {
    if (graph.neighbours[low + length / 2] <= v) low += length / 2;
  }
  return graph.neighbours[low] == v;
}

// Marks the neighbours that a listed vertex can replace in any set, at no loss.
GR_EACH(replaceable, Csr graph, Span<const i64> listed, Span<const u8> live, Span<const i64> weight,
        Span<const i64> load, Span<u8> marks) {
  const Vertex v = static_cast<Vertex>(listed[i]);
  const auto is_before = [&](Vertex a, Vertex b) { return load[a] != load[b] ? load[a] < load[b] : a < b; };
  const auto is_worth_trying = [&](Vertex u) {
    if (!live[u] || weight[u] > weight[v]) return false;
    return weight[u] < weight[v] ? load[v] <= load[u] : is_before(v, u);
  };
  const bool outweighs_all = weight[v] >= load[v];
  i64 degree = 0;
  Vertex next = -1;
  if (graph.degree(v) > kMostTried && !outweighs_all) {
    for_each_neighbour<Solo>(graph, v, [&](Vertex u) {
      degree += live[u];
      if (is_worth_trying(u) && (next < 0 || is_before(u, next))) next = u;
    });
  }
  for_each_neighbour<Solo>(graph, v, [&](Vertex u) {
    if ((degree > kMostTried && u != next) || !is_worth_trying(u) || peek(&marks[u])) return;
    i64 spare = weight[v] - weight[u];
    const auto is_too_much = [&](Vertex w) {
      return live[w] && w != u && !are_adjacent(graph, w, u) && (spare -= weight[w]) < 0;
    };
    if (outweighs_all || !any_neighbour<Solo>(graph, v, is_too_much)) poke(&marks[u], u8{1});
  });
}

// Marks the listed vertices whose live neighbours are few, and all adjacent.
GR_EACH(simplicial, Csr graph, Span<const i64> listed, Span<const u8> live, Span<const i64> weight,
        Span<const i64> load, Span<u8> marks) {
  const Vertex v = static_cast<Vertex>(listed[i]);
  i64 degree = 0;
  const auto rules_it_out = [&](Vertex u) {
    return live[u] && (++degree > kMostTried || load[u] + weight[u] < load[v] + weight[v]);
  };
  const auto misses_one = [&](Vertex u) {
    const auto is_missed = [&](Vertex w) { return w > u && live[w] && !are_adjacent(graph, u, w); };
    return live[u] && any_neighbour<Solo>(graph, v, is_missed);
  };
  marks[v] = !any_neighbour<Solo>(graph, v, rules_it_out) && !any_neighbour<Solo>(graph, v, misses_one);
}

// Takes the amount of each listed vertex off the values of its live neighbours, and marks those.
GR_EACH(charge, Csr graph, Span<const i64> listed, Span<const i64> amounts, Span<const u8> live, Span<i64> values,
        Span<u8> touched) {
  for_each_neighbour<Solo>(graph, static_cast<Vertex>(listed[i]), [&](Vertex u) {
    if (!live[u]) return;
    add_to(&values[u], -amounts[i]);
    poke(&touched[u], u8{1});
  });
}

// One sequential sweep. It drops the neighbour of a leaf while there is one, and otherwise the first listed vertex of
// the highest degree from `most` down to `least`. A dropped vertex has degree -1. `leaves` starts with `waiting`.
GR_EACH(peel, Csr graph, Span<const i64> listed, i64 most, i64 least, Span<i32> degree, Span<i32> leaves, i64 waiting) {
  for (i64 place = i;;) {
    Vertex dropped = -1;
    if (waiting) {
      const Vertex leaf = leaves[--waiting];
      if (degree[leaf] == 1) any_neighbour<Solo>(graph, leaf, [&](Vertex u) { return degree[dropped = u] > 0; });
    } else if (most < least) {
      return;
    } else if (place == listed.size) {
      place = 0, --most;
    } else if (degree[listed[place++]] == most) {
      dropped = static_cast<Vertex>(listed[place - 1]);
    }
    if (dropped < 0) continue;
    degree[dropped] = -1;
    for_each_neighbour<Solo>(graph, dropped, [&](Vertex u) {
      if ((degree[u] -= degree[u] > 0) == 1) leaves[waiting++] = u;
    });
  }
}

}  // namespace gr
