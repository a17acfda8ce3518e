// Stands in for the CUDA runtime and driver, behind the C entry points that CuPy's modules call.
// host_X replaces X. Work is done at once, but counted as if it were queued.
#include <Python.h>

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <deque>
#include <map>
#include <set>
#include <string_view>

namespace {

using Handle = intptr_t;
constexpr int kHostToDevice = 1, kDeviceToHost = 2, kInferred = 4, kLegacyStream = 1;

struct Allocations : std::map<Handle, size_t> {
  bool holds(Handle address) const {
    const auto after = upper_bound(address);
    return after != begin() && address < std::prev(after)->first + Handle(std::prev(after)->second);
  }
};
Allocations on_device, pinned;

// A GPU reads pinned memory at some time before the host has waited for the copy.
struct Upload {
  std::string_view source;
  size_t digest;
  Handle number;
};
std::deque<Upload> uploads;
std::map<Handle, Handle> last_upload_before_event;
Handle serial_number = 16;
std::set<Handle> busy_streams, reducing_kernels;

}  // namespace

extern "C" {

// Counters in __init__.py mirrors this.
struct {
  int64_t launches, reductions, waits, event_waits, bytes_to_host, pinned_bytes_to_device, pageable_bytes_to_device;
  int64_t default_stream_operations, unordered_operations, overwritten_uploads, bytes_allocated, peak_bytes, capacity;
} counters;

static PyObject* queued_on(Handle stream) {
  busy_streams.insert(stream);
  counters.unordered_operations += busy_streams.size() > 1;
  counters.default_stream_operations += stream == 0;
  Py_RETURN_NONE;
}

static void finish_uploads(Handle last) {
  for (; !uploads.empty() && uploads.front().number <= last; uploads.pop_front()) {
    counters.overwritten_uploads += std::hash<std::string_view>{}(uploads.front().source) != uploads.front().digest;
  }
}

PyObject* host_streamSynchronize(Handle stream) {
  counters.waits += busy_streams.erase(stream == kLegacyStream ? 0 : stream);
  finish_uploads(serial_number);
  Py_RETURN_NONE;
}
PyObject* host_deviceSynchronize() {
  counters.waits += !busy_streams.empty();
  busy_streams.clear();
  return host_streamSynchronize(0);
}

PyObject* host_eventRecord(Handle event) {
  last_upload_before_event[event] = serial_number;
  Py_RETURN_NONE;
}
PyObject* host_eventSynchronize(Handle event) {
  ++counters.event_waits;
  finish_uploads(last_upload_before_event[event]);
  Py_RETURN_NONE;
}
PyObject* host_eventQuery(Handle event) {
  finish_uploads(last_upload_before_event[event]);
  return PyLong_FromLong(0);
}
PyObject* host_eventDestroy(Handle event) {
  last_upload_before_event.erase(event);
  Py_RETURN_NONE;
}

static Handle allocate(Allocations& allocations, size_t size) {
  void* memory;
  if (posix_memalign(&memory, 512, size)) abort();
  memset(memory, 0xa5, std::min<size_t>(size, 1 << 24));  // nothing may rely on zeros
  allocations[Handle(memory)] = size;
  return Handle(memory);
}

Handle host_malloc(size_t size) {
  if (size > size_t(counters.capacity - counters.bytes_allocated)) {
    PyObject* runtime = PyImport_ImportModule("cupy_backends.cuda.api.runtime");
    PyObject* error = PyObject_CallMethod(runtime, "CUDARuntimeError", "i", 2);  // cudaErrorMemoryAllocation
    PyErr_SetObject(reinterpret_cast<PyObject*>(Py_TYPE(error)), error);
    Py_DECREF(error);
    Py_DECREF(runtime);
    return 0;
  }
  counters.peak_bytes = std::max(counters.peak_bytes, counters.bytes_allocated += size);
  return allocate(on_device, size);
}
PyObject* host_free(Handle memory) {
  counters.bytes_allocated -= on_device.extract(memory).mapped();
  free(reinterpret_cast<void*>(memory));
  Py_RETURN_NONE;
}
Handle host_hostAlloc(size_t size) { return allocate(pinned, size); }
PyObject* host_freeHost(Handle memory) {
  finish_uploads(serial_number);
  pinned.erase(memory);
  free(reinterpret_cast<void*>(memory));
  Py_RETURN_NONE;
}
int host_pointerGetMemoryType(Handle address) { return on_device.holds(address) ? 2 : pinned.holds(address); }

PyObject* host_memcpyAsync(char* to, const char* from, size_t size, int kind, Handle stream) {
  if (kind == kInferred) kind = 2 * on_device.holds(Handle(from)) + on_device.holds(Handle(to));
  memmove(to, from, size);
  Py_DECREF(queued_on(stream));
  if (kind == kHostToDevice && pinned.holds(Handle(from))) {
    counters.pinned_bytes_to_device += size;
    uploads.push_back({{from, size}, std::hash<std::string_view>{}({from, size}), ++serial_number});
  } else if (kind == kHostToDevice) {
    counters.pageable_bytes_to_device += size;
    return host_streamSynchronize(stream);  // a copy from pageable memory may block
  } else if (kind == kDeviceToHost) {
    counters.bytes_to_host += size;
    if (!pinned.holds(Handle(to))) return host_streamSynchronize(stream);
  }
  Py_RETURN_NONE;
}
PyObject* host_memcpy(char* to, const char* from, size_t size, int kind) {
  Py_DECREF(host_memcpyAsync(to, from, size, kind, 0));
  return host_streamSynchronize(0);
}
PyObject* host_memsetAsync(void* to, int byte, size_t size, Handle stream) {
  memset(to, byte, size);
  return queued_on(stream);
}
PyObject* host_memset(void* to, int byte, size_t size) { return host_memsetAsync(to, byte, size, 0); }

PyObject* host_launchKernel(void (*launch)(unsigned, unsigned, void**), unsigned grid_x, unsigned grid_y,
                            unsigned grid_z, unsigned block_x, unsigned block_y, unsigned block_z,
                            unsigned shared_bytes, Handle stream, void** arguments) {
  if (grid_y * grid_z * block_y * block_z != 1 || !grid_x || !block_x || block_x > 1024 || shared_bytes > 48 << 10) {
    return PyErr_Format(PyExc_NotImplementedError, "only valid one-dimensional launches are supported");
  }
  ++counters.launches;
  counters.reductions += reducing_kernels.count(Handle(launch));
  launch(grid_x, block_x, arguments);
  return queued_on(stream);
}

int host_deviceGetAttribute(int attribute) {
  enum { kMostThreads = 1, kSharedBytes = 8, kWarpSize = 10, kMultiprocessors = 16, kMajor = 75 };
  static const std::map<int, int> known = {
      {kMostThreads, 1024}, {kSharedBytes, 48 << 10}, {kWarpSize, 32}, {kMultiprocessors, 1}, {kMajor, 8}};
  return known.count(attribute) ? known.at(attribute) : 0;
}

void count_as_reduction(Handle kernel) { reducing_kernels.insert(kernel); }

Handle new_handle() { return ++serial_number; }
Handle zero() { return 0; }
Handle one() { return 1; }
PyObject* nothing() { Py_RETURN_NONE; }

}  // extern "C"
