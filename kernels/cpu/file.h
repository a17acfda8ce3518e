// Reads a part of a file with every thread. One thread on small pages spends longer on this than on parsing it.
#pragma once
#include <unistd.h>

#include "buffers.h"
#include "workers.h"

namespace gr::cpu {

// False after an error, or if the file ends too soon.
inline bool read_file(Workers& workers, int descriptor, i64 start, char* content, i64 size) {
  ask_for_huge_pages(content, static_cast<size_t>(size));
  std::atomic<bool> is_whole{true};
  workers.for_blocks(size, 4 * kHugePage, [&](i64 begin, i64 end, int) {
    while (begin < end && is_whole) {
      const i64 count = pread(descriptor, content + begin, static_cast<size_t>(end - begin), start + begin);
      if (count <= 0) is_whole = false;
      begin += count;
    }
  });
  return is_whole;
}

}  // namespace gr::cpu
