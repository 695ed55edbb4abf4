// Which instruction sets Highway compiles a file for. Include it before foreach_target.h.
#pragma once

// Each target compiles the file again, so x86 before AVX2 gets the scalar code. SVE's vectors have
// no fixed size and cannot form arrays.
#define HWY_DISABLED_TARGETS \
  (HWY_SSSE3 | HWY_SSE4 | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128)
