// Connected components, by union and find. A parent is never above its child, so a root is its tree's first vertex.
#include "../steps/each.h"

namespace gr {

// It halves the path. Whatever it reads of another thread's work is still an ancestor.
GR_FN Vertex root_of(Span<i32> parents, Vertex v) {
  for (Vertex parent; (parent = peek(&parents[v])) != v;) {
    const Vertex above = peek(&parents[parent]);
    if (above != parent) poke(&parents[v], above);
    v = above;
  }
  return v;
}

// Puts the ends of each edge in one tree.
GR_EACH(join, Span<const i32> sources, Span<const i32> targets, Span<i32> parents) {
  for (Vertex u = sources[i], v = targets[i];;) {
    u = root_of(parents, u), v = root_of(parents, v);
    if (u == v || (u < v ? replace(&parents[v], v, u) : replace(&parents[u], u, v))) return;
  }
}

GR_EACH(find, Span<i32> parents, Span<i32> roots) { roots[i] = root_of(parents, static_cast<Vertex>(i)); }

}  // namespace gr
