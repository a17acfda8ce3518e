// Runs a one-dimensional CUDA launch on the host, with a fiber for each thread of a block.
#pragma once

namespace simt {

using Word = unsigned long long;
using Kernel = void (*)(void** arguments);

struct Place {
  unsigned thread, block, block_size, grid_size;
};

// A kernel with no warp collective and no barrier needs no fibers.
void launch(Kernel kernel, bool cooperates, unsigned grid_size, unsigned block_size, void** arguments);

// The rest is for the running thread. Only full masks are supported.
Place place();
unsigned ballot(unsigned mask, bool vote);
Word shuffle(unsigned mask, Word value, unsigned source_lane);
void sync_warp(unsigned mask);
void sync_block();

}  // namespace simt
