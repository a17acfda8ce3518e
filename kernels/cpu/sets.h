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

constexpr i64 kListedAtOnce = 1024;

// For each byte, the places of its bits.
constexpr auto kPlaces = [] {
  std::array<Vertex, 8 * 256> places{};
  for (int i = 0; i < 8 * 256; ++i) places[i] = kCompressions[i / 8] >> i % 8 * 8 & 255;
  return places;
}();

// Lists the vertices of [begin, end) by word_at(first, count), which has a bit for each of at most 32, and returns how
// many they are. It writes a fixed number at a time, which the processor can foresee: up to 8 too many, but never more
// than the range has vertices.
template <class WordAt>
GR_FN i64 list_words(i64 begin, i64 end, WordAt word_at, Vertex* listed) {
  typedef Vertex Eight __attribute__((vector_size(32), aligned(4), may_alias));
  Vertex* next = listed;
  i64 first = begin;
  const auto few_at_a_time = [&](int few) __attribute__((always_inline)) {
    for (const i64 last = first + kListedAtOnce; first < last; first += 64) {
      u64 word = word_at(first, 32) | u64{word_at(first + 32, 32)} << 32;
      Vertex* place = std::exchange(next, next + __builtin_popcountll(word));
      do {
        for (int i = 0; i < few; ++i, word &= word - 1) {
          Vertex v = static_cast<Vertex>(first + __builtin_ctzll(word | u64{1} << 63));
          asm("" : "+r"(v));  // gathering them in a vector costs more than it saves
          *place++ = v;
        }
      } while (word);
    }
  };
  // Each stretch is taken to be as full as the one before.
  for (i64 found = kListedAtOnce / 32; first + kListedAtOnce <= end;) {
    const Vertex* const before = next;
    if (found < kListedAtOnce / 64) {
      few_at_a_time(2);
    } else if (found < kListedAtOnce / 24) {
      few_at_a_time(4);
    } else if (found < kListedAtOnce / 10) {
      few_at_a_time(8);
    } else {
      Eight base = Eight{} + static_cast<Vertex>(first);
      for (const i64 last = first + kListedAtOnce; first < last; first += 32) {
        u32 word = word_at(first, 32);
        for (int byte = 0; byte < 4; ++byte, word >>= 8, base += 8) {
          *reinterpret_cast<Eight*>(next) = base + *reinterpret_cast<const Eight*>(&kPlaces[8 * (word & 255)]);
          next += __builtin_popcount(word & 255);
        }
      }
    }
    found = next - before;
  }
  for (; first < end; first += 32) {
    for (u32 word = word_at(first, end - first); word; word &= word - 1) {
      *next++ = static_cast<Vertex>(first + __builtin_ctz(word));
    }
  }
  return next - listed;
}

// Of those whose byte lies in [low, high].
GR_WIDEST_VECTORS inline i64 list_between(const u8* bytes, i64 begin, i64 end, u8 low, u8 high, Vertex* listed) {
  const auto word_at = [=](i64 first, i64 count) { return bytes_between(bytes + first, count, low, high); };
  return list_words(begin, end, word_at, listed);
}

GR_WIDEST_VECTORS inline i64 count_members(const u8* set, i64 begin, i64 end) {
  i64 count = 0;
  for (; begin < end; begin += 32) count += __builtin_popcount(bytes_between(set + begin, end - begin, 1, 255));
  return count;
}

GR_WIDEST_VECTORS inline void list_members(const u8* set, i64 begin, i64 end, i64* listed) {
  for (Vertex some[kRowBlock]; begin < end; begin += kRowBlock) {
    listed = std::copy_n(some, list_between(set, begin, std::min(begin + kRowBlock, end), 1, 255, some), listed);
  }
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
  u32* words() const { return words_.data(); }
  i64 size() const { return size_; }

 private:
  Buffer<u32> words_;
  i64 size_;
};

// Two bits a vertex, so that one look-up tells both: the lower if it receives, and the higher if it sends.
class Roles {
 public:
  static constexpr u32 kLower = 0x55555555;

  Roles(Workers& workers, const u8* senders, const u8* receivers, i64 n) : words_(2 * words_for(n)) {
    std::atomic<u32> both{0};
    workers.for_blocks(n, 4 * kPlainBlock, [&](i64 begin, i64 end, int) {
      u32 common = 0;
      for (i64 first = begin; first < end; first += 32) {
        const u32 sends = bytes_between(senders + first, end - first, 1, 255);
        const u32 receives = bytes_between(receivers + first, end - first, 1, 255);
        const u64 roles = spaced(sends) << 1 | spaced(receives);
        std::memcpy(&words_[first / 16], &roles, 8);
        common |= sends & receives;
      }
      both |= common;
    });
    are_disjoint_ = !both;
  }
  u32* words() const { return words_.data(); }
  bool are_disjoint() const { return are_disjoint_; }

  // The lower bits of word_at(index) in this layout, as word `index` of a plain set.
  template <class WordAt>
  static GR_FN u32 packed(i64 index, WordAt word_at) {
    u64 word = (u64{word_at(2 * index + 1)} << 32 | word_at(2 * index)) & kSteps[0];
    for (int step = 0; step < 5; ++step) word = (word | word >> (1 << step)) & kSteps[step + 1];
    return static_cast<u32>(word);
  }

 private:
  static constexpr u64 kSteps[] = {0x5555555555555555, 0x3333333333333333, 0x0f0f0f0f0f0f0f0f,
                                   0x00ff00ff00ff00ff, 0x0000ffff0000ffff, 0x00000000ffffffff};
  static GR_FN u64 spaced(u64 word) {
    for (int step = 4; step >= 0; --step) word = (word | word << (1 << step)) & kSteps[step];
    return word;
  }

  Buffer<u32> words_;
  bool are_disjoint_;
};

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
  Marks(const Workers& workers, i64 rows, i64 block, i64 n)
      : writers_(workers.at_most(workers.team_size(rows, block))),
        block_(block),
        copies_(std::min(writers_.team_size(rows, block), kMostCopies)),
        is_shared_(writers_.team_size(rows, block) > kMostCopies),
        stride_(words_for(n) + 16),
        words_(copies_ * stride_) {}

  // The only loop that may write: it has no more threads than the copies were made for.
  template <class Work>
  void for_blocks(i64 rows, Work work) {
    writers_.for_blocks(rows, block_, work);
  }

  // Calls work(add), where add(v) and add(v, wanted) mark a vertex.
  template <class Work>
  GR_FN void writing(int thread, Work work) {
    u32* const words = copy_of(thread);
    if (!is_shared_) return work([words](u32 v, bool wanted = true) { words[v >> 5] |= u32{wanted} << (v & 31); });
    work([words](u32 v, bool wanted = true) {
      u32* const word = words + (v >> 5);
      if ((u32{wanted} << (v & 31)) & ~peek(word)) __atomic_fetch_or(word, 1u << (v & 31), __ATOMIC_RELAXED);
    });
  }

  // Of the ids in the mask: bit `plane` of their `bits`.
  template <int bits = 1>
  GR_FN void add(int thread, const Edge* batch, i64 count, const Mask& mask, int plane = 0) {
    Vertex ids[kBatchIds];
    const i64 kept = compress(batch, count, mask, ids);
    writing(thread, [&](auto add) { std::for_each(ids, ids + kept, [=](u32 id) { add(id * bits + plane); }); });
  }

  // Calls take(index, word) with the union of the copies, once nobody writes. It leaves them empty.
  template <class Take>
  void drain(Workers& workers, i64 words, Take take) {
    constexpr i64 kWords = 4096;
    workers.for_blocks(words, words < 8 * kWords ? std::max<i64>(words, 1) : kWords, [=](i64 begin, i64 end, int) {
      u32* const united = words_.data();
      for (int copy = 1; copy < copies_; ++copy) {
        u32* const other = copy_of(copy);
        for (i64 index = begin; index < end; ++index) united[index] |= std::exchange(other[index], 0);
      }
      for (i64 index = begin; index < end; ++index) take(index, std::exchange(united[index], 0));
    });
  }

 private:
  static constexpr int kMostCopies = 6;
  u32* copy_of(int thread) const { return words_.data() + thread % copies_ * stride_; }

  Workers writers_;
  i64 block_;
  int copies_;
  bool is_shared_;
  i64 stride_;
  ZeroedWords words_;
};

}  // namespace gr::cpu
