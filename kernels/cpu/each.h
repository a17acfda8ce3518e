// Runs the steps of each/ on the threads. Their arguments are checked by their C++ types.
#pragma once
#include <map>
#include <string>
#include <tuple>

#include "arrays.h"
#include "steps/arrays.h"

namespace gr::cpu {

template <class T>
struct Argument {
  static T from(handle given) { return nb::cast<T>(given); }
};

template <class T>
struct Argument<Span<T>> {
  static Span<T> from(handle given) {
    using Item = std::remove_const_t<T>;
    if (given.is_none()) return {nullptr, 0};
    const Array array = array_of(given);
    const i64 size = length_of(array);
    require(std::is_const_v<T> || nb::cast<bool>(given.attr("flags").attr("writeable")),
            "a kernel was given a read-only array");
    if constexpr (std::is_same_v<Item, u8>) {
      if (holds<bool>(array)) return {const_cast<u8*>(set_of(given, size)), size};
    }
    return {const_cast<Item*>(items_of<Item>(given, size)), size};
  }
};

template <>
struct Argument<Csr> {
  static Csr from(handle given) {
    Csr csr{};
    with_rows(given, vertex_count_of(given), [&](auto rows) {
      constexpr i64 width = sizeof(*rows.offsets);
      csr = {{reinterpret_cast<const char*>(rows.offsets), width, width}, rows.neighbours};
    });
    return csr;
  }
};

template <class... Parameters, size_t... place>
std::tuple<Parameters...> arguments_from(const nb::tuple& given, std::index_sequence<place...>) {
  require(given.size() == sizeof...(Parameters), "a kernel was given the wrong number of arguments");
  return {Argument<Parameters>::from(given[place])...};
}

template <auto step, class... Parameters>
void run_step(void (*)(i64, Parameters...), int threads, i64 count, const nb::tuple& given) {
  const auto arguments = arguments_from<Parameters...>(given, std::index_sequence_for<Parameters...>{});
  Workers workers = hire(threads);
  nb::gil_scoped_release released;
  workers.for_blocks(count, std::clamp<i64>(count / (32 * threads), 256, kRowBlock), [&](i64 begin, i64 end, int) {
    std::apply(
        [=](Parameters... own) {
          for (i64 i = begin; i < end; ++i) step(i, own...);
        },
        arguments);
  });
}

inline std::map<std::string, void (*)(int, i64, const nb::tuple&)> known_steps;

template <auto step>
bool add_step(const std::string& file, const char* name) {
  const size_t topic = file.find_last_of("/\\") + 1;
  known_steps[file.substr(topic, file.rfind('.') + 1 - topic) + name] =
      [](int threads, i64 count, const nb::tuple& given) { run_step<step>(decltype(step){}, threads, count, given); };
  return true;
}

}  // namespace gr::cpu
