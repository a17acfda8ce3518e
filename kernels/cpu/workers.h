// The threads of one kernel call: loops over blocks of work that an error or Ctrl-C can stop.
#pragma once
#include <algorithm>
#include <atomic>
#include <chrono>
#include <exception>

#include "steps/portable.h"

#ifdef _OPENMP
#include <omp.h>
#endif

namespace gr::cpu {

using Clock = std::chrono::steady_clock;

// Block lengths: long enough to hide the scheduling, short enough to balance the threads.
constexpr i64 kPlainBlock = 1 << 16;  // constant work per item
constexpr i64 kRowBlock = 1 << 12;    // a row of the graph per item

class Workers {
 public:
  // `check_signals` throws to stop the kernel. Only the thread that called the kernel runs it.
  Workers(int threads, void (*check_signals)()) : threads_(threads), check_signals_(check_signals) {}

  // How many threads for_blocks uses at most.
  int team_size(i64 count, i64 block) const {
    return static_cast<int>(std::clamp<i64>((count + block - 1) / block, 1, threads_));
  }

  // Enough plain items to keep every thread busy for a while.
  i64 rows_for_all() const { return 4 * kPlainBlock * threads_; }

  // Calls work(begin, end, thread) for the blocks of [0, count), which begin at multiples of `block`.
  template <class Work>
  void for_blocks(i64 count, i64 block, Work work) {
    std::atomic<i64> next{0};
    const auto run = [&](int thread) {
      for (i64 begin; (begin = next.fetch_add(block, std::memory_order_relaxed)) < count;) {
        work(begin, std::min(begin + block, count), thread);
        if (thread == 0 && count > block) poll();
      }
    };
    for_threads(team_size(count, block), run, [&] { next.store(count); });
  }

  // Calls work(thread) for each of the first so many. A number stands for the same core from call to call, if it can.
  template <class Work, class Stop>
  void for_threads(int threads, Work work, [[maybe_unused]] Stop stop_the_others) {
#ifdef _OPENMP
    if (threads > 1) {
      std::exception_ptr failure;
#pragma omp parallel for num_threads(threads) schedule(static, 1)
      for (int thread = 0; thread < threads; ++thread) {
        try {
          work(thread);
        } catch (...) {
          stop_the_others();
#pragma omp critical(gpuruling_failure)
          failure = std::current_exception();
        }
      }
      if (failure) std::rethrow_exception(failure);
      return;
    }
#endif
    for (int thread = 0; thread < threads; ++thread) work(thread);
  }

  Workers at_most(int threads) const { return {std::min(threads, threads_), check_signals_}; }

  // For sequential loops, with the work done since the last call.
  void tick(i64 work = 1) {
    if ((unpolled_work_ += work) < kPlainBlock) return;
    unpolled_work_ = 0;
    poll();
  }

 private:
  // Checking takes the GIL, so it is rationed.
  void poll() {
    if (Clock::now() - last_poll_ < std::chrono::milliseconds(50)) return;
    check_signals_();
    last_poll_ = Clock::now();
  }

  int threads_;
  void (*check_signals_)();
  i64 unpolled_work_ = 0;
  Clock::time_point last_poll_ = Clock::now();
};

}  // namespace gr::cpu
