// A parallel splitter of table rows into fields. It takes padding, and quotes that close on their line.
// It gives up at anything else, such as a comment or a short row, and the general reader takes over.
#pragma once
#include <vector>

#include "keys.h"
#include "parse.h"

namespace gr::cpu {

class FieldSplitter {
 public:
  struct Shape {
    char delimiter;  // 0 for runs of spaces and tabs
    i64 most_fields;
    std::vector<i64> wanted;
    i64 ids;  // so many of the wanted fields must not be empty
  };

  FieldSplitter(Workers& workers, std::string_view text, const Shape& shape)
      : workers_(workers), shape_(shape), blocks_((text.size() + kBlock - 1) / kBlock) {
    workers.for_blocks(static_cast<i64>(text.size()), kBlock, [&](i64 begin, i64 end, int) {
      Block block;
      std::vector<Cell> fields(*std::max_element(shape.wanted.begin(), shape.wanted.end()) + 1);
      // A block has the lines that begin in it.
      size_t at = begin ? std::min(text.substr(0, end).find('\n', begin - 1), text.size()) + 1 : 0;
      for (size_t next; at < static_cast<size_t>(end) && is_regular_; at = next + 1) {
        next = std::min(text.find('\n', at), text.size());
        if (next > at && !split(text.data() + at, text.data() + next, fields, block.cells)) is_regular_ = false;
      }
      blocks_[begin / kBlock] = std::move(block);
    });
    for (Block& block : blocks_) block.first_row = std::exchange(rows_, rows_ + block.cells.size() / width());
  }

  bool is_regular() const { return is_regular_; }
  i64 rows() const { return rows_; }

  // False unless each cell is a plain number of this type.
  template <class Integer>
  bool write_integers(i64 column, Integer* out) const {
    std::atomic<bool> are_plain{true};
    for_cells(column, [&](const Cell& cell, i64 row) {
      const char* at = cell.start;
      if (read_integer(at, at + cell.size, out[row]) && at == cell.start + cell.size) return true;
      return are_plain = false;
    });
    return are_plain;
  }

  // Returns their bytes.
  i64 write_offsets(i64 column, i64* offsets) const {
    offsets[0] = 0;
    for_cells(column,
              [&](const Cell& cell, i64 row) { return offsets[row + 1] = cell.size - cell.doubled_quotes, true; });
    std::partial_sum(offsets, offsets + rows_ + 1, offsets);
    return offsets[rows_];
  }

  void write_bytes(i64 column, const i64* offsets, char* bytes) const {
    for_cells(column, [&](const Cell& cell, i64 row) {
      char* out = bytes + offsets[row];
      if (!cell.doubled_quotes) return std::memcpy(out, cell.start, cell.size), true;
      for (const char* at = cell.start; at < cell.start + cell.size; at += 1 + (*at == '"')) *out++ = *at;
      return true;
    });
  }

 private:
  static constexpr i64 kBlock = 1 << 17;

  struct Cell {
    const char* start;
    u32 size, doubled_quotes;
  };
  struct Block {
    std::vector<Cell> cells;
    i64 first_row = 0;
  };

  i64 width() const { return static_cast<i64>(shape_.wanted.size()); }

  // `visit` returns false to leave the block.
  template <class Visit>
  void for_cells(i64 column, Visit visit) const {
    workers_.for_blocks(static_cast<i64>(blocks_.size()), 1, [&](i64 index, i64, int) {
      const Block& block = blocks_[index];
      i64 row = block.first_row;
      for (size_t i = column; i < block.cells.size() && visit(block.cells[i], row++);) i += width();
    });
  }

  GR_FN bool is_padding(char c) const { return (c == ' ' || c == '\t') && c != shape_.delimiter; }

  static GR_FN const char* find(const char* at, const char* end, char wanted) {
    const void* const found = std::memchr(at, wanted, static_cast<size_t>(end - at));
    return found ? static_cast<const char*>(found) : end;
  }

  bool split(const char* at, const char* const end, std::vector<Cell>& fields, std::vector<Cell>& cells) const {
    const char* first = at;
    while (first < end && (*first == ' ' || *first == '\t')) ++first;
    if (first == end || *first == '#' || *first == '%' || *first == '\f' || end - at > 1 << 30) return false;
    if (end - first > 1 && load<unsigned short>(first) == kNoBreakSpace) return false;
    size_t count = 0;
    for (bool has_more = true; has_more; ++count) {
      Cell cell{};
      if (!(shape_.delimiter ? delimited(at, end, cell) : spaced(at, end, cell))) return false;
      if (count < fields.size()) fields[count] = cell;
      has_more = at < end;
      at += has_more && shape_.delimiter;
    }
    if (count < fields.size() || static_cast<i64>(count) > shape_.most_fields) return false;
    for (i64 column = 0; column < width(); ++column) cells.push_back(fields[shape_.wanted[column]]);
    // With no id among them, a row of empty fields would pass for one that is not.
    return std::all_of(cells.end() - width(), cells.end() - width() + std::max<i64>(shape_.ids, 1),
                       [](const Cell& cell) { return cell.size > 0; });
  }

  // Each leaves `at` on the delimiter, the next field or the end.
  GR_FN bool spaced(const char*& at, const char* end, Cell& cell) const {
    while (is_padding(*at)) ++at;
    for (cell.start = at; at < end && !is_padding(*at); ++at) {
      if (*at == '"' || (*at == '\xa0' && at > cell.start && at[-1] == '\xc2')) return false;
    }
    cell.size = static_cast<u32>(at - cell.start);
    while (at < end && is_padding(*at)) ++at;
    return true;
  }

  GR_FN bool delimited(const char*& at, const char* end, Cell& cell) const {
    while (at < end && is_padding(*at)) ++at;
    const char *start = at, *stop;
    if (at < end && *at == '"') {
      for (stop = ++start; (stop = find(stop, end, '"')) + 1 < end && stop[1] == '"'; stop += 2) ++cell.doubled_quotes;
      if (stop == end) return false;
      for (at = stop + 1; at < end && is_padding(*at);) ++at;
      if (at < end && *at != shape_.delimiter) return false;
    } else {
      stop = at = find(at, end, shape_.delimiter);
    }
    while (start < stop && (*start == ' ' || *start == '\t')) ++start;
    while (start < stop && (stop[-1] == ' ' || stop[-1] == '\t')) --stop;
    cell.start = start, cell.size = static_cast<u32>(stop - start);
    return cell.size < 2 ||
           (load<unsigned short>(start) != kNoBreakSpace && load<unsigned short>(stop - 2) != kNoBreakSpace);
  }

  static constexpr unsigned short kNoBreakSpace = 0xa0c2;
  Workers& workers_;
  const Shape& shape_;
  std::vector<Block> blocks_;
  std::atomic<bool> is_regular_{true};
  i64 rows_ = 0;
};

}  // namespace gr::cpu
