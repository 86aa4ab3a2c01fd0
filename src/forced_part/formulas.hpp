// The closed-form equations that the kernels of the forced part evaluate, apart from their loops.
// A `Number` is a double or a Pack of them. Equation numbers here and in the rest of this folder
// refer to docs/derivations/forced.md, and correlator.hpp defines the symbols and units.
#pragma once

#include <array>
#include <type_traits>

#include "numerics/matrix.hpp"
#include "numerics/vector_math.hpp"

namespace soundshell::forced_part {

/// The single shell needs the three even powers 0, 2 and 4 of mu. Expanding them takes the five
/// powers 0 to 4 of other variables. The double shell has the four functions omega_m.
inline constexpr int even_count = 3;
inline constexpr int power_count = 5;
inline constexpr int omega_count = 4;

/// Reads the arguments of a formula from `Count` consecutive rows of a matrix, at one column.
template <class Number, int Count>
SOUNDSHELL_INLINE std::array<Number, Count> load_column(const Matrix& matrix, int row, int column) {
  std::array<Number, Count> values;
#pragma GCC unroll 8
  for (int m = 0; m < Count; ++m) {
    if constexpr (std::is_same_v<Number, double>) {
      values[m] = matrix[row + m][column];
    } else {
      values[m] = Number::load(matrix[row + m] + column);
    }
  }
  return values;
}

/// Eq. (F10): K_0, K_1 and K_2 from the sums of 1, mu^2 and mu^4.
SOUNDSHELL_INLINE std::array<double, 3> bessel_coefficients(double mu0, double mu2, double mu4) {
  return {(mu0 - 2 * mu2 + mu4) / 4, (-mu0 + 6 * mu2 - 5 * mu4) / 2,
          (3 * mu0 - 30 * mu2 + 35 * mu4) / 4};
}

/// Eq. (F18): the sums of 1, (x + V)^2 and (x + V)^4 from the sums y[m] of V^m.
template <class Number>
SOUNDSHELL_INLINE std::array<Number, even_count> even_powers(
    double x, const std::array<Number, power_count>& y) {
  return {y[0], y[2] + x * (2 * y[1] + x * y[0]),
          y[4] + x * (4 * y[3] + x * (6 * y[2] + x * (4 * y[1] + x * y[0])))};
}

/// Eq. (F23): Sum_m p^m (1 - p)^(3 - m) omega[m].
template <class P, class Number>
SOUNDSHELL_INLINE auto mix_omega(const P& p, const std::array<Number, omega_count>& omega) {
  const P q = 1 - p;
  return q * q * q * omega[0] + q * q * p * omega[1] + q * p * p * omega[2] + p * p * p * omega[3];
}

/// Eq. (F31): the coefficients A_l of one gap, from x = t/delta and the sums over its depths of
/// W d^m e^(-s_0). Note that s_0 = x d.
template <class Number>
SOUNDSHELL_INLINE std::array<Number, power_count> density_coefficients(
    const Number& t, const Number& x, const std::array<Number, power_count>& sums) {
  const Number x2 = x * x;
  const Number& p0 = sums[0];
  const Number p1 = sums[1] * x, p2 = sums[2] * x2, p3 = sums[3] * x2 * x;
  return {sums[4] * x2 * x2 + t * (2 * p3 + t * p2), 4 * p3 + t * (6 * p2 + 2 * t * p1),
          6 * p2 + t * (6 * p1 + t * p0), 4 * p1 + 2 * t * p0, p0};
}

/// Eq. (F43) for the pairs of one last age: the coefficients of 1, mu^2 and mu^4 as polynomials in
/// s, one polynomial after the other. g[m] is the sum of nu^m, and x = 1/sigma.
template <class Number>
SOUNDSHELL_INLINE std::array<Number, 9> mu_coefficients(const std::array<Number, power_count>& g,
                                                        double x) {
  const double x2 = x * x;
  return {g[0],
          g[0] - 2 * g[1] + g[2],
          2 * (g[1] - g[2]) * x,
          g[2] * x2,
          g[0] - 4 * g[1] + 6 * g[2] - 4 * g[3] + g[4],
          4 * (g[1] - 3 * g[2] + 3 * g[3] - g[4]) * x,
          6 * (g[2] - 2 * g[3] + g[4]) * x2,
          4 * (g[3] - g[4]) * x2 * x,
          g[4] * x2 * x2};
}

/// j_N(x)/x^N from x2 = x^2. The Taylor series is long enough for x up to about 2.
template <int N, class Number>
SOUNDSHELL_INLINE Number bessel_series(const Number& x2) {
  constexpr auto series = [] {
    std::array<double, 9> c{N == 0 ? 1 : N == 1 ? 1.0 / 3 : 1.0 / 15};
    for (int k = 1; k < 9; ++k) c[k] = -c[k - 1] / (2 * k * (2 * k + 2 * N + 1));
    return c;
  }();
  return polynomial(x2, series);
}

/// P(N, x) = Int_0^x ds s^(N - 1) e^-s/(N - 1)!, precise at small x. Boost's does not vectorise.
template <int N>
SOUNDSHELL_INLINE double incomplete_gamma(double x) {
  double term = vector_exp(-x);
  double sum = 0;
#pragma GCC unroll 9
  for (int j = 1; j <= N; ++j) {
    sum += term;
    term *= x * (1.0 / j);
  }
  // Below x = 2, 1 - sum would cancel, and twenty further terms of the series reach rounding error.
  const double small = x < 2 ? x : 2;
  double series = 1;
#pragma GCC unroll 20
  for (int j = N + 20; j > N; --j) series = 1 + series * (small * (1.0 / j));
  return x < 2 ? series * term : 1 - sum;
}

}  // namespace soundshell::forced_part
