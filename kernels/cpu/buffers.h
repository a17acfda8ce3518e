// Scratch memory, and lists that many threads append to.
#pragma once
#include <sys/mman.h>

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <memory>
#include <new>
#include <utility>

#include "steps/portable.h"

namespace gr::cpu {

constexpr size_t kHugePage = 2 << 20;

// As NumPy does for its large arrays: first touches dominate otherwise.
inline void ask_for_huge_pages([[maybe_unused]] void* memory, [[maybe_unused]] size_t bytes) {
#ifdef MADV_HUGEPAGE
  // From the start of its first page, so that the block stays one mapping.
  const size_t lead = reinterpret_cast<size_t>(memory) % 4096;
  if (bytes >= 2 * kHugePage) madvise(static_cast<char*>(memory) - lead, bytes + lead, MADV_HUGEPAGE);
#endif
}

// Uninitialised memory.
template <class T>
class Buffer {
 public:
  explicit Buffer(i64 size = 0) {
    const size_t bytes = static_cast<size_t>(std::max<i64>(size, 1)) * sizeof(T);
    void* memory = nullptr;
    if (posix_memalign(&memory, bytes >= 2 * kHugePage ? kHugePage : 64, bytes) != 0) throw std::bad_alloc();
    ask_for_huge_pages(memory, bytes);
    items_.reset(static_cast<T*>(memory));
  }
  T* data() const { return items_.get(); }
  T& operator[](i64 index) const { return items_.get()[index]; }

 private:
  struct Free {
    void operator()(T* items) const { std::free(items); }
  };
  std::unique_ptr<T, Free> items_;
};

// Uninitialised memory that grows at its end. A large block moves by its page tables, so it is never there twice.
template <class T>
class Growing {
 public:
  Growing() = default;
  Growing(const Growing&) = delete;
  ~Growing() { std::free(items_); }
  void resize(i64 size) {
    if (size >= capacity_) {
      const size_t bytes = static_cast<size_t>(2 * size + 1) * sizeof(T);
      void* const memory = std::realloc(items_, bytes);
      if (!memory) throw std::bad_alloc();
      ask_for_huge_pages(memory, bytes);
      items_ = static_cast<T*>(memory), capacity_ = 2 * size + 1;
    }
    size_ = size;
  }
  i64 size() const { return size_; }
  T* data() const { return items_; }
  T& operator[](i64 index) const { return items_[index]; }

 private:
  T* items_ = nullptr;
  i64 size_ = 0, capacity_ = 0;
};

// Words that start as 0. Pages of a large one cost nothing until they are touched, so its size may be a generous bound.
class ZeroedWords {
 public:
  explicit ZeroedWords(i64 size) : bytes_(static_cast<size_t>(size + 1) * sizeof(u32)) {
    // calloc clears all of a block that it takes from the heap.
    void* const memory = is_mapped() ? mmap(nullptr, bytes_, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)
                                     : std::calloc(bytes_, 1);
    if (!memory || memory == MAP_FAILED) throw std::bad_alloc();
    words_ = static_cast<u32*>(memory);
  }
  ZeroedWords(const ZeroedWords&) = delete;
  ~ZeroedWords() { is_mapped() ? void(munmap(words_, bytes_)) : std::free(words_); }
  u32* data() const { return words_; }

 private:
  bool is_mapped() const { return bytes_ >= 2 << 20; }
  size_t bytes_;
  u32* words_;
};

// Counts everything that is appended, and stores what fits, in no particular order.
template <class T>
class SharedList {
 public:
  SharedList(T* items, i64 capacity) : items_(items), capacity_(capacity) {}
  void append(const T* items, i64 count) {
    if (count == 0) return;
    const i64 at = size_.fetch_add(count, std::memory_order_relaxed);
    if (at < capacity_) std::copy_n(items, std::min(count, capacity_ - at), items_ + at);
  }
  i64 size() const { return size_.load(std::memory_order_relaxed); }
  i64 capacity() const { return capacity_; }
  bool has_all() const { return size() <= capacity_; }

 private:
  T* items_;
  i64 capacity_;
  alignas(64) std::atomic<i64> size_{0};
};

// One thread's way into a SharedList, which touches the shared counter once per batch.
template <class T>
class Appender {
 public:
  explicit Appender(SharedList<T>& list) : list_(list) {}
  ~Appender() { list_.append(batch_, size_); }
  GR_FN void add_if(bool wanted, T item) {
    batch_[size_] = item;
    if ((size_ += wanted) < kBatch) return;
    list_.append(batch_, size_);
    size_ = 0;
  }
  GR_FN void add(T item) { add_if(true, item); }

 private:
  static constexpr i64 kBatch = 1024;
  SharedList<T>& list_;
  i64 size_ = 0;
  T batch_[kBatch];
};

// Moves the items that pass the test to the front, without a branch, and returns how many they are.
template <class T, class Test>
GR_FN i64 keep_if(T* items, i64 count, Test test) {
  i64 kept = 0;
  for (i64 i = 0; i < count; ++i) {
    const T item = items[i];
    items[kept] = item;
    kept += test(item);
  }
  return kept;
}

// The number of bits that `value` needs.
inline int bit_width(u64 value) { return value ? 64 - __builtin_clzll(value) : 0; }

}  // namespace gr::cpu
