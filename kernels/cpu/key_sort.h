// A stable parallel sort of rows by keys of any length: a radix sort from the top digit, on 64 bits of a key at a time.
#pragma once
#include <vector>

#include "buffers.h"
#include "keys.h"
#include "workers.h"

namespace gr::cpu {

struct SortEntry {
  u64 key;
  u32 row;
};

// `Digits` gives word(row, depth), which are the next 64 bits of a row's key; and goes_on(word, depth).
template <class Digits>
class KeySort {
 public:
  KeySort(Workers& workers, const Digits& digits, i64 count)
      : workers_(workers), digits_(digits), entries_(count), spare_(count) {
    workers.for_blocks(count, kPlainBlock, [&](i64 begin, i64 end, int) {
      for (i64 row = begin; row < end; ++row) entries_[row] = {digits.word(row, 0), static_cast<u32>(row)};
    });
    // All threads split a long range together. Then each takes short ones of its own.
    const i64 longest = std::max(kPlainBlock, count / (4 * workers.team_size(count, kPlainBlock)));
    std::vector<Range> open{{0, count, 0, false}}, short_ones;
    while (!open.empty()) {
      const Range range = open.back();
      open.pop_back();
      range.size() > longest ? split(range, open, true) : short_ones.push_back(range);
    }
    const i64 ranges = static_cast<i64>(short_ones.size());
    workers.for_blocks(ranges, count > kPlainBlock ? 1 + ranges / 1024 : ranges, [&](i64 begin, i64 end, int) {
      std::vector<Range> own(short_ones.begin() + begin, short_ones.begin() + end);
      while (!own.empty()) {
        const Range range = own.back();
        own.pop_back();
        range.size() > kFew ? split(range, own, false) : finish(range, own);
      }
    });
    spare_ = Buffer<SortEntry>();
  }

  const SortEntry& operator[](i64 place) const { return entries_[place]; }

 private:
  static constexpr i64 kFew = 32;
  static constexpr int kWidestDigit = 11;

  struct Range {
    i64 begin, end, depth;
    bool is_in_spare;
    i64 size() const { return end - begin; }
  };

  SortEntry* items_of(const Range& range) const { return (range.is_in_spare ? spare_ : entries_).data() + range.begin; }

  template <class Work>
  void for_parts(i64 count, bool together, Work work) {
    if (!together) return work(0, count, 0);
    workers_.for_blocks(count, kPlainBlock, [&](i64 begin, i64 end, int) { work(begin, end, begin / kPlainBlock); });
  }

  // The range's words are all equal.
  void descend(Range range, std::vector<Range>& open, bool together) {
    SortEntry *const items = items_of(range), *const home = entries_.data() + range.begin;
    const bool goes_on = digits_.goes_on(items->key, range.depth);
    for_parts(range.size(), together, [&](i64 begin, i64 end, i64) {
      for (i64 i = begin; i < end; ++i) {
        if (goes_on && i + 16 < end) digits_.prefetch(items[i + 16].row, items[i + 8].row, range.depth + 1);
        home[i] = {goes_on ? digits_.word(items[i].row, range.depth + 1) : items[i].key, items[i].row};
      }
    });
    if (goes_on) open.push_back({range.begin, range.end, range.depth + 1, false});
  }

  void split(const Range& range, std::vector<Range>& open, bool together) {
    const SortEntry* const items = items_of(range);
    const i64 count = range.size(), parts = together ? (count + kPlainBlock - 1) / kPlainBlock : 1;
    std::vector<std::pair<u64, u64>> bounds(parts);
    for_parts(count, together, [&](i64 begin, i64 end, i64 part) {
      u64 low = ~0ull, high = 0;
      for (i64 i = begin; i < end; ++i) low = std::min(low, items[i].key), high = std::max(high, items[i].key);
      bounds[part] = {low, high};
    });
    u64 low = ~0ull, high = 0;
    for (const auto& each : bounds) low = std::min(low, each.first), high = std::max(high, each.second);
    if (low == high) return descend(range, open, together);

    const int width = std::min(together ? 8 : kWidestDigit, bit_width(count));
    const int shift = std::max(0, bit_width(high - low) - width);
    const i64 digits = static_cast<i64>((high - low) >> shift) + 1;
    std::vector<u32> starts(parts * digits);
    for_parts(count, together, [&](i64 begin, i64 end, i64 part) {
      u32* const own = &starts[part * digits];
      for (i64 i = begin; i < end; ++i) ++own[(items[i].key - low) >> shift];
    });
    // Neighbouring digits with few entries stay one range, which is nearly in order.
    i64 total = 0, pending = 0;
    const auto close = [&](i64 end) {
      if (end > pending) open.push_back({range.begin + pending, range.begin + end, range.depth, !range.is_in_spare});
      pending = end;
    };
    for (i64 digit = 0; digit < digits; ++digit) {
      const i64 first = total;
      for (i64 part = 0; part < parts; ++part) total += std::exchange(starts[part * digits + digit], total);
      if (total - pending > kFew) close(first);
    }
    close(total);
    SortEntry* const target = (range.is_in_spare ? entries_ : spare_).data() + range.begin;
    for_parts(count, together, [&](i64 begin, i64 end, i64 part) {
      u32* const own = &starts[part * digits];
      for (i64 i = begin; i < end; ++i) target[own[(items[i].key - low) >> shift]++] = items[i];
    });
  }

  void finish(const Range& range, std::vector<Range>& open) {
    const SortEntry* const items = items_of(range);
    SortEntry* const home = entries_.data() + range.begin;
    for (i64 i = 0; i < range.size(); ++i) {
      const SortEntry entry = items[i];
      i64 place = i;
      for (; place > 0 && home[place - 1].key > entry.key; --place) home[place] = home[place - 1];
      home[place] = entry;
    }
    for (i64 first = 0, last; first < range.size(); first = last) {
      for (last = first + 1; last < range.size() && home[last].key == home[first].key;) ++last;
      if (last - first > 1) descend({range.begin + first, range.begin + last, range.depth, false}, open, false);
    }
  }

  Workers& workers_;
  const Digits& digits_;
  Buffer<SortEntry> entries_, spare_;
};

// Signed words, and then any ties.
struct WordDigits {
  Words words;
  const u32* ties;
  GR_FN u64 word(i64 row, i64 depth) const { return depth ? ties[row] : words[row] ^ 1ull << 63; }
  GR_FN bool goes_on(u64, i64 depth) const { return ties && !depth; }
  GR_FN void prefetch(i64 far, i64, i64) const { __builtin_prefetch(ties + far); }
};

// Seven bytes, and below them how many are left, up to 8.
template <class Offset>
struct StringDigits {
  Strings<Offset> strings;
  GR_FN u64 word(i64 row, i64 depth) const {
    const std::string_view rest = strings[row].substr(7 * depth);
    if (rest.size() >= 8) return (__builtin_bswap64(load<u64>(rest.data())) & ~0xffull) | 8;
    u64 word = rest.size();
    for (size_t i = 0; i < rest.size(); ++i) word |= u64{static_cast<u8>(rest[i])} << (56 - 8 * i);
    return word;
  }
  GR_FN bool goes_on(u64 word, i64) const { return (word & 0xff) == 8; }
  GR_FN void prefetch(i64 far, i64 near, i64 depth) const {
    __builtin_prefetch(strings.offsets + far), __builtin_prefetch(strings.bytes + strings.offsets[near] + 7 * depth);
  }
};

}  // namespace gr::cpu
