/* The AVX intrinsics. GCC takes a quarter of the kernels' build to read all of <immintrin.h>, so it
 * is given only the parts in use, which ask for that header's guard. */
#ifndef SYNGE_LANES_INTRINSICS_H
#define SYNGE_LANES_INTRINSICS_H

#if defined(__clang__) || __GNUC__ > 14
#include <immintrin.h>
#else
#define _IMMINTRIN_H_INCLUDED
/* clang-format off */
#include <smmintrin.h>
#include <avxintrin.h>
#include <fmaintrin.h>
#ifdef __AVX512F__
#include <avx2intrin.h>
#include <avx512fintrin.h>
#endif
/* clang-format on */
#endif

#endif
