// In place of GCC's OpenMP library, whose synchronisation the thread sanitizer cannot see.
//
// A team runs one thread at a time, and passes the turn on whenever a block of work is taken. So every thread gets
// blocks, and the same ones in each run. This file is not instrumented, so to the sanitizer they all run at once.
#include <sched.h>

#include <atomic>
#include <thread>
#include <vector>

namespace {

struct Team {
  std::vector<char> is_done;
  std::atomic<int> turn{0};

  int size() const { return static_cast<int>(is_done.size()); }
  void await(int member) const {
    while (turn != member) sched_yield();
  }
  void pass_on(int member) {
    int next = (member + 1) % size();
    while (is_done[next] && next != member) next = (next + 1) % size();
    turn = next;
  }
};

thread_local Team* team = nullptr;
thread_local int me = 0;

}  // namespace

extern "C" {

void GOMP_parallel(void (*work)(void*), void* data, unsigned threads, unsigned) {
  Team shared{std::vector<char>(threads)};
  const auto run = [&](int member) {
    team = &shared, me = member;
    team->await(me);
    work(data);
    team->is_done[me] = true;
    team->pass_on(me);
    team = nullptr;
  };
  std::vector<std::thread> others;
  for (int member = 1; member < shared.size(); ++member) others.emplace_back(run, member);
  run(0);
  for (std::thread& other : others) other.join();
}

// The linker sends the kernels' 64-bit fetch_add here.
long __real___tsan_atomic64_fetch_add(volatile long* at, long value, int order);
long __wrap___tsan_atomic64_fetch_add(volatile long* at, long value, int order) {
  const long before = __real___tsan_atomic64_fetch_add(at, value, order);
  if (team) team->pass_on(me), team->await(me);
  return before;
}

int omp_get_thread_num() { return me; }
int omp_get_num_threads() { return team ? team->size() : 1; }
int omp_get_max_threads() { return 3; }
int omp_pause_resource_all(int) { return 0; }

void __tsan_acquire(void*);
void __tsan_release(void*);
void GOMP_critical_name_start(void** name) { __tsan_acquire(name); }
void GOMP_critical_name_end(void** name) { __tsan_release(name); }
}
