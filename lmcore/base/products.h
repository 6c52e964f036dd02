// The high half of a product of 64-bit numbers.
#pragma once
#include <cstdint>
#ifdef _MSC_VER
#include <intrin.h>
inline uint64_t lm_high_product(uint64_t a, uint64_t b) { return __umulh(a, b); }
#else
inline uint64_t lm_high_product(uint64_t a, uint64_t b) { return (unsigned __int128)a * b >> 64; }
#endif
