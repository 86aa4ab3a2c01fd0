// Numbers that are worked on together, for the sums that must stay in vector registers.
//
// A plain loop vectorises well if its turns are independent. Where a block of sums is carried from
// turn to turn, compilers leave it in memory or shuffle it, at half the speed or less. Use a Pack
// there, inside a SOUNDSHELL_VECTORISED function. Libraries of such types fix the instructions when
// they are compiled, so they cannot serve the clones of one function.
#pragma once

#include "numerics/aligned.hpp"
#include "numerics/simd.hpp"

namespace soundshell {

// GCC is slow with vectors that are wider than the registers. The clone for processors without
// AVX2 has to bear that, since all clones share this type.
#if defined(SOUNDSHELL_CLONES) || defined(__AVX__)
inline constexpr int register_width = 4;
#else
inline constexpr int register_width = 2;
#endif

using Register = double __attribute__((vector_size(register_width * sizeof(double))));
using Unaligned [[gnu::aligned(sizeof(double))]] = Register;
static_assert(alignof(Unaligned) == sizeof(double));

/// N doubles, for N a multiple of 4. `Pack<N>{}` is zero. A plain number stands left of its
/// operator.
template <int N>
struct Pack {
  static constexpr int size = N;
  static constexpr int registers = N / register_width;

  Register part[registers];

  // GCC would copy the whole in narrow pieces, which the next load then waits for.
  Pack() = default;
  SOUNDSHELL_INLINE Pack(const Pack& other) { *this = other; }
  // NOLINTNEXTLINE(bugprone-unhandled-self-assignment)
  SOUNDSHELL_INLINE Pack& operator=(const Pack& other) {
#pragma GCC unroll 16
    for (int i = 0; i < registers; ++i) part[i] = other.part[i];
    return *this;
  }

  // Where a Register spans two of the processor's, GCC would fill it one number at a time, and the
  // next load would wait for those stores. This loop becomes whole stores, or else a broadcast.
  SOUNDSHELL_INLINE static Pack all(double value) {
    double copies[N];
#pragma omp simd
    for (int l = 0; l < N; ++l) copies[l] = value;
    return load(copies);
  }

  SOUNDSHELL_INLINE static Pack load(const double* from) {
    Pack pack;
#pragma GCC unroll 16
    for (int i = 0; i < registers; ++i) {
      pack.part[i] = *reinterpret_cast<const Unaligned*>(from + i * register_width);
    }
    return pack;
  }

  SOUNDSHELL_INLINE void store(double* to) const {
#pragma GCC unroll 16
    for (int i = 0; i < registers; ++i) {
      *reinterpret_cast<Unaligned*>(to + i * register_width) = part[i];
    }
  }

  SOUNDSHELL_INLINE double operator[](int i) const {
    return part[i / register_width][i % register_width];
  }

  SOUNDSHELL_INLINE void add_to(double* sums) const { (load(sums) + *this).store(sums); }

  SOUNDSHELL_INLINE double sum() const {
    Register all = part[0];
#pragma GCC unroll 16
    for (int i = 1; i < registers; ++i) all += part[i];
    double total = all[0];
#pragma GCC unroll 4
    for (int l = 1; l < register_width; ++l) total += all[l];
    return total;
  }

// NOLINTBEGIN(bugprone-macro-parentheses)
#define SOUNDSHELL_PACK_OPERATOR(op)                                        \
  SOUNDSHELL_INLINE friend Pack operator op(const Pack& a, const Pack& b) { \
    Pack result;                                                            \
    _Pragma("GCC unroll 16") for (int i = 0; i < registers; ++i) {          \
      result.part[i] = a.part[i] op b.part[i];                              \
    }                                                                       \
    return result;                                                          \
  }                                                                         \
  SOUNDSHELL_INLINE friend Pack operator op(double a, const Pack& b) {      \
    return all(a) op b;                                                     \
  }
  // NOLINTEND(bugprone-macro-parentheses)

  SOUNDSHELL_PACK_OPERATOR(+)
  SOUNDSHELL_PACK_OPERATOR(-)
  SOUNDSHELL_PACK_OPERATOR(*)
  SOUNDSHELL_PACK_OPERATOR(/)
#undef SOUNDSHELL_PACK_OPERATOR

  SOUNDSHELL_INLINE void operator+=(const Pack& other) { *this = *this + other; }
  SOUNDSHELL_INLINE void operator*=(const Pack& other) { *this = *this * other; }
};

using Quad = Pack<4>;
using Lanes = Pack<lanes>;

}  // namespace soundshell
