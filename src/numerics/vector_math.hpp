// The logarithm, error function, sine and cosine in forms that vectorise, which the library's do
// not.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <numbers>

#include "numerics/pack.hpp"
#include "numerics/simd.hpp"

namespace soundshell {

/// ln x for a positive, normal x.
SOUNDSHELL_INLINE double vector_log(double x) {
  constexpr std::uint64_t one = std::bit_cast<std::uint64_t>(1.0);
  constexpr std::uint64_t lowest = std::bit_cast<std::uint64_t>(std::numbers::sqrt2 / 2);
  constexpr std::uint64_t integers = std::bit_cast<std::uint64_t>(0x1p52);
  const auto bits = std::bit_cast<std::uint64_t>(x);
  const std::uint64_t biased = (bits + (one - lowest)) >> 52U;
  const auto mantissa = std::bit_cast<double>(bits - (biased << 52U) + one);
  const double exponent = std::bit_cast<double>(integers + biased) - (0x1p52 + 1023);
  const double s = (mantissa - 1) / (mantissa + 1);
  const double s2 = s * s;
  double series = 2.0 / 19;
  series = series * s2 + 2.0 / 17;
  series = series * s2 + 2.0 / 15;
  series = series * s2 + 2.0 / 13;
  series = series * s2 + 2.0 / 11;
  series = series * s2 + 2.0 / 9;
  series = series * s2 + 2.0 / 7;
  series = series * s2 + 2.0 / 5;
  series = series * s2 + 2.0 / 3;
  series = series * s2 + 2;
  return exponent * std::numbers::ln2 + s * series;
}

/// e^x - 1 for 0 <= x <= 4: Taylor's series at x/16, and four doublings.
SOUNDSHELL_INLINE double vector_expm1(double x) {
  double value = small_expm1(x / 16);
#pragma GCC unroll 4
  for (int doubling = 0; doubling < 4; ++doubling) value *= value + 2;
  return value;
}

/// 2^y for y <= 0, to 1e-15. Below y = -200 it is 2^-200, so that no product of it underflows.
template <int N>
SOUNDSHELL_INLINE Pack<N> half_power(const Pack<N>& y) {
  using Bits = std::uint64_t __attribute__((vector_size(register_width * sizeof(double))));
  // (2^r - 1)/r, through ten Chebyshev nodes from -1/2 to 1/2. The highest power is first.
  constexpr std::array series{7.0709778665081383e-09, 1.0205905413765595e-07,
                              1.3215451633221434e-06, 1.5252672924850737e-05,
                              0.00015403530424776529, 0.0013333558200794592,
                              0.0096181291076186653,  0.05550410866465167,
                              0.24022650695910075,    0.69314718055994617};
  constexpr double rounder = 0x1.8p52;  // adding it leaves the nearest integer in the low bits
  const Register least = Register{} - 200;
  Pack<N> held;
#pragma GCC unroll 16
  for (int i = 0; i < Pack<N>::registers; ++i) held.part[i] = y.part[i] > least ? y.part[i] : least;
  const Pack<N> shifted = rounder + held;
  const Pack<N> r = held - (-rounder + shifted);
  Pack<N> sum = Pack<N>::all(series[0]);
#pragma GCC unroll 16
  for (int n = 1; n < 10; ++n) sum = series[n] + sum * r;
  sum = 1 + sum * r;
#pragma GCC unroll 16
  for (int i = 0; i < Pack<N>::registers; ++i) {
    sum.part[i] = reinterpret_cast<Register>(reinterpret_cast<Bits>(sum.part[i]) +
                                             (reinterpret_cast<Bits>(shifted.part[i]) << 52U));
  }
  return sum;
}

/// Beyond it, vector_half_erfc is 0 or 1.
inline constexpr double erfc_reach = 4.3;

/// erfc(x)/2, to within 2e-9.
SOUNDSHELL_INLINE double vector_half_erfc(double x) {
  // erf(x)/(2x) in powers of s, through 20 Chebyshev nodes.
  constexpr std::array series{
      1.644406287404e-01, -8.219306588077e-02, 6.151885964871e-02, -5.087755402268e-02,
      4.362019178253e-02, -3.759967005950e-02, 3.191750517558e-02, -2.625833138922e-02,
      2.066968030961e-02, -1.553890727097e-02, 1.123540166629e-02, -7.518902257260e-03,
      4.387959519596e-03, -2.720218042032e-03, 2.116401041712e-03, -1.069453919172e-03,
      6.574248109246e-05, -7.103698371793e-05, 2.619561273605e-04, -1.081170979887e-04};
  const double s = std::min(x * x * (2 / (erfc_reach * erfc_reach)) - 1, 1.0);
  double even = 0;
  double odd = 0;
#pragma GCC unroll 10
  for (int k = 18; k >= 0; k -= 2) {
    even = even * (s * s) + series[k];
    odd = odd * (s * s) + series[k + 1];
  }
  return std::min(std::max(0.5 - x * (even + odd * s), 0.0), 1.0);
}

/// A complex number whose arithmetic vectorises. That of std::complex checks for infinities.
struct Phasor {
  double re;
  double im;
};

SOUNDSHELL_INLINE Phasor operator*(Phasor a, Phasor b) {
  return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

/// cos x + i sin x for |x| < 1e15, to the rounding error of x.
SOUNDSHELL_INLINE Phasor vector_phasor(double x) {
  constexpr double pi_high = 0x1.921fb54400000p+1;
  constexpr double pi_low = 0x1.0b4611a626331p-33;
  constexpr double rounder = 0x1.8p52;  // adding it leaves the nearest integer in the low bits
  const double shifted = x * std::numbers::inv_pi + rounder;
  const double n = shifted - rounder;
  const double half = ((x - n * pi_high) - n * pi_low) / 2;
  const double h2 = half * half;
  double sine = -1.0 / 1307674368000;
  sine = sine * h2 + 1.0 / 6227020800;
  sine = sine * h2 - 1.0 / 39916800;
  sine = sine * h2 + 1.0 / 362880;
  sine = sine * h2 - 1.0 / 5040;
  sine = sine * h2 + 1.0 / 120;
  sine = sine * h2 - 1.0 / 6;
  sine = (sine * h2 + 1) * half;
  double cosine = -1.0 / 87178291200;
  cosine = cosine * h2 + 1.0 / 479001600;
  cosine = cosine * h2 - 1.0 / 3628800;
  cosine = cosine * h2 + 1.0 / 40320;
  cosine = cosine * h2 - 1.0 / 720;
  cosine = cosine * h2 + 1.0 / 24;
  cosine = cosine * h2 - 0.5;
  cosine = cosine * h2 + 1;
  const auto sign = std::bit_cast<double>(std::bit_cast<std::uint64_t>(1.0) |
                                          (std::bit_cast<std::uint64_t>(shifted) << 63U));
  return {sign * (1 - 2 * sine * sine), sign * 2 * sine * cosine};
}

}  // namespace soundshell
