// Vertex sets. They arrive as a byte per vertex; kernels that look vertices up at random pack them into bits,
// which stay in cache.
#pragma once
#include <cstring>
#include <vector>

#include "buffers.h"
#include "steps/values.h"
#include "workers.h"

#ifdef __SSE2__
#include <emmintrin.h>
#endif

namespace gr::cpu {

inline i64 words_for(i64 vertices) { return (vertices + 31) / 32; }

// Bit i tells whether low <= bytes[i] <= high, for the first min(count, 32) bytes.
GR_FN u32 bytes_between(const u8* bytes, i64 count, u8 low, u8 high) {
  const u8 span = high - low;
  u32 word = 0;
#ifdef __SSE2__
  if (count >= 32) {
    for (int half = 0; half < 2; ++half) {
      const __m128i loaded = _mm_loadu_si128(reinterpret_cast<const __m128i*>(bytes) + half);
      const __m128i above = _mm_sub_epi8(loaded, _mm_set1_epi8(low));
      const __m128i inside = _mm_cmpeq_epi8(_mm_min_epu8(above, _mm_set1_epi8(span)), above);
      word |= static_cast<u32>(_mm_movemask_epi8(inside)) << (16 * half);
    }
    return word;
  }
#endif
  for (int i = 0; i < std::min<i64>(count, 32); ++i) word |= u32{static_cast<u8>(bytes[i] - low) <= span} << i;
  return word;
}

// Lists the vertices of [begin, end) whose byte lies in [low, high], and returns how many there are.
inline i64 list_between(const u8* bytes, i64 begin, i64 end, u8 low, u8 high, Vertex* listed) {
  i64 count = 0;
  for (i64 first = begin; first < end; first += 32) {
    for (u32 word = bytes_between(bytes + first, end - first, low, high); word; word &= word - 1) {
      listed[count++] = static_cast<Vertex>(first + __builtin_ctz(word));
    }
  }
  return count;
}

inline void keep_only(Workers& workers, u8* set, const u8* allowed, i64 n) {
  workers.for_blocks(n, 4 * kPlainBlock, [=](i64 begin, i64 end, int) {
    std::transform(set + begin, set + end, allowed + begin, set + begin,
                   [](u8 mine, u8 theirs) -> u8 { return theirs ? mine : 0; });
  });
}

class PackedSet {
 public:
  PackedSet(Workers& workers, const u8* bytes, i64 n) : words_(words_for(n)) {
    std::atomic<i64> size{0};
    workers.for_blocks(n, 4 * kPlainBlock, [&](i64 begin, i64 end, int) {
      i64 found = 0;
      for (i64 first = begin; first < end; first += 32) {
        found += __builtin_popcount(words_[first / 32] = bytes_between(bytes + first, end - first, 1, 255));
      }
      size += found;
    });
    size_ = size;
  }
  BitSet bits() const { return {words_.data()}; }
  i64 size() const { return size_; }

 private:
  Buffer<u32> words_;
  i64 size_;
};

// A set that threads add to, each in its own bitset (n/8 bytes): random writes to a shared one would send
// its cache lines back and forth between the cores.
class Marks {
 public:
  explicit Marks(int threads) : copies_(threads) {}

  // The thread's bitset, with room for n vertices.
  u32* words(int thread, i64 n) {
    std::vector<u32>& copy = copies_[thread];
    if (static_cast<i64>(copy.size()) < words_for(n)) copy.resize(words_for(n));
    return copy.data();
  }

  static GR_FN void add_if(bool wanted, u32* words, Vertex v) {
    words[static_cast<u32>(v) >> 5] |= u32{wanted} << (v & 31);
  }

  // Writes the union, a byte per vertex.
  void unpack(Workers& workers, u8* bytes, i64 n) const {
    workers.for_blocks(n, 4 * kPlainBlock, [&](i64 begin, i64 end, int) {
      for (i64 first = begin; first < end; first += 32) {
        u32 word = 0;
        for (const auto& copy : copies_) word |= first / 32 < static_cast<i64>(copy.size()) ? copy[first / 32] : 0;
        u64 unpacked[4];
        for (int i = 0; i < 4; ++i) unpacked[i] = bytes_of(word >> (8 * i) & 255);
        if (end - first >= 32) {
          std::memcpy(bytes + first, unpacked, 32);
        } else {
          std::memcpy(bytes + first, unpacked, end - first);
        }
      }
    });
  }

 private:
  static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__);

  // Byte i of the result is bit i of the argument.
  static GR_FN u64 bytes_of(u64 bits) {
    const u64 isolated = bits * 0x0101010101010101ULL & 0x8040201008040201ULL;
    return (isolated + 0x7f7f7f7f7f7f7f7fULL) >> 7 & 0x0101010101010101ULL;
  }

  std::vector<std::vector<u32>> copies_;
};

}  // namespace gr::cpu
