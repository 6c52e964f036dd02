// Defines LM_AVX2 where single functions can be compiled for AVX2, and asks whether they may run.
#pragma once

#if defined(__x86_64__) || (defined(_M_X64) && !defined(_M_ARM64EC))
#include <immintrin.h>

#include <cstdlib>

#ifdef __GNUC__
#define LM_AVX2 __attribute__((target("avx2")))
#define LM_LANES LM_AVX2 __attribute__((always_inline)) inline
inline bool processor_has_avx2() { return __builtin_cpu_supports("avx2"); }
#else
#include <intrin.h>
#define LM_AVX2
#define LM_LANES __forceinline
inline bool processor_has_avx2() {
    int basic[4], extended[4];
    __cpuid(basic, 1);
    __cpuidex(extended, 7, 0);
    const bool system_saves_registers = (basic[2] >> 27 & 1) && (_xgetbv(0) & 6) == 6;
    return system_saves_registers && (extended[1] >> 5 & 1);
}
#endif

inline bool lm_has_vectors() {
    static const bool usable = processor_has_avx2() && !std::getenv("LAWLERMOORE_PORTABLE");
    return usable;
}
#else
inline bool lm_has_vectors() { return false; }
#endif
