// A phase of `low_message`, for a list of vertices that were undecided not long ago. `limits` and `samples` go by
// degree.
#include "../steps/each.h"

namespace gr {

// As `Coins.draw_series` has it.
GR_FN u32 coin_in_series(Span<const u64> codes, u64 first_code, u64 key, Vertex v, u64 position) {
  return coin(key, (codes.at ? codes[v] : first_code + v) + position * 0xd1b54a32d192ed03ULL);
}

// An item is a listed vertex in one of the phases from `start` on.
GR_EACH(find_marks, Csr rows, Span<const u64> codes, u64 first_code, u64 key, Span<const i64> limits,
        Span<const i64> listed, i64 start, Span<u8> has_mark) {
  const i64 phase = i / listed.size;
  if (peek(&has_mark[phase])) return;
  const Vertex v = listed[i % listed.size];
  if (coin_in_series(codes, first_code, key, v, start + phase) < limits[rows.degree(v)]) poke(&has_mark[phase], u8{1});
}

// A marked vertex's turn becomes twice the phase, and one more if it goes on to speak. `is_asked` notes the arcs.
GR_EACH(ask_around, Csr rows, Span<const u64> codes, u64 first_code, u64 key, Span<const i64> limits,
        Span<const i64> listed, i64 phase, u64 asking_key, Span<const i64> samples, Span<const u8> next_to_a_member,
        Span<u8> is_decided, Span<i64> turns, Span<u8> is_asked) {
  const Vertex v = listed[i];
  if (is_decided[v]) return;
  const i64 degree = rows.degree(v);
  if (coin_in_series(codes, first_code, key, v, phase) >= limits[degree]) return;
  bool is_ruled = false;
  for (i64 draw = 0; draw < samples[degree]; ++draw) {
    const i64 arc = rows.offsets[v] + (coin_in_series(codes, first_code, asking_key, v, draw) * degree >> 32);
    is_ruled |= next_to_a_member[rows.neighbours[arc]];
    if (is_asked.at) is_asked[arc] = 1;
  }
  is_decided[v] = is_ruled;
  turns[v] = 2 * phase + !is_ruled;
}

GR_EACH(contend, Csr rows, Span<const i64> listed, i64 phase, Span<const i64> turns, Span<const u8> vertices,
        Span<u8> members, Span<u8> next_to_a_member, Span<u8> is_decided) {
  const Vertex v = listed[i];
  const auto speaks = [&](Vertex w) { return turns[w] == 2 * phase + 1; };
  if (!speaks(v) ||
      any_neighbour<Solo>(rows, v, [&](Vertex w) { return speaks(w) && rows.degree(w) >= rows.degree(v); })) {
    return;
  }
  members[v] = 1;
  poke(&is_decided[v], u8{1});
  for_each_neighbour<Solo>(rows, v, [&](Vertex w) {
    poke(&next_to_a_member[w], vertices[w]);
    poke(&is_decided[w], u8{1});
  });
}

}  // namespace gr
