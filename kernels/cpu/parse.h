// A parallel parser for the plainest and largest text files: lines that begin with two decimal numbers.
// It gives up at anything else, and the general reader takes over.
#pragma once
#include <cstring>
#include <limits>
#include <numeric>
#include <vector>

#include "sets.h"

namespace gr::cpu {

struct Lines {
  i64 count = 0;
  bool are_plain = true;  // ASCII, with no carriage return or zero byte
};

GR_WIDEST_VECTORS inline Lines count_lines(const char* at, const char* end) {
  Lines lines;
  u8 is_odd = 0;
  const auto count = [&](i64 length) {  // in a byte, so that the loop uses whole vectors
    u8 in_part = 0;
    for (i64 i = 0; i < length; ++i)
      in_part += at[i] == '\n', is_odd |= (static_cast<signed char>(at[i]) <= 0) | (at[i] == '\r');
    lines.count += in_part, at += length;
  };
  while (end - at >= 192) count(192);
  count(end - at);
  lines.are_plain = !is_odd;
  return lines;
}

// Of eight digits, or of fewer after zero bytes. Neighbours combine in three steps.
GR_FN u64 value_of(u64 digits) {
  digits = (digits & 0x0f0f0f0f0f0f0f0f) * (10 << 8 | 1) >> 8;
  digits = (digits & 0x00ff00ff00ff00ff) * (100 << 16 | 1) >> 16;
  return (digits & 0x0000ffff0000ffff) * (u64{10000} << 32 | 1) >> 32;
}

GR_FN u64 word_at(const char* at) {
  u64 word;
  std::memcpy(&word, at, 8);
  return word;
}

// Reads up to eight digits at once, and returns how many.
GR_FN int read_digits(const char* at, u64& value) {
  const u64 word = word_at(at) ^ 0x3030303030303030;
  const u64 is_no_digit = ((word + 0x0606060606060606) | word) & 0xf0f0f0f0f0f0f0f0;
  const int digits = is_no_digit ? __builtin_ctzll(is_no_digit) / 8 : 8;
  value = value_of(word << (32 - 4 * digits) << (32 - 4 * digits));
  return digits;
}

// Of the whole lines among the next kWindow bytes, if each is just two numbers of up to eight digits: how many. It
// finds all separators first, so that no number waits for the length of the one before. It reads 8 bytes more.
constexpr i64 kWindow = 2048;
template <class Id>
GR_WIDEST_VECTORS i64 read_short_lines(const char*& text, char delimiter, Id* __restrict ids, i64 most_lines) {
  const char* const at = text;
  u32 starts[kWindow + 17];  // of what follows each separator
  u32* end = starts;
  *end++ = 0;
  for (u32 first = 0; first < kWindow; first += 64) {
    const auto digits = [=](int half) {
      return u64{bytes_between(reinterpret_cast<const u8*>(at) + first + half, 32, '0', '9')};
    };
    u64 marks = ~(digits(0) | digits(32) << 32);
    u32* next = std::exchange(end, end + __builtin_popcountll(marks));
    do {  // a fixed number at a time, which the processor can foresee
#pragma GCC unroll 12
      for (int i = 0; i < 12; ++i, marks &= marks - 1) *next++ = first + 1 + __builtin_ctzll(marks | u64{1} << 63);
    } while (marks);
  }
  const i64 count = 2 * std::min<i64>((end - starts - 1) / 2, most_lines);
  u64 words[kWindow];
  u32 faults = 0;
  for (i64 i = 0; i < count; i += 2) {
    words[i] = word_at(at + starts[i]), words[i + 1] = word_at(at + starts[i + 1]);
    faults |= (at[starts[i + 1] - 1] ^ delimiter) | (at[starts[i + 2] - 1] ^ '\n');
  }
  u64 odd = faults;
  for (i64 i = 0; i < count; ++i) {
    const u64 spare = 9 - u64{starts[i + 1] - starts[i]};             // of the word's bytes
    odd |= spare >> 3 | (((words[i] & 15) - 1) & (spare - 7)) >> 63;  // too long, empty, or led by a zero
    ids[i] = static_cast<Id>(value_of(words[i] << (8 * spare & 63)));
  }
  text += odd ? 0 : starts[count];
  return odd ? 0 : count / 2;
}

// As Python would print it: 007 and -0 are names. False too if it does not fit.
template <class Integer>
GR_FN bool read_integer(const char*& at, const char* end, Integer& integer) {
  static constexpr u64 kPowers[] = {1, 10, 100, 1000, 10000, 100000, 1000000, 10000000, 100000000};
  const bool is_negative = std::is_same_v<Integer, i64> && at < end && *at == '-';
  const char* const first = at += is_negative;
  u64 value = 0, more;
  int digits = 8;
  if (end - at >= 8) at += digits = read_digits(at, value);
  const auto append = [&](u64 power) {
    return !__builtin_mul_overflow(value, power, &value) && !__builtin_add_overflow(value, more, &value);
  };
  while (digits == 8 && end - at >= 8) {
    at += digits = read_digits(at, more);
    if (!append(kPowers[digits])) return false;
  }
  for (; digits == 8 && at < end && *at >= '0' && *at <= '9'; ++at) {
    if (more = *at - '0'; !append(10)) return false;
  }
  integer = static_cast<Integer>(is_negative ? -value : value);
  const bool fits = value <= static_cast<u64>(std::numeric_limits<Integer>::max()) + is_negative;
  return at > first && fits && (*first != '0' || (at - first == 1 && !is_negative));
}

class PairParser {
 public:
  // A line may have up to `most_fields`, of which only the first two are read.
  PairParser(Workers& workers, const char* text, i64 size, char delimiter, i64 most_fields)
      : workers_(workers), text_(text), size_(size), delimiter_(delimiter), most_fields_(most_fields) {
    while (size_ && text_[size_ - 1] == '\n') --size_;
    rows_before_.assign((size_ + kBlock - 1) / kBlock + 1, 0);
    workers.for_blocks(size_, kBlock, [&](i64 begin, i64 end, int) {
      // A block has the lines that begin in it.
      rows_before_[begin / kBlock + 1] =
          (begin == 0) + count_lines(text_ + std::max<i64>(begin - 1, 0), text_ + end - 1).count;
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

  template <class Id>
  bool parse_lines(const char* at, Id* ids, Id* ids_end) const {
    const char* const end = text_ + size_;
    const char delimiter = delimiter_;
    for (i64 lines = 1; lines && end - at >= kWindow + 8; ids += 2 * lines) {
      lines = read_short_lines(at, delimiter, ids, (ids_end - ids) / 2);
    }
    for (; ids < ids_end; ids += 2, ++at) {
      if (!read_integer(at, end, ids[0]) || at == end || *at++ != delimiter || !read_integer(at, end, ids[1]))
        return false;
      if (at == end || *at == '\n') continue;
      if (*at != delimiter) return false;
      for (i64 fields = 2; at < end && *at != '\n'; ++at) {
        if (*at == '"' || (fields += *at == delimiter) > most_fields_) return false;
      }
    }
    return true;
  }

  Workers& workers_;
  const char* text_;
  i64 size_;
  char delimiter_;
  i64 most_fields_;
  std::vector<i64> rows_before_;
};

}  // namespace gr::cpu
