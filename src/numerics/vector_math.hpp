// The exponential, logarithm, error function, sine and cosine in forms that vectorise, which those
// of the standard library do not.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <numbers>
#include <type_traits>

#include "numerics/pack.hpp"
#include "numerics/simd.hpp"

namespace soundshell {

/// Adding this to a number of moderate size leaves the nearest integer in the low bits of the sum.
inline constexpr double rounding_shift = 0x1.8p52;

/// c[0] + c[1] x + c[2] x^2 + ... by Horner's rule, for a double or a Pack. With a `Stride` of 2 it
/// takes every second coefficient, from c[First] on.
template <int First = 0, int Stride = 1, class Number, std::size_t Count>
SOUNDSHELL_INLINE Number polynomial(const Number& x, const std::array<double, Count>& c) {
  if constexpr (First + 2 * Stride >= Count) {
    return c[First] + x * c[First + Stride];
  } else {
    return c[First] + x * polynomial<First + Stride, Stride>(x, c);
  }
}

/// The same in two halves that the processor can work on at once, which suits long polynomials.
template <class Number, std::size_t Count>
SOUNDSHELL_INLINE Number long_polynomial(const Number& x, const std::array<double, Count>& c) {
  return polynomial<0, 2>(x * x, c) + x * polynomial<1, 2>(x * x, c);
}

/// e^r - 1 for |r| <= ln(2)/2, to rounding error. Every exponential below is built on it.
template <class Number>
SOUNDSHELL_INLINE Number small_expm1(const Number& r) {
  // This polynomial interpolates (e^r - 1 - r)/r^2 at ten Chebyshev nodes.
  constexpr std::array series{0.5000000000000001,     0.16666666666666669,
                              0.041666666666624164,   0.008333333333330065,
                              0.0013888888917196719,  0.00019841269863040545,
                              2.4801521322368692e-05, 2.7557268480310024e-06,
                              2.7620075879983367e-07, 2.5100375832561234e-08};
  return r + r * r * long_polynomial(r, series);
}

/// Writes e^x = power (1 + rest), where `power` is a power of two. It needs |x| < 709.
template <class Number>
struct ExpParts {
  Number power;
  Number rest;

  SOUNDSHELL_INLINE explicit ExpParts(const Number& x) {
    constexpr double ln2_high = 0x1.62e42fee00000p-1;
    constexpr double ln2_low = 0x1.a39ef35793c76p-33;
    constexpr double shift = rounding_shift + 1023;  // 1023 is the bias of a double's exponent.
    power = x * std::numbers::log2e + shift;
    const Number n = power - shift;
    rest = small_expm1((x - n * ln2_high) - n * ln2_low);
    // The biased n moves from the low bits into the exponent.
    if constexpr (std::is_same_v<Number, double>) {
      power = std::bit_cast<double>(std::bit_cast<std::uint64_t>(power) << 52U);
    } else {
#pragma GCC unroll 16
      for (auto& part : power.part)
        part = (typename Number::Register)((typename Number::Bits)part << 52U);
    }
  }
};

/// e^x for x < 709. It is 0 below -708.
SOUNDSHELL_INLINE double vector_exp(double x) {
  const ExpParts<double> e(x);
  return x < -708 ? 0 : e.power * e.rest + e.power;
}

/// e^x - 1 for x < 709, precise at small x.
SOUNDSHELL_INLINE double vector_expm1(double x) {
  const ExpParts<double> e(x < -100 ? -100 : x);
  return e.power * e.rest + (e.power - 1);
}

/// e^x for x <= 0, but at least e^-140, so that products of it do not underflow, which is slow.
template <class Doubles>
SOUNDSHELL_INLINE Doubles floored_exp(const Doubles& x) {
  Doubles floored = Doubles::all(-140);
#pragma GCC unroll 16
  for (int i = 0; i < Doubles::registers; ++i)
    floored.part[i] = x.part[i] > floored.part[i] ? x.part[i] : floored.part[i];
  const ExpParts<Doubles> e(floored);
  return e.power * e.rest + e.power;
}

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
  // This is Taylor's series of ln(mantissa) = 2 artanh(s).
  constexpr std::array series{2.0,      2.0 / 3,  2.0 / 5,  2.0 / 7,  2.0 / 9,
                              2.0 / 11, 2.0 / 13, 2.0 / 15, 2.0 / 17, 2.0 / 19};
  return exponent * std::numbers::ln2 + s * polynomial(s * s, series);
}

/// Beyond this |x|, vector_half_erfc is 0 or 1.
inline constexpr double erfc_reach = 4.3;

/// erfc(x)/2, to within 2e-9.
SOUNDSHELL_INLINE double vector_half_erfc(double x) {
  // This polynomial in s interpolates erf(x)/(2x) at 20 Chebyshev nodes.
  constexpr std::array series{
      1.644406287404e-01, -8.219306588077e-02, 6.151885964871e-02, -5.087755402268e-02,
      4.362019178253e-02, -3.759967005950e-02, 3.191750517558e-02, -2.625833138922e-02,
      2.066968030961e-02, -1.553890727097e-02, 1.123540166629e-02, -7.518902257260e-03,
      4.387959519596e-03, -2.720218042032e-03, 2.116401041712e-03, -1.069453919172e-03,
      6.574248109246e-05, -7.103698371793e-05, 2.619561273605e-04, -1.081170979887e-04};
  const double s = std::min(x * x * (2 / (erfc_reach * erfc_reach)) - 1, 1.0);
  return std::min(std::max(0.5 - x * long_polynomial(s, series), 0.0), 1.0);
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
  constexpr std::array sine_series{
      1.0,          -1.0 / 6,        1.0 / 120,        -1.0 / 5040,
      1.0 / 362880, -1.0 / 39916800, 1.0 / 6227020800, -1.0 / 1307674368000};
  constexpr std::array cosine_series{
      1.0,         -0.5,           1.0 / 24,        -1.0 / 720,
      1.0 / 40320, -1.0 / 3628800, 1.0 / 479001600, -1.0 / 87178291200};
  const double shifted = x * std::numbers::inv_pi + rounding_shift;
  const double n = shifted - rounding_shift;
  const double half = ((x - n * pi_high) - n * pi_low) / 2;
  const double sine = polynomial(half * half, sine_series) * half;
  const double cosine = polynomial(half * half, cosine_series);
  const auto sign = std::bit_cast<double>(std::bit_cast<std::uint64_t>(1.0) |
                                          (std::bit_cast<std::uint64_t>(shifted) << 63U));
  return {sign * (1 - 2 * sine * sine), sign * 2 * sine * cosine};
}

}  // namespace soundshell
