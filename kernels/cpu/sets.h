// Vertex sets. They arrive as a byte per vertex; kernels that look vertices up at random pack them into bits,
// which stay in cache.
#pragma once
#include <cstring>
#include <vector>

#include "buffers.h"
#include "sieves.h"
#include "workers.h"

#ifdef __SSE2__
#include <emmintrin.h>
#endif

namespace gr::cpu {

inline i64 words_for(i64 vertices) { return (vertices + 31) / 32; }

// The baseline has no instruction for this, and the compiler's stand-in is a call.
GR_FN u32 bits_in(u32 word) {
  word -= word >> 1 & 0x55555555;
  word = (word & 0x33333333) + (word >> 2 & 0x33333333);
  return ((word + (word >> 4)) & 0x0f0f0f0f) * 0x01010101 >> 24;
}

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
        found += bits_in(words_[first / 32] = bytes_between(bytes + first, end - first, 1, 255));
      }
      size += found;
    });
    size_ = size;
  }
  BitSet bits() const { return {words_.data()}; }
  Sieve sieve(i64 n) const {
    if (size_ > FoldedSet::kMostVertices) return {bits()};
    FoldedSet folded{{}, static_cast<u32>(n)};
    for (i64 index = 0; index < words_for(n); ++index) folded.words[index % FoldedSet::kWords] |= words_[index];
    return {bits(), folded};
  }
  u32* words() const { return words_.data(); }
  i64 size() const { return size_; }

  template <class WordAt>
  void remove(Workers& workers, i64 n, WordAt word_at) {
    std::atomic<i64> size{0};
    workers.for_blocks(words_for(n), kPlainBlock / 4, [&](i64 begin, i64 end, int) {
      i64 left = 0;
      for (i64 index = begin; index < end; ++index) left += bits_in(words_[index] &= ~word_at(index));
      size += left;
    });
    size_ = size;
  }

 private:
  Buffer<u32> words_;
  i64 size_;
};

inline bool are_disjoint(Workers& workers, BitSet one, BitSet other, i64 n) {
  std::atomic<u32> common{0};
  workers.for_blocks(words_for(n), 4 * kPlainBlock, [&](i64 begin, i64 end, int) {
    u32 found = 0;
    for (i64 word = begin; word < end; ++word) found |= one.words[word] & other.words[word];
    common |= found;
  });
  return common == 0;
}

// Writes a byte per vertex, from word_at(index).
template <class WordAt>
void unpack(Workers& workers, u8* bytes, i64 n, WordAt word_at) {
  static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__);
  workers.for_blocks(n, 4 * kPlainBlock, [=](i64 begin, i64 end, int) {
    for (i64 first = begin; first < end; first += 32) {
      const u32 word = word_at(first / 32);
      u64 unpacked[4];
      for (int i = 0; i < 4; ++i) {
        const u64 isolated = (word >> (8 * i) & 255) * 0x0101010101010101ULL & 0x8040201008040201ULL;
        unpacked[i] = (isolated + 0x7f7f7f7f7f7f7f7fULL) >> 7 & 0x0101010101010101ULL;
      }
      if (end - first >= 32) {
        std::memcpy(bytes + first, unpacked, 32);
      } else {
        std::memcpy(bytes + first, unpacked, end - first);
      }
    }
  });
}

// A set that threads add to. Random writes to one bitset would send its cache lines back and forth between the cores,
// so each of a few threads has its own. Many threads share those few, and write only a bit that is still missing.
class Marks {
 public:
  Marks(int threads, i64 n)
      : copies_(std::min(threads, kMostCopies)),
        is_shared_(threads > kMostCopies),
        stride_(words_for(n) + 16),
        words_(copies_ * stride_) {}

  // Calls work(add), where add(v) and add(v, wanted) mark a vertex.
  template <class Work>
  GR_FN void writing(int thread, Work work) {
    u32* const words = copy_of(thread);
    if (!is_shared_)
      return work(
          [words](Vertex v, bool wanted = true) { words[static_cast<u32>(v) >> 5] |= u32{wanted} << (v & 31); });
    work([words](Vertex v, bool wanted = true) {
      u32* const word = words + (static_cast<u32>(v) >> 5);
      if ((u32{wanted} << (v & 31)) & ~peek(word)) __atomic_fetch_or(word, 1u << (v & 31), __ATOMIC_RELAXED);
    });
  }

  // The union of the copies, once nobody writes. It leaves them empty.
  GR_FN u32 take(i64 index) const {
    u32 word = 0;
    for (int copy = 0; copy < copies_; ++copy) word |= std::exchange(words_.data()[copy * stride_ + index], 0);
    return word;
  }

 private:
  static constexpr int kMostCopies = 6;
  u32* copy_of(int thread) const { return words_.data() + thread % copies_ * stride_; }

  int copies_;
  bool is_shared_;
  i64 stride_;
  ZeroedWords words_;
};

}  // namespace gr::cpu
