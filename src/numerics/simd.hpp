// Vector instructions that are chosen at run time. There are two ways to write a kernel:
//
//   SOUNDSHELL_VECTORISED void kernel(...)      for plain loops, which the compiler vectorises
//   template <int Width>
//   SOUNDSHELL_INLINE void kernel(...)          for arithmetic on the Wide<Width> of pack.hpp;
//                                               it is called as SOUNDSHELL_WIDEST(kernel)(...)
#pragma once

#include <cstdint>  // defines __GLIBC__

// SOUNDSHELL_VECTORISED compiles a function once for each x86-64 vector width and picks one at
// load time. Use it on free functions in an anonymous namespace that are not templates and throw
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

// Put this before a loop whose iterations are independent. Unlike `omp simd`, it lets GCC keep the
// loop's local arrays in registers.
#ifdef __clang__
#define SOUNDSHELL_INDEPENDENT _Pragma("clang loop vectorize(assume_safety)")
#else
#define SOUNDSHELL_INDEPENDENT _Pragma("GCC ivdep")
#endif

namespace soundshell {

/// The doubles in a register of the instruction set that the whole library is compiled for.
#if defined(__AVX512F__)
inline constexpr int baseline_width = 8;
#elif defined(__AVX__)
inline constexpr int baseline_width = 4;
#else
inline constexpr int baseline_width = 2;
#endif

/// Copies of an inline function, each compiled for one instruction set.
template <auto Kernel>
struct Compiled;

template <class Result, class... Arguments, Result (*Kernel)(Arguments...)>
struct Compiled<Kernel> {
  static Result baseline(Arguments... arguments) { return Kernel(arguments...); }
#ifdef SOUNDSHELL_CLONES
  [[gnu::target("avx2,fma")]] static Result avx2(Arguments... arguments) {
    return Kernel(arguments...);
  }
  [[gnu::target("avx512dq,avx512vl,fma")]] static Result avx512(Arguments... arguments) {
    return Kernel(arguments...);
  }
#endif
};

}  // namespace soundshell

// The function kernel<Width>, where Width is the number of doubles in this processor's registers.
// NOLINTBEGIN(bugprone-macro-parentheses)
#ifdef SOUNDSHELL_CLONES
#define SOUNDSHELL_WIDEST(kernel)                                    \
  (__builtin_cpu_supports("avx512vl") ? Compiled<kernel<8>>::avx512  \
   : __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") \
       ? Compiled<kernel<4>>::avx2                                   \
       : Compiled<kernel<2>>::baseline)
#else
#define SOUNDSHELL_WIDEST(kernel) Compiled<kernel<baseline_width>>::baseline
#endif
// NOLINTEND(bugprone-macro-parentheses)
