// The project's one vector type: a few numbers on which each operation acts element by element.
//
// A plain loop vectorises well if its iterations are independent. If a block of sums is carried
// from one iteration to the next, compilers leave it in memory or shuffle it, at half the speed or
// less. Use a Pack there. In a kernel that is a template over the register width (simd.hpp), the
// type is Wide<Width>. A SOUNDSHELL_VECTORISED function can use Pack<N>, which is simpler but never
// has more than four doubles in a register.
#pragma once

#include "numerics/aligned.hpp"
#include "numerics/simd.hpp"

namespace soundshell {

// The clones of a SOUNDSHELL_VECTORISED function share their types, and GCC is slow with vectors
// that are wider than the registers. This size suits all clones but the one for SSE2.
#if defined(SOUNDSHELL_CLONES) || defined(__AVX__)
inline constexpr int register_bytes = 32;
#else
inline constexpr int register_bytes = 16;
#endif

/// N numbers that fill a whole number of registers. `Pack<N>{}` is zero. In arithmetic, a plain
/// number stands for a Pack whose elements all have that value.
template <int N, class Real = double, int Bytes = register_bytes>
struct Pack {
  using Register [[gnu::vector_size(Bytes)]] = Real;
  using Bits [[gnu::vector_size(Bytes)]] = std::uint64_t;
  using Unaligned [[gnu::aligned(sizeof(Real))]] = Register;
  static_assert(sizeof(Register) == Bytes && alignof(Unaligned) == sizeof(Real));

  static constexpr int size = N;
  static constexpr int width = Bytes / sizeof(Real);
  static constexpr int registers = N / width;

  Register part[registers];

  // GCC's own copy would move narrow pieces, for which the next load then has to wait.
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
  SOUNDSHELL_INLINE static Pack all(Real value) {
    Real copies[width];
#pragma omp simd
    for (int l = 0; l < width; ++l) copies[l] = value;
    Pack pack;
#pragma GCC unroll 16
    for (int i = 0; i < registers; ++i) pack.part[i] = *(const Unaligned*)copies;
    return pack;
  }

  SOUNDSHELL_INLINE static Pack load(const Real* from) {
    Pack pack;
#pragma GCC unroll 16
    for (int i = 0; i < registers; ++i) pack.part[i] = *(const Unaligned*)(from + i * width);
    return pack;
  }

  SOUNDSHELL_INLINE void store(Real* to) const {
#pragma GCC unroll 16
    for (int i = 0; i < registers; ++i) *(Unaligned*)(to + i * width) = part[i];
  }

  SOUNDSHELL_INLINE Real operator[](int i) const { return part[i / width][i % width]; }
  SOUNDSHELL_INLINE void add_to(Real* sums) const { (load(sums) + *this).store(sums); }

  SOUNDSHELL_INLINE Real sum() const {
    Register all = part[0];
#pragma GCC unroll 16
    for (int i = 1; i < registers; ++i) all += part[i];
    if constexpr (width == 2) {
      return all[0] + all[1];
    } else {
      return Pack<width, Real, Bytes / 2>::load((const Real*)&all).sum();
    }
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
  SOUNDSHELL_INLINE friend Pack operator op(Real a, const Pack& b) {        \
    return all(a) op b;                                                     \
  }                                                                         \
  SOUNDSHELL_INLINE friend Pack operator op(const Pack& a, Real b) {        \
    return a op all(b);                                                     \
  }                                                                         \
  SOUNDSHELL_INLINE void operator op## = (const Pack& other) {              \
    *this = *this op other;                                                 \
  }
  // NOLINTEND(bugprone-macro-parentheses)

  SOUNDSHELL_PACK_OPERATOR(+)
  SOUNDSHELL_PACK_OPERATOR(-)
  SOUNDSHELL_PACK_OPERATOR(*)
  SOUNDSHELL_PACK_OPERATOR(/)
#undef SOUNDSHELL_PACK_OPERATOR
};

/// N doubles in registers that hold Width of them. By default it is one register.
template <int Width, int N = Width>
using Wide = Pack<N, double, sizeof(double) * (N < Width ? N : Width)>;

using Quad = Pack<4>;
using Lanes = Pack<lanes>;

}  // namespace soundshell
