// The extension module's steps on files and labels. gpuruling/ground/host.py says what each returns.
#pragma once
#include <nanobind/stl/vector.h>

#include <functional>

#include "arrays.h"
#include "fields.h"
#include "file.h"
#include "id_table.h"
#include "key_sort.h"
#include "label_codes.h"

namespace gr::cpu {

// Calls run(words) for an array of int64, and run(strings) for a tuple of offsets and bytes.
template <class Run>
void with_keys(handle keys, Run run) {
  if (!nb::isinstance<nb::tuple>(keys)) {
    const Array words = array_of(keys);
    require(holds<i64>(words), "a kernel was given ids of the wrong type");
    return run(Words{static_cast<const i64*>(words.data()), words.stride(0), length_of(words)});
  }
  const i64 count = length_of(array_of(keys[0])) - 1, size = length_of(array_of(keys[1]));
  const auto with_offsets = [&](auto* offsets) {
    bool falls = count < 0 || offsets[0] < 0 || offsets[count] > size;
    for (i64 row = 0; row < count; ++row) falls |= offsets[row] > offsets[row + 1];
    require(!falls, "a kernel was given damaged strings");
    run(Strings<std::decay_t<decltype(*offsets)>>{offsets, reinterpret_cast<const char*>(items_of<u8>(keys[1], size)),
                                                  count});
  };
  holds<i32>(array_of(keys[0])) ? with_offsets(items_of<i32>(keys[0], count + 1))
                                : with_offsets(items_of<i64>(keys[0], count + 1));
}

template <class Keys>
constexpr bool kAreWords = std::is_same_v<Keys, Words>;

template <bool kAdds>
object py_number(int threads, IdTable& table, handle given) {
  object result;
  with_keys(given, [&](auto keys) {
    require(!table.size() || table.has_strings() != kAreWords<decltype(keys)>, "a table holds one kind of key");
    Output<i32> numbers(keys.count, "int32");
    Workers workers = hire(threads);
    without_gil([&] { kAdds ? table.add(workers, keys, numbers.items) : table.find(workers, keys, numbers.items); });
    result = numbers.array;
  });
  return result;
}

inline void py_borrow(int threads, IdTable& table, handle given) {
  with_keys(given, [&](auto keys) {
    require(!table.size(), "only an empty table can borrow keys");
    Workers workers = hire(threads);
    without_gil([&] { table.borrow(workers, keys); });
  });
}

inline object py_table_keys(int threads, const IdTable& table) {
  Workers workers = hire(threads);
  Output<i64> words(table.size() + table.has_strings(), "int64");
  if (!table.has_strings()) return without_gil([&] { table.write_words(workers, words.items); }), words.array;
  Output<char> bytes(table.text_size(), "uint8");
  without_gil([&] { table.write_strings(workers, words.items, bytes.items); });
  return nb::make_tuple(words.array, bytes.array);
}

template <class Sort, class Place>
void write_places(Workers& workers, const Sort& sorted, i64 count, Place* places) {
  workers.for_blocks(count, kPlainBlock, [&](i64 begin, i64 end, int) {
    for (i64 place = begin; place < end; ++place) places[sorted[place].row] = static_cast<Place>(place);
  });
}

inline object sorted_keys(Workers& workers, Words keys, i32* places) {
  Output<i64> words(keys.count, "int64");
  without_gil([&] {
    const WordDigits digits{keys, nullptr};
    const KeySort sorted(workers, digits, keys.count);
    write_places(workers, sorted, keys.count, places);
    for (i64 place = 0; place < keys.count; ++place)
      words.items[place] = static_cast<i64>(sorted[place].key ^ 1ull << 63);
  });
  return words.array;
}

template <class Offset>
object sorted_keys(Workers& workers, Strings<Offset> keys, i32* places) {
  Output<i64> offsets(keys.count + 1, "int64");
  Output<char> bytes(keys.offsets[keys.count] - keys.offsets[0], "uint8");
  without_gil([&] {
    const StringDigits<Offset> digits{keys};
    write_places(workers, KeySort(workers, digits, keys.count), keys.count, places);
    const auto for_rows = [&](auto work) {
      workers.for_blocks(keys.count, kPlainBlock, [&](i64 begin, i64 end, int) {
        for (i64 row = begin; row < end; ++row) work(row, end);
      });
    };
    offsets.items[0] = 0;
    for_rows([&](i64 row, i64) { offsets.items[places[row] + 1] = static_cast<i64>(keys[row].size()); });
    std::partial_sum(offsets.items, offsets.items + keys.count + 1, offsets.items);
    for_rows([&](i64 row, i64 end) {
      if (row + 32 < end) {
        __builtin_prefetch(offsets.items + places[row + 32]);
        __builtin_prefetch(bytes.items + offsets.items[places[row + 16]], 1);
      }
      std::copy(keys[row].begin(), keys[row].end(), bytes.items + offsets.items[places[row]]);
    });
  });
  return nb::make_tuple(offsets.array, bytes.array);
}

inline object py_sort(int threads, handle given) {
  object result;
  with_keys(given, [&](auto keys) {
    require(keys.count < i64{1} << kVertexBits, "a kernel was given too many keys");
    Output<i32> places(keys.count, "int32");
    Workers workers = hire(threads);
    result = nb::make_tuple(sorted_keys(workers, keys, places.items), places.array);
  });
  return result;
}

inline object py_positions(int threads, handle keys, handle ties, i64 n) {
  require(n < i64{1} << kVertexBits, "a kernel was given too many keys");
  const WordDigits digits{{items_of<i64>(keys, n), 1, n}, optional_items_of<u32>(ties, n)};
  Output<u32> positions(n, "uint32");
  Workers workers = hire(threads);
  without_gil([&] { write_places(workers, KeySort(workers, digits, n), n, positions.items); });
  return positions.array;
}

// Each part is some keys, and whether they are signed or text. Without `spells`, there is one, of text.
inline object py_codes(int threads, nb::list parts, i64 count, bool spells, bool is_tuple) {
  std::vector<std::function<void(std::string&, i64)>> spellers;
  Output<u64> codes(count, "uint64");
  const auto fill = [&](auto code_of) {
    Workers workers = hire(threads);
    nb::gil_scoped_release released;
    workers.for_blocks(count, kRowBlock, [&](i64 begin, i64 end, int) {
      std::string spelling;
      for (i64 row = begin; row < end; ++row) codes.items[row] = code_of(row, spelling);
    });
  };
  for (handle part : parts) {
    with_keys(part[0], [&, flag = nb::cast<bool>(part[1])](auto keys) {
      require(keys.count == count && (spells || !kAreWords<decltype(keys)>), "a kernel was given the wrong labels");
      spellers.push_back([=](std::string& out, i64 row) { spell(out, keys[row], flag); });
      if constexpr (!kAreWords<decltype(keys)>) {
        if (!spells) fill([&](i64 row, std::string&) { return text_code(keys[row]); });
      }
    });
  }
  if (!spells) return codes.array;
  fill([&](i64 row, std::string& spelling) {
    spelling.clear();
    for (const auto& speller : spellers) speller(is_tuple ? spelling += spelling.empty() ? '(' : ',' : spelling, row);
    return blake2b(is_tuple ? spelling += ')' : spelling);
  });
  return codes.array;
}

inline void py_take(int threads, handle values, i64 size, handle indices, handle out, i64 count) {
  const i32 *const table = items_of<i32>(values, size), *const from = items_of<i32>(indices, count);
  i32* const to = const_cast<i32*>(items_of<i32>(out, count));
  Workers workers = hire(threads);
  nb::gil_scoped_release released;
  workers.for_blocks(count, kPlainBlock, [=](i64 begin, i64 end, int) {
    for (i64 i = begin; i < end; ++i) {
      if (i + 32 < end) __builtin_prefetch(table + from[i + 32]);
      if (static_cast<u32>(from[i]) >= size) throw BadId();
      to[i] = table[from[i]];
    }
  });
}

template <class Attempt>
object in_the_first_type_that_fits(i64 count, Attempt attempt) {
  object integers = attempt(Output<i32>(count, "int32"));
  if (integers.is_none()) integers = attempt(Output<i64>(count, "int64"));
  return integers.is_none() ? attempt(Output<u64>(count, "uint64")) : integers;
}

inline object py_read_file(int threads, int descriptor, i64 start, i64 size) {
  const object content = nb::steal(PyBytes_FromStringAndSize(nullptr, size));
  if (!content.is_valid()) throw nb::python_error();
  char* const bytes = PyBytes_AsString(content.ptr());
  Workers workers = hire(threads);
  return without_gil([&] { return read_file(workers, descriptor, start, bytes, size); }) ? content : nb::none();
}

inline object py_parse_pairs(int threads, nb::bytes text, i64 start, int delimiter, i64 most_fields) {
  const i64 size = static_cast<i64>(text.size());
  require(start >= 0 && start <= size, "a parser cannot start outside its text");
  const char* const first = text.c_str() + start;
  Workers workers = hire(threads);
  const auto parser =
      without_gil([&] { return PairParser(workers, first, size - start, static_cast<char>(delimiter), most_fields); });
  const auto attempt = [&](auto ids) {
    return without_gil([&] { return parser.parse(ids.items); }) ? ids.array : nb::none();
  };
  return in_the_first_type_that_fits(2 * parser.rows(), attempt);
}

inline object py_count_lines(int threads, nb::bytes text) {
  std::atomic<i64> count{0};
  std::atomic<bool> are_plain{true};
  const char* const first = text.c_str();
  Workers workers = hire(threads);
  const i64 size = static_cast<i64>(text.size());
  without_gil([&] {
    workers.for_blocks(size, 4 * kPlainBlock, [&](i64 begin, i64 end, int) {
      const Lines lines = count_lines(first + begin, first + end);
      count += lines.count;
      if (!lines.are_plain) are_plain = false;
    });
  });
  return nb::make_tuple(count.load(), are_plain.load());
}

inline object py_split_fields(int threads, nb::bytes text, i64 start, int delimiter, i64 most_fields,
                              std::vector<i64> wanted, i64 ids) {
  require(start >= 0 && start <= static_cast<i64>(text.size()), "a parser cannot start outside its text");
  require(
      !wanted.empty() && *std::min_element(wanted.begin(), wanted.end()) >= 0 && ids <= static_cast<i64>(wanted.size()),
      "impossible fields");
  const FieldSplitter::Shape shape{static_cast<char>(delimiter), most_fields, wanted, ids};
  const std::string_view rows(text.c_str() + start, text.size() - start);
  Workers workers = hire(threads);
  const auto splitter = without_gil([&] { return FieldSplitter(workers, rows, shape); });
  if (!splitter.is_regular()) return nb::none();
  nb::list columns;
  for (i64 column = 0; column < static_cast<i64>(wanted.size()); ++column) {
    const object integers = in_the_first_type_that_fits(splitter.rows(), [&](auto out) {
      return without_gil([&] { return splitter.write_integers(column, out.items); }) ? out.array : nb::none();
    });
    if (!integers.is_none()) {
      columns.append(integers);
      continue;
    }
    Output<i64> offsets(splitter.rows() + 1, "int64");
    Output<char> bytes(without_gil([&] { return splitter.write_offsets(column, offsets.items); }), "uint8");
    without_gil([&] { splitter.write_bytes(column, offsets.items, bytes.items); });
    columns.append(nb::make_tuple(offsets.array, bytes.array));
  }
  return columns;
}

inline void define_host_steps(nb::module_& module) {
  using nb::arg;
  nb::class_<IdTable>(module, "IdTable").def(nb::init<>()).def("size", &IdTable::size).def("bytes", &IdTable::bytes);
  module.def("add_keys", py_number<true>);
  module.def("find_keys", py_number<false>);
  module.def("borrow_keys", py_borrow);
  module.def("table_keys", py_table_keys);
  module.def("sort", py_sort);
  module.def("positions", py_positions, arg(), arg(), arg().none(), arg());
  module.def("codes", py_codes);
  module.def("take", py_take);
  module.def("read_file", py_read_file);
  module.def("count_lines", py_count_lines);
  module.def("parse_pairs", py_parse_pairs);
  module.def("split_fields", py_split_fields);
}

}  // namespace gr::cpu
