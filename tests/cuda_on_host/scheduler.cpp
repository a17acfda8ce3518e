// A fiber runs until it meets a collective or ends, and then a random runnable one goes on.
//
// This file is never instrumented. With SIMT_ASAN or SIMT_TSAN it tells that sanitizer about the fibers.
// For the thread sanitizer only launches and barriers order accesses, as on a GPU: ballots and shuffles do
// not. There, two host threads take turns with the blocks, so that races between blocks show too.
#include "scheduler.h"

#include <pthread.h>
#include <sys/mman.h>

#include <cstdio>
#include <cstdlib>

#ifdef SIMT_TSAN
#include <sanitizer/tsan_interface.h>
#define IF_TSAN(...) __VA_ARGS__
#else
#define IF_TSAN(...)
#endif
#ifdef SIMT_ASAN
#include <sanitizer/asan_interface.h>
#define IF_ASAN(...) __VA_ARGS__
#else
#define IF_ASAN(...)
#endif

// x86-64: swapcontext would make a system call at every switch.
extern "C" void simt_switch_stacks(void** save, void* resume);
asm(R"(
.text
.hidden simt_switch_stacks
simt_switch_stacks:
  push %rbp; push %rbx; push %r12; push %r13; push %r14; push %r15
  mov %rsp, (%rdi)
  mov %rsi, %rsp
  pop %r15; pop %r14; pop %r13; pop %r12; pop %rbx; pop %rbp
  ret
)");

namespace simt {
namespace {

constexpr unsigned kMostThreads = 1024;
constexpr size_t kStackBytes = (64 << 10) + 320;  // not a power of two, which would share one cache set
constexpr Word kPoison = 0xdeadbeefdeadbeef;

enum Collective { kBallot, kShuffle, kBarrier };

struct Fiber {
  void* saved;
  const void* stack;
  size_t stack_bytes;
  void* identity;  // for the thread sanitizer
};

// Threads that wait for each other. Results alternate between two slots, since a quick thread may reach
// the next collective before a slow one has read the last.
struct Meeting {
  unsigned alive, arrived, slot;
  Collective kind;
  unsigned waiting[kMostThreads];
  char order[2];
};

struct Warp : Meeting {
  Word values[2][32];
  unsigned present[2], votes[2];
};

struct Worker {
  Kernel kernel;
  void** arguments;
  Place place;
  unsigned first_block, block_step;
  Word random = 0x9e3779b97f4a7c15;
  Fiber home, fibers[kMostThreads];
  unsigned runnable[kMostThreads], runnable_count;
  Meeting block;
  Warp warps[kMostThreads / 32];
  char started, finished;
};

#ifdef SIMT_TSAN
Worker workers[2];
thread_local Worker* me;
#else
Worker workers[1];
Worker* const me = workers;
#endif

[[noreturn]] void die(const char* why) {
  fprintf(stderr, "cuda_on_host: %s\n", why);
  abort();
}

unsigned random_below(unsigned limit) {
  me->random = me->random * 6364136223846793005 + 1442695040888963407;
  return (me->random >> 32) * limit >> 32;
}

void switch_fibers(Fiber& from, Fiber& to) {
  if (&from == &to) return;
  IF_TSAN(__tsan_switch_to_fiber(to.identity, __tsan_switch_to_fiber_no_sync));
  IF_ASAN(void* state; __sanitizer_start_switch_fiber(&state, to.stack, to.stack_bytes));
  simt_switch_stacks(&from.saved, to.saved);
  IF_ASAN(__sanitizer_finish_switch_fiber(state, nullptr, nullptr));
}

void run_another(Fiber& from) {
  if (me->runnable_count == 0) {
    if (me->block.alive) die("deadlock: a collective is not reached by all of its threads");
    return switch_fibers(from, me->home);
  }
  unsigned& chosen = me->runnable[random_below(me->runnable_count)];
  me->place.thread = chosen;
  chosen = me->runnable[--me->runnable_count];
  switch_fibers(from, me->fibers[me->place.thread]);
}

void release_if_complete(Meeting& meeting) {
  if (meeting.arrived == 0 || meeting.arrived < meeting.alive) return;
  while (meeting.arrived) me->runnable[me->runnable_count++] = meeting.waiting[--meeting.arrived];
  meeting.slot ^= 1;
}

void meet(Meeting& meeting, Collective kind) {
  if (meeting.arrived && meeting.kind != kind) die("the lanes of a warp are in different collectives");
  meeting.kind = kind;
  meeting.waiting[meeting.arrived++] = me->place.thread;
  release_if_complete(meeting);
  run_another(me->fibers[me->place.thread]);
}

void barrier(Meeting& meeting) {
  IF_TSAN(char* order = meeting.order + meeting.slot; __tsan_release(order));
  meet(meeting, kBarrier);
  IF_TSAN(__tsan_acquire(order));
}

Warp& my_warp(unsigned mask) {
  if (mask != ~0u) die("only full masks are supported");
  return me->warps[me->place.thread / 32];
}

// Leaves a value for the other lanes, and returns the slot in which to find theirs.
unsigned exchange(Warp& warp, Collective kind, Word value) {
  const unsigned slot = warp.slot, lane = me->place.thread % 32;
  if (warp.arrived == 0) warp.present[slot] = warp.votes[slot] = 0;
  warp.values[slot][lane] = value;
  warp.present[slot] |= 1u << lane;
  warp.votes[slot] |= unsigned{value != 0} << lane;
  meet(warp, kind);
  return slot;
}

void fiber_main() {
#ifdef SIMT_ASAN
  Fiber from;
  __sanitizer_finish_switch_fiber(nullptr, &from.stack, &from.stack_bytes);
  if (!me->home.stack) me->home.stack = from.stack, me->home.stack_bytes = from.stack_bytes;
#endif
  IF_TSAN(__tsan_acquire(&me->started));
  me->kernel(me->arguments);
  IF_TSAN(__tsan_release(&me->finished));
  Warp& warp = my_warp(~0u);
  --warp.alive, --me->block.alive;
  release_if_complete(warp);
  release_if_complete(me->block);
  run_another(me->fibers[me->place.thread]);
}

void restart(Fiber& fiber) {
  if (!fiber.stack) {
    static char* const stacks = static_cast<char*>(mmap(nullptr, 2 * kMostThreads * kStackBytes, PROT_READ | PROT_WRITE,
                                                        MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0));
    fiber.stack = stacks + ((me - workers) * kMostThreads + (&fiber - me->fibers)) * kStackBytes;
    fiber.stack_bytes = kStackBytes;
    IF_TSAN(fiber.identity = __tsan_create_fiber(0));
  }
  void** return_address = (void**)((const char*)fiber.stack + kStackBytes) - 2;
  *return_address = reinterpret_cast<void*>(fiber_main);
  fiber.saved = return_address - 6;  // below it, the registers that simt_switch_stacks pops
}

void run_block() {
  const unsigned size = me->place.block_size;
  me->block.alive = me->runnable_count = size;
  for (unsigned thread = 0; thread < size; ++thread) {
    restart(me->fibers[thread]);
    me->runnable[thread] = thread;
    ++me->warps[thread / 32].alive;
  }
  IF_TSAN(__tsan_release(&me->started));
  run_another(me->home);
  IF_TSAN(__tsan_acquire(&me->finished));
}

void* run_blocks([[maybe_unused]] void* worker) {
  IF_TSAN(me = static_cast<Worker*>(worker); me->home.identity = __tsan_get_current_fiber());
  me->home.stack = nullptr;
  const unsigned count = me->place.grid_size;
  const bool backwards = random_below(2) && me->block_step == 1;
  for (unsigned i = me->first_block; i < count; i += me->block_step) {
    me->place.block = backwards ? count - 1 - i : i;
    run_block();
  }
  return nullptr;
}

}  // namespace

void launch(Kernel kernel, bool cooperates, unsigned grid_size, unsigned block_size, void** arguments) {
  constexpr unsigned count = sizeof workers / sizeof *workers;
  for (unsigned i = 0; i < count; ++i) {
    workers[i].kernel = kernel, workers[i].arguments = arguments;
    workers[i].place = {0, 0, block_size, grid_size};
    workers[i].first_block = i, workers[i].block_step = count;
  }
  if (count > 1) {
    pthread_t threads[count];
    for (unsigned i = 0; i < count; ++i) pthread_create(threads + i, nullptr, run_blocks, workers + i);
    for (pthread_t thread : threads) pthread_join(thread, nullptr);
  } else if (cooperates) {
    run_blocks(workers);
  } else {
    // Backwards, so that nothing can rely on the order.
    for (me->place.block = grid_size; me->place.block--;) {
      for (me->place.thread = block_size; me->place.thread--;) kernel(arguments);
    }
  }
}

Place place() { return me->place; }

unsigned ballot(unsigned mask, bool vote) {
  Warp& warp = my_warp(mask);
  return warp.votes[exchange(warp, kBallot, vote)];
}

Word shuffle(unsigned mask, Word value, unsigned source_lane) {
  Warp& warp = my_warp(mask);
  const unsigned slot = exchange(warp, kShuffle, value);
  return warp.present[slot] >> source_lane & 1 ? warp.values[slot][source_lane] : kPoison;
}

void sync_warp(unsigned mask) { barrier(my_warp(mask)); }

void sync_block() { barrier(me->block); }

}  // namespace simt
