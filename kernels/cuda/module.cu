// Every CUDA kernel, as one module. gpuruling/ground/backend.py says what each step returns.
#include "edge_steps.cuh"
#include "greedy.cuh"
#include "row_steps.cuh"
#include "search.cuh"
#include "sets.cuh"

namespace gr::cuda {

GR_KERNEL draw_coins(i64 n, u64 key, PerVertexOrNull<const u64> codes, u64 first_code, PerVertex<u32> coins) {
  for_each({}, n, [&](i64 v) { coins[v] = coin(key, codes ? codes[v] : first_code + v); });
}

}  // namespace gr::cuda
