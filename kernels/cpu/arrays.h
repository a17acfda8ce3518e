// Between NumPy arrays and pointers. Nothing is converted: a wrong dtype, stride or length is an error.
#pragma once
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <cstdint>
#include <stdexcept>

#include "buffers.h"
#include "edge_list.h"
#include "steps/per_vertex.h"
#include "workers.h"

namespace gr::cpu {

namespace nb = nanobind;
using nb::handle;
using nb::object;
using Array = nb::ndarray<nb::ro, nb::ndim<1>, nb::device::cpu>;

inline void require(bool condition, const char* message) {
  if (!condition) throw std::invalid_argument(message);
}

template <class Work>
auto without_gil(Work work) {
  nb::gil_scoped_release released;
  return work();
}

inline void check_signals() {
  nb::gil_scoped_acquire gil;
  if (PyErr_CheckSignals() != 0) throw nb::python_error();
}

inline Workers hire(int threads) {
  require(threads >= 1, "a kernel needs a thread");
  return Workers(threads, check_signals);
}

inline Array array_of(nb::handle object) { return nb::cast<Array>(object, /*convert=*/false); }
inline i64 length_of(const Array& array) { return static_cast<i64>(array.shape(0)); }

template <class T>
bool holds(const Array& array) {
  return array.dtype() == nb::dtype<T>() && reinterpret_cast<std::uintptr_t>(array.data()) % alignof(T) == 0;
}

// The pointer lives as long as `object` does.
template <class T>
const T* items_of(nb::handle object, i64 length) {
  const Array array = array_of(object);
  require(holds<T>(array), "a kernel was given an array of the wrong type");
  require(length_of(array) == length, "a kernel was given an array of the wrong length");
  require(length < 2 || array.stride(0) == 1, "a kernel was given a strided array");
  return static_cast<const T*>(array.data());
}

template <class T>
const T* optional_items_of(nb::handle object, i64 length) {
  return object.is_none() ? nullptr : items_of<T>(object, length);
}

inline const u8* set_of(nb::handle object, i64 n) { return reinterpret_cast<const u8*>(items_of<bool>(object, n)); }

// A new NumPy array for a kernel to fill.
template <class T>
struct Output {
  Output(i64 length, const char* dtype)
      : array(nb::module_::import_("numpy").attr("empty")(length, dtype)),
        items(static_cast<T*>(const_cast<void*>(array_of(array).data()))) {}
  nb::object array;
  T* items;
};

inline i64 vertex_count_of(nb::handle source) {
  const i64 n = nb::cast<i64>(source.attr("n"));
  require(n >= 0 && n < i64{1} << kVertexBits, "a kernel was given too many vertices");
  return n;
}

inline EdgeList edge_list_of(nb::handle source) {
  const Array sources = array_of(source.attr("sources")), targets = array_of(source.attr("targets"));
  const bool wide = holds<i64>(sources) && holds<i64>(targets);
  require(wide || (holds<i32>(sources) && holds<i32>(targets)), "a kernel was given ids of the wrong type");
  require(length_of(sources) == length_of(targets), "a kernel was given columns of different lengths");
  return {sources.data(), targets.data(), sources.stride(0), targets.stride(0), wide, length_of(sources)};
}

// Calls run(rows). The contents of an Adjacency are trusted: only a backend's `build` makes one.
template <class Run>
void with_rows(nb::handle source, i64 n, Run run) {
  const auto with_offsets = [&](auto* offsets) {
    run(Rows<std::decay_t<decltype(*offsets)>>{offsets, items_of<Vertex>(source.attr("neighbours"), offsets[n])});
  };
  if (holds<i32>(array_of(source.attr("offsets")))) {
    with_offsets(items_of<i32>(source.attr("offsets"), n + 1));
  } else {
    with_offsets(items_of<i64>(source.attr("offsets"), n + 1));
  }
}

inline bool is_edge_list(nb::handle source) { return nb::hasattr(source, "sources"); }

// Calls run(edge list) or run(rows).
template <class Run>
void with_source(nb::handle source, i64 n, Run run) {
  if (is_edge_list(source)) {
    run(edge_list_of(source));
  } else {
    with_rows(source, n, run);
  }
}

}  // namespace gr::cpu
