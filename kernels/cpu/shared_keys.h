// The rows of a column whose key occurs again. Each block of rows is first sorted into ranges of hashes, so that a
// range's table then stays in cache.
#pragma once
#include <numeric>
#include <vector>

#include "buffers.h"
#include "workers.h"

namespace gr::cpu {

class SharedKeys {
 public:
  SharedKeys(Workers& workers, const u64* keys, i64 stride, i64 count)
      : workers_(workers),
        bits_(std::clamp(bit_width(count >> 13), 1, 12)),
        ranges_(i64{1} << bits_),
        blocks_((count + kBlock - 1) / kBlock),
        bounds_(blocks_ * (ranges_ + 1)),
        entries_(count),
        rows_before_(ranges_ + 1),
        groups_before_(ranges_ + 1) {
    std::vector<std::vector<u64>> hashes(workers.team_size(count, kBlock));
    workers.for_blocks(count, kBlock, [&](i64 begin, i64 end, int thread) {
      hashes[thread].resize(end - begin);
      sort_block(keys, stride, begin, end, hashes[thread].data());
    });
    std::vector<Table> tables(workers.team_size(ranges_, 1));
    workers.for_blocks(ranges_, count < kBlock ? ranges_ : 1, [&](i64 begin, i64 end, int thread) {
      for (i64 range = begin; range < end; ++range) group(range, tables[thread]);
    });
    std::partial_sum(rows_before_.begin(), rows_before_.end(), rows_before_.begin());
    std::partial_sum(groups_before_.begin(), groups_before_.end(), groups_before_.begin());
  }

  i64 rows() const { return rows_before_.back(); }
  i64 groups() const { return groups_before_.back(); }

  void write(i32* rows, i32* groups) {
    workers_.for_blocks(ranges_, 16, [&](i64 begin, i64 end, int) {
      for (i64 range = begin; range < end; ++range) {
        i64 next = rows_before_[range];
        for_entries(range, rows_before_[range + 1] - next, [&, first = groups_before_[range]](Entry& entry) {
          rows[next] = entry.row, groups[next++] = static_cast<i32>(first + entry.word);
        });
      }
    });
  }

 private:
  static constexpr i64 kBlock = 1 << 16;
  // The word is a hash, which no other key has; and in the end a group.
  struct __attribute__((packed)) Entry {
    u64 word;
    i32 row;
  };
  struct Table {
    std::vector<u32> slots, group_of;
    std::vector<Entry> firsts, found;
  };

  void sort_block(const u64* keys, i64 stride, i64 begin, i64 end, u64* hashes) {
    const int shift = 64 - bits_;
    u32* const bounds = &bounds_[begin / kBlock * (ranges_ + 1)];
    for (i64 row = begin; row < end; ++row) {
      const u64 mixed = keys[row * stride] * 0x9e3779b97f4a7c15;
      ++bounds[(hashes[row - begin] = (mixed ^ mixed >> 32) * 0xbf58476d1ce4e5b9) >> shift];
    }
    std::partial_sum(bounds, bounds + ranges_ + 1, bounds);
    Entry* const entries = &entries_[begin];
    for (i64 i = end - begin - 1; i >= 0; --i) entries[--bounds[hashes[i] >> shift]] = {hashes[i], i32(begin + i)};
  }

  // The first `most` of the range.
  template <class Visit>
  GR_FN void for_entries(i64 range, i64 most, Visit visit) {
    for (i64 block = 0; block < blocks_; ++block) {
      const u32* const bounds = &bounds_[block * (ranges_ + 1) + range];
      Entry* const entries = &entries_[block * kBlock + bounds[0]];
      const i64 count = std::min<i64>(most, bounds[1] - bounds[0]);
      for (i64 i = 0; i < count; ++i) visit(entries[i]);
      most -= count;
    }
  }

  // Leaves the shared rows at the front of their range. Whether a key is new cannot be predicted, so it takes no
  // branch.
  void group(i64 range, Table& table) {
    i64 count = 0;
    for_entries(range, kLargest, [&](Entry&) { ++count; });
    const int bits = std::min(bit_width(count) + 3, std::max(bit_width(count) + 1, 17)), shift = 64 - bits;
    table.slots.assign(size_t{1} << bits, 0), table.group_of.assign(count + 2, 0);
    table.firsts.resize(count + 2), table.found.resize(count + 1);
    u32 *const slots = table.slots.data(), *const group_of = table.group_of.data();
    Entry *const firsts = table.firsts.data(), *const found = table.found.data();
    u32 distinct = 0, groups = 0;
    i64 repeats = 0;
    for_entries(range, count, [&, known = bits_](const Entry entry) {
      u64 slot = entry.word << known >> shift;
      firsts[0].word = entry.word;  // an empty slot points there, and so ends the search too
      while (firsts[slots[slot]].word != entry.word) slot = (slot + 1) & (~u64{0} >> shift);
      const u32 first = slots[slot];
      firsts[distinct + 1] = entry, found[repeats] = {first, entry.row};
      distinct += !first, repeats += !!first;
      slots[slot] = first | (distinct & -u32{!first});
    });
    i64 size = repeats;
    for (i64 i = 0; i < repeats; ++i) {
      const u64 first = found[i].word;
      const u32 is_new = !group_of[first];
      found[size] = {groups, firsts[first].row};
      size += is_new, groups += is_new;
      found[i].word = (group_of[first] |= groups & -is_new) - 1;
    }
    for_entries(range, size, [next = found](Entry& entry) mutable { entry = *next++; });
    rows_before_[range + 1] = size, groups_before_[range + 1] = groups;
  }

  Workers& workers_;
  int bits_;
  i64 ranges_, blocks_;
  std::vector<u32> bounds_;
  Buffer<Entry> entries_;
  std::vector<i64> rows_before_, groups_before_;
};

}  // namespace gr::cpu
