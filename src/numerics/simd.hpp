// Support for loops that the compiler vectorises.
#pragma once

#include <bit>
#include <cstdint>

// SOUNDSHELL_VECTORISED compiles a function once for each x86-64 vector width and picks one at
// load time. Use it on free functions in an anonymous namespace that are no templates and throw
// nothing. The thread sanitizer cannot run the resolvers, so its builds turn SOUNDSHELL_DISPATCH
// off. Where a clone can name only one feature, "fma" has both the 256-bit registers and FMA.
#if defined(SOUNDSHELL_DISPATCH) && defined(__x86_64__) && defined(__GLIBC__)
#define SOUNDSHELL_CLONES
#endif
#ifndef SOUNDSHELL_CLONES
#define SOUNDSHELL_VECTORISED
#elif defined(__clang__) || __GNUC__ < 12
#define SOUNDSHELL_VECTORISED __attribute__((target_clones("avx512f", "fma", "default")))
#else
#define SOUNDSHELL_VECTORISED \
  __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#endif

// A function that a vectorised loop calls must be inlined into it.
#define SOUNDSHELL_INLINE [[gnu::always_inline]] inline

// Before a loop whose turns do not depend on each other. Unlike `omp simd`, it lets GCC keep the
// loop's local arrays in registers.
#ifdef __clang__
#define SOUNDSHELL_INDEPENDENT _Pragma("clang loop vectorize(assume_safety)")
#else
#define SOUNDSHELL_INDEPENDENT _Pragma("GCC ivdep")
#endif

namespace soundshell {

/// e^r - 1 for |r| <= ln(2)/2: Taylor's series to r^13, in pairs of terms so that they need not
/// wait for each other.
SOUNDSHELL_INLINE double small_expm1(double r) {
  const double r2 = r * r;
  const double r4 = r2 * r2;
  const double low = (0.5 + r * (1.0 / 6)) + r2 * (1.0 / 24 + r * (1.0 / 120));
  const double middle = (1.0 / 720 + r * (1.0 / 5040)) + r2 * (1.0 / 40320 + r * (1.0 / 362880));
  const double high =
      (1.0 / 3628800 + r * (1.0 / 39916800)) + r2 * (1.0 / 479001600 + r * (1.0 / 6227020800));
  return r + r2 * (low + r4 * (middle + r4 * high));
}

/// e^x for x < 709, in a form that vectorises, which std::exp does not. It is 0 below -708.
SOUNDSHELL_INLINE double vector_exp(double x) {
  constexpr double log2e = 1.4426950408889634;
  constexpr double ln2_high = 0x1.62e42fee00000p-1;
  constexpr double ln2_low = 0x1.a39ef35793c76p-33;
  constexpr double rounder = 0x1.8p52;  // adding it leaves the nearest integer in the low bits
  const double shifted = x * log2e + rounder;
  const double n = shifted - rounder;
  const double r = (x - n * ln2_high) - n * ln2_low;
  const double series = 1 + small_expm1(r);
  const auto power = std::bit_cast<double>((std::bit_cast<std::uint64_t>(shifted) + 1023) << 52U);
  return x < -708 ? 0 : series * power;
}

}  // namespace soundshell
