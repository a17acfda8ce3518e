// A word as a set of up to 64 things.
#pragma once
#include "portable.h"

namespace gr {

#ifdef __CUDACC__
GR_FN int ones_in(u64 word) { return __popcll(word); }
GR_FN int first_in(u64 word) { return ones_in(~word & (word - 1)); }
#else
GR_FN int ones_in(u64 word) { return __builtin_popcountll(word); }
GR_FN int first_in(u64 word) { return __builtin_ctzll(word); }
#endif

}  // namespace gr
