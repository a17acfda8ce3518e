// A stable parallel sort by short integer keys, from the lowest digit.
#pragma once
#include <vector>

#include "buffers.h"
#include "workers.h"

namespace gr::cpu {

constexpr i64 kFewToSort = 512;

// key(item) has at most `bits` bits.
template <class T, class Key>
void radix_sort(Workers& workers, T* items, i64 count, int bits, Key key) {
  constexpr int kWidestDigit = 11;
  if (count < kFewToSort) return std::stable_sort(items, items + count, [&](T a, T b) { return key(a) < key(b); });
  const int passes = (bits + kWidestDigit - 1) / kWidestDigit, parts = workers.team_size(count, kPlainBlock / 4);
  const i64 length = (count + parts - 1) / parts;
  Buffer<T> spare(count);
  T *from = items, *to = spare.data();
  for (int pass = 0; pass < passes; ++pass) {
    const int width = (bits + passes - 1) / passes;
    const auto digit = [=](T item) { return static_cast<u64>(key(item)) >> (pass * width) & ((1 << width) - 1); };
    std::vector<i64> starts(i64{parts} << width);
    const auto for_items = [&](auto work) {
      workers.for_blocks(count, length, [&](i64 begin, i64 end, int) {
        std::for_each(from + begin, from + end,
                      [=, own = &starts[begin / length << width]](T item) { work(own[digit(item)], item); });
      });
    };
    for_items([](i64& counted, T) { ++counted; });
    i64 total = 0, most = 0;
    for (i64 d = 0, before = 0; d < 1 << width; ++d, most = std::max(most, total - std::exchange(before, total))) {
      for (i64 part = 0; part < parts; ++part) total += std::exchange(starts[(part << width) + d], total);
    }
    if (most == count) continue;
    for_items([to](i64& next, T item) { to[next++] = item; });
    std::swap(from, to);
    workers.tick(count);
  }
  if (from != items) std::copy_n(from, count, items);
}

}  // namespace gr::cpu
