// A step that is the same work for each of some items, written once for the CPU and the GPU.
//
// `GR_EACH(name, parameters) { work on item i }` in each/topic.cpp is what `Backend.each("topic.name", ...)` runs, and
// `name` in fallbacks/topic.py is its NumPy twin. A parameter is a number, a Csr or a Span, which is null for None.
// Items run in any order and at once, so what two of them may touch goes through portable.h.
#pragma once
#include "arrays.h"

#ifdef GR_KERNEL
#define GR_EACH(name, ...) GR_FN void name##_item(i64 i, __VA_ARGS__)
#else
#include <cpu/each.h>  // in angle brackets, so that it is not pasted into NVRTC's text
#define GR_EACH(name, ...)                                                         \
  static GR_FN void name##_item(i64, __VA_ARGS__);                                 \
  static const bool name##_is_known = cpu::add_step<name##_item>(__FILE__, #name); \
  static GR_FN void name##_item(i64 i, __VA_ARGS__)
#endif
