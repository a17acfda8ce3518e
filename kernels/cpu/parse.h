// A parallel parser for the plainest and largest text files: lines that begin with two decimal numbers.
// It gives up at anything else, and the general reader takes over.
#pragma once
#include <cstring>
#include <limits>
#include <numeric>
#include <vector>

#include "workers.h"

namespace gr::cpu {

class PairParser {
 public:
  // A line may have up to `most_fields`, of which only the first two are read.
  PairParser(Workers& workers, const char* text, i64 size, char delimiter, i64 most_fields)
      : workers_(workers), text_(text), size_(size), delimiter_(delimiter), most_fields_(most_fields) {
    while (size_ && text_[size_ - 1] == '\n') --size_;
    rows_before_.assign((size_ + kBlock - 1) / kBlock + 1, 0);
    workers.for_blocks(size_, kBlock, [&](i64 begin, i64 end, int) {
      // A block has the lines that begin in it.
      rows_before_[begin / kBlock + 1] = (begin == 0) + line_ends(std::max<i64>(begin - 1, 0), end - 1);
    });
    std::partial_sum(rows_before_.begin(), rows_before_.end(), rows_before_.begin());
  }

  i64 rows() const { return rows_before_.back(); }

  // False if a line is not plain, or a number does not fit.
  template <class Id>
  bool parse(Id* ids) const {
    std::atomic<bool> is_plain{true};
    workers_.for_blocks(size_, kBlock, [&](i64 begin, i64, int) {
      const i64 first = rows_before_[begin / kBlock], last = rows_before_[begin / kBlock + 1];
      if (first == last || !is_plain.load(std::memory_order_relaxed)) return;
      const char* at =
          begin ? static_cast<const char*>(std::memchr(text_ + begin - 1, '\n', size_ - begin + 1)) + 1 : text_;
      if (!parse_lines(at, ids + 2 * first, ids + 2 * last)) is_plain = false;
    });
    return is_plain;
  }

 private:
  static constexpr i64 kBlock = 1 << 18;

  i64 line_ends(i64 begin, i64 end) const {
    i64 count = 0;
    for (; begin < end; begin += 240) {  // a byte counts them, so that the loop uses whole vectors
      u8 in_part = 0;
      for (i64 i = begin; i < std::min(end, begin + 240); ++i) in_part += text_[i] == '\n';
      count += in_part;
    }
    return count;
  }

  template <class Id>
  bool parse_lines(const char* at, Id* ids, Id* ids_end) const {
    const char* const end = text_ + size_;
    const char delimiter = delimiter_;
    for (; ids < ids_end; ids += 2, ++at) {
      u64 u, v;
      if (!number(at, end, u) || at == end || *at++ != delimiter || !number(at, end, v)) return false;
      if ((u | v) > static_cast<u64>(std::numeric_limits<Id>::max())) return false;
      ids[0] = static_cast<Id>(u), ids[1] = static_cast<Id>(v);
      if (at == end || *at == '\n') continue;
      if (*at != delimiter) return false;
      for (i64 fields = 2; at < end && *at != '\n'; ++at) {
        if (*at == '"' || (fields += *at == delimiter) > most_fields_) return false;
      }
    }
    return true;
  }

  // As Python would print it: 007 is a name.
  static GR_FN bool number(const char*& at, const char* end, u64& value) {
    const char* const first = at;
    value = 0;
    if (end - at >= 8) {
      // Up to eight digits at once. They move to the top of the word, and neighbours then combine in three steps.
      u64 word;
      std::memcpy(&word, at, 8);
      word ^= 0x3030303030303030;
      const u64 is_no_digit = ((word + 0x0606060606060606) | word) & 0xf0f0f0f0f0f0f0f0;
      const int digits = is_no_digit ? __builtin_ctzll(is_no_digit) / 8 : 8;
      if (digits == 0) return false;
      word <<= 8 * (8 - digits);
      word = (word * 10 + (word >> 8)) & 0x00ff00ff00ff00ff;
      word = (word * 100 + (word >> 16)) & 0x0000ffff0000ffff;
      value = (word * 10000 + (word >> 32)) & 0xffffffff;
      at += digits;
      if (digits < 8) return *first != '0' || digits == 1;
    }
    for (; at < end && *at >= '0' && *at <= '9'; ++at) value = 10 * value + (*at - '0');
    return at > first && at - first <= 19 && (*first != '0' || at - first == 1);
  }

  Workers& workers_;
  const char* text_;
  i64 size_;
  char delimiter_;
  i64 most_fields_;
  std::vector<i64> rows_before_;
};

}  // namespace gr::cpu
