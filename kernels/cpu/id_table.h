// Numbers distinct ids in a hash table that lasts from chunk to chunk, and that all threads probe at once.
//
// A look-up waits for memory, so each thread prefetches the slots, and then the bytes, of the rows ahead of it. A
// thread that meets a new id claims a slot for its row. When a batch has been probed, the claims get their numbers in
// the order of the rows.
#pragma once
#include <random>
#include <stdexcept>
#include <vector>

#include "buffers.h"
#include "keys.h"
#include "workers.h"

namespace gr::cpu {

class IdTable {
 public:
  i64 size() const { return size_; }
  i64 bytes() const { return capacity_ * sizeof(Slot) + text_.size() + ends_.size() * sizeof(i64); }
  bool has_strings() const { return ends_.size() > 0; }
  i64 text_size() const { return text_.size(); }

  template <class Keys>
  void add(Workers& workers, const Keys& keys, i32* numbers) {
    const i64 batch = std::min<i64>(32 * kBlock * workers.team_size(keys.count, kBlock), 1 << 20);
    std::vector<Claims> claims((std::min(batch, keys.count) + kBlock - 1) / kBlock);
    for (i64 first = 0; first < keys.count; first += batch) {
      const i64 count = std::min(batch, keys.count - first);
      if (8 * (size_ + count) > 5 * capacity_) resize(workers, 3 * (size_ + count));
      for (Claims& each : claims) each.won.clear(), each.repeated.clear(), each.bytes = 0;
      workers.for_blocks(count, kBlock, [&](i64 begin, i64 end, int) {
        probe<true>(keys, first, begin, end, numbers + first, &claims[begin / kBlock]);
      });
      settle(workers, keys, first, claims, numbers + first);
    }
  }

  // For an empty table that will only be searched. It keeps no copy of strings, which must outlive it.
  template <class Keys>
  void borrow(Workers& workers, const Keys& keys) {
    if constexpr (!std::is_same_v<Keys, Words>) borrowed_ = keys.bytes;
    resize(workers, 7 * keys.count / 4);
    add(workers, keys, Buffer<i32>(keys.count).data());
  }

  template <class Keys>
  void find(Workers& workers, const Keys& keys, i32* numbers) {
    if (!size_) return void(std::fill_n(numbers, keys.count, -1));
    workers.for_blocks(keys.count, kBlock,
                       [&](i64 begin, i64 end, int) { probe<false>(keys, 0, begin, end, numbers, nullptr); });
  }

  void write_words(Workers& workers, i64* words) const {
    workers.for_blocks(capacity_, kPlainBlock, [&](i64 begin, i64 end, int) {
      for (const Slot* slot = &slots_[begin]; slot < &slots_[end]; ++slot) {
        if (slot->mark) words[static_cast<u32>(slot->mark) - 1] = static_cast<i64>(slot->word);
      }
    });
  }

  void write_strings(Workers& workers, i64* offsets, char* bytes) const {
    offsets[0] = 0;
    std::copy_n(ends_.data(), size_, offsets + 1);
    workers.for_blocks(text_.size(), kHugePage,
                       [&](i64 begin, i64 end, int) { std::copy(&text_[begin], &text_[end], bytes + begin); });
  }

 private:
  // The mark has the top half of the hash above the number plus 1, or above kClaimed and a row of the batch.
  // The word is the id, or where its bytes start above their length.
  struct Slot {
    u64 mark, word;
  };
  struct alignas(64) Claims {
    std::vector<std::pair<i32, Slot*>> won;
    std::vector<i32> repeated;
    i64 bytes, first_number, first_byte;
  };
  static constexpr i64 kBlock = 1 << 12, kLag = 24, kLine = 4;
  static constexpr u32 kClaimed = 1u << 31;
  static constexpr int kLengthBits = 24;
  static constexpr u64 kLong = (1 << kLengthBits) - 1, kTag = ~0ull << 32;

  static GR_FN u64 mix(u64 a, u64 b) {
    const unsigned __int128 product = static_cast<unsigned __int128>(a) * b;
    return static_cast<u64>(product) ^ static_cast<u64>(product >> 64);
  }

  GR_FN u64 hash(u64 word) const { return mix(word ^ seeds_[0], 0x9e3779b97f4a7c15) * 0xbf58476d1ce4e5b9; }

  GR_FN u64 hash(std::string_view key) const {
    const char *at = key.data(), *const end = at + key.size();
    u64 state = seeds_[1] + key.size(), a = 0, b = 0;
    if (key.size() >= 16) {
      for (; end - at > 16; at += 16) state = mix(load<u64>(at) ^ seeds_[0], load<u64>(at + 8) ^ state);
      a = load<u64>(end - 16), b = load<u64>(end - 8);
    } else if (key.size() >= 8) {
      a = load<u64>(at), b = load<u64>(end - 8);
    } else if (key.size() >= 4) {
      a = load<u32>(at), b = load<u32>(end - 4);
    } else {
      for (; at < end; ++at) a = a << 8 | static_cast<u8>(*at);
    }
    return mix(a ^ seeds_[0], b ^ state) * 0xbf58476d1ce4e5b9;
  }

  // The first slot of a cache line. It rises with the tag, so that growing reads and writes nearly in order.
  GR_FN Slot* home(u64 mark) const { return &slots_[static_cast<i64>((mark >> 32) * capacity_ >> 32) & -kLine]; }
  GR_FN const char* text() const { return borrowed_ ? borrowed_ : text_.data(); }
  GR_FN Slot* after(Slot* slot) const { return slot + 1 == &slots_[capacity_] ? slots_.data() : slot + 1; }

  // The slot of the line that has this tag, if one has. It takes no branch, as none could be predicted.
  static GR_FN const Slot* likeliest(const Slot* line, u64 tag) {
    i64 place = 0;
    for (i64 i = 1; i < kLine; ++i) place |= i & -i64{(peek(&line[i].mark) ^ tag) >> 32 == 0};
    return line + place;
  }

  GR_FN bool holds(const Slot& slot, u64, u64 word) const { return slot.word == word; }
  GR_FN bool holds(const Slot& slot, u64 mark, std::string_view key) const {
    const u64 start = slot.word >> kLengthBits, length = slot.word & kLong;
    const char* const own = text() + start;
    if (key.size() != (length < kLong ? length : ends_[static_cast<u32>(mark) - 1] - start)) return false;
    if (key.size() < 16) return key == std::string_view(own, key.size());
    const auto differs = [&](size_t at) {
      return load<unsigned __int128>(own + at) ^ load<unsigned __int128>(key.data() + at);
    };
    auto difference = differs(key.size() - 16);
    for (size_t at = 0; at + 16 < key.size(); at += 16) difference |= differs(at);
    return !difference;
  }

  // Rows count from `first`. Each step runs some rows ahead of the next, and prefetches what that needs.
  template <bool kAdds, class Keys>
  void probe(const Keys keys, i64 first, i64 begin, i64 end, i32* numbers, Claims* claims) {
    u64 tags[kBlock];
    const Slot* slots[kBlock];
    const i64 count = end - begin;
    for (i64 lead = 0; lead < count + 2 * kLag; ++lead) {
      if (lead < count) __builtin_prefetch(slots[lead] = home(tags[lead] = hash(keys[first + begin + lead]) & kTag));
      if (const i64 i = lead - kLag; i >= 0 && i < count) {
        slots[i] = likeliest(slots[i], tags[i]);
        if constexpr (!std::is_same_v<Keys, Words>) {
          const char* const own = text() + (slots[i]->word >> kLengthBits);
          __builtin_prefetch(own), __builtin_prefetch(own + std::min<u64>(slots[i]->word & kLong, 64));
        }
      }
      if (const i64 i = lead - 2 * kLag; i >= 0) {
        const u64 mark = peek(&slots[i]->mark), number = (mark ^ tags[i]) - 1;
        const bool is_there = number < kClaimed - 1 && holds(*slots[i], mark, keys[first + begin + i]);
        numbers[begin + i] =
            is_there ? static_cast<i32>(number) : search<kAdds>(keys, first, begin + i, tags[i], claims);
      }
    }
  }

  // A row that repeats a claim gets the complement of the claimant's row.
  template <bool kAdds, class Keys>
  i32 search(const Keys& keys, i64 first, i64 row, u64 tag, Claims* claims) {
    const auto key = keys[first + row];
    for (Slot* slot = home(tag);; slot = after(slot)) {
      u64 mark = peek(&slot->mark);
      if (mark == 0) {
        if (!kAdds) return -1;
        if (replace(&slot->mark, mark, tag | kClaimed | row)) {
          claims->won.emplace_back(row, slot);
          if constexpr (!std::is_same_v<Keys, Words>) claims->bytes += key.size();
          return -1;
        }
        mark = peek(&slot->mark);
      }
      if ((mark & kTag) != tag) continue;
      const i32 low = static_cast<i32>(mark & (kClaimed - 1));
      if (!(mark & kClaimed) && holds(*slot, mark, key)) return low - 1;
      if (kAdds && mark & kClaimed && keys[first + low] == key) return claims->repeated.push_back(row), ~low;
    }
  }

  template <class Keys>
  void settle(Workers& workers, const Keys& keys, i64 first, std::vector<Claims>& claims, i32* numbers) {
    constexpr bool kHasBytes = !std::is_same_v<Keys, Words>;
    i64 size = size_, bytes = text_.size();
    for (Claims& each : claims) {
      each.first_number = std::exchange(size, size + static_cast<i64>(each.won.size()));
      each.first_byte = std::exchange(bytes, bytes + each.bytes);
    }
    if (size == size_) return;
    if (size >= kClaimed) throw std::overflow_error("too many ids");
    if (kHasBytes) text_.resize(borrowed_ ? 0 : bytes), ends_.resize(size);
    const i64 count = static_cast<i64>(claims.size());
    workers.for_blocks(count, size - size_ < kBlock ? count : 1, [&](i64 begin, i64 end, int) {
      for (const Claims* each = &claims[begin]; each < claims.data() + end; ++each) {
        i64 number = each->first_number, byte = each->first_byte;
        for (const auto& [row, slot] : each->won) {
          const auto key = keys[first + row];
          if constexpr (kHasBytes) {
            if (borrowed_) byte = key.data() - borrowed_;
            slot->word = static_cast<u64>(byte) << kLengthBits | std::min<u64>(key.size(), kLong);
            if (!borrowed_) std::copy(key.begin(), key.end(), text_.data() + byte);
            ends_[number] = byte += key.size();
          } else {
            slot->word = key;
          }
          numbers[row] = static_cast<i32>(number);
          slot->mark = (slot->mark & kTag) | static_cast<u64>(++number);
        }
      }
    });
    for (const Claims& each : claims) {
      for (const i32 row : each.repeated) numbers[row] = numbers[~numbers[row]];
    }
    size_ = size;
  }

  void resize(Workers& workers, i64 slots) {
    if (capacity_ == kMostSlots) return;
    const i64 old_capacity = std::exchange(capacity_, std::min((slots + kLine) & -kLine, kMostSlots));
    const Buffer<Slot> old = std::exchange(slots_, Buffer<Slot>(capacity_));
    workers.for_blocks(capacity_, kPlainBlock,
                       [&](i64 begin, i64 end, int) { std::fill(&slots_[begin], &slots_[end], Slot{}); });
    workers.for_blocks(old_capacity, kPlainBlock, [&](i64 begin, i64 end, int) {
      for (const Slot* each = &old[begin]; each < &old[end]; ++each) {
        if (!each->mark) continue;
        Slot* slot = home(each->mark);
        while (peek(&slot->mark) || !replace(&slot->mark, u64{0}, each->mark)) slot = after(slot);
        slot->word = each->word;
      }
    });
  }

  static constexpr i64 kMostSlots = i64{1} << 32;
  // No input can be made to collide, and no answer depends on them.
  static u64 seed() {
    std::random_device device;
    return u64{device()} << 32 | device();
  }
  inline static const u64 seeds_[2] = {seed(), seed()};
  Buffer<Slot> slots_;
  i64 capacity_ = 0, size_ = 0;
  const char* borrowed_ = nullptr;
  Growing<char> text_;
  Growing<i64> ends_;
};

}  // namespace gr::cpu
