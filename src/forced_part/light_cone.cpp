// The distance moments Z_n on the light cone a = 0, Eqs. (F32) and (F33) of
// docs/derivations/forced.md. See exponential.hpp for the symbols. As t grows, one gap after
// another turns from wide to narrow, so the sums over the gaps are running sums.
#include "forced_part/exponential.hpp"

namespace soundshell::forced_part {
namespace {

using Cone = std::vector<std::array<double, even_count>>;

/// The vector lanes hold the terms of Eq. (F32), from l = 2 on. That of l = 2 is zero, and is there
/// only to fill the registers.
constexpr int orders = series_end - 2;
using Powers = Pack<orders>;

/// x^l for each l of the series.
SOUNDSHELL_INLINE Powers powers_of(double x) {
  const double x2 = x * x;
  std::array<double, orders> all;
  Quad four = x2 * Quad::load(std::array{1.0, x, x2, x2 * x}.data());
#pragma GCC unroll 4
  for (int l = 0; l < orders; l += Quad::size, four = x2 * x2 * four) four.store(&all[l]);
  return Powers::load(all.data());
}

/// Adds Eq. (F32), from the longest time downward.
SOUNDSHELL_VECTORISED void add_wide_gaps(const PlanePairs& pairs, const DepthMoments& moments,
                                         const SeparationGrid& grid, Cone& cone) {
  // This is the beta function B(l, m + 1), at [m][l - 2].
  static constexpr auto beta = [] {
    std::array<std::array<double, orders>, power_count> all{};
    for (int l = 2; l < series_end; ++l) {
      all[0][l - 2] = 1.0 / l;
      for (int m = 1; m < power_count; ++m) all[m][l - 2] = all[m - 1][l - 2] * m / (l + m);
    }
    return all;
  }();
  // This is the coefficient of s^(l - 1) in s^4 e^-s, at [l - 2]. Those of s^3 e^-s and s^2 e^-s,
  // the other two terms of g, stand one and two places further on.
  static constexpr auto taylor = [] {
    std::array<double, orders + 2> all{};
    for (int n = 0; n + 3 < orders + 2; ++n) all[n + 3] = (n % 2 == 0 ? 1 : -1) / factorial[n];
    return all;
  }();

  double sums[power_count][orders] = {};  // These are the sums of W d^(l + m)/delta^l.
  for (int i = grid.times - 1, gap = pairs.weight.rows() - 1; i >= 0; --i) {
    const double t = grid.value[i];
    for (; gap >= 0 && t < wide_gap_limit * pairs.gap[gap]; --gap) {
      const Powers scale = powers_of(1 / pairs.gap[gap]);
      for (int m = 0; m < power_count; ++m)
        (scale * Powers::load(moments.of_gap[gap] + 2 + m)).add_to(sums[m]);
    }
    const Powers g = powers_of(t) * (Powers::load(&taylor[0]) + t * (2 * Powers::load(&taylor[1]) +
                                                                     t * Powers::load(&taylor[2])));
    std::array<double, power_count> y;
#pragma GCC unroll 5
    for (int m = 0; m < power_count; ++m)
      y[m] = (g * Powers::load(beta[m].data()) * Powers::load(sums[m])).sum();
    const auto z = even_powers(-1, y);
    cone[i] = {cone[i][0] + z[0], cone[i][1] + t * t * z[1], cone[i][2] + t * t * t * t * z[2]};
  }
}

/// Eq. (F33), from the shortest time upward.
Cone narrow_gaps(const PlanePairs& pairs, const DepthMoments& moments, const SeparationGrid& grid) {
  Cone cone(grid.times);
  double sums[even_count][power_count] = {};  // At [n][m] is the sum of W delta^m (1 - d)^(2n - m).
  for (int i = 0, gap = 0; i < grid.times; ++i) {
    const double t = grid.value[i];
    for (; gap < pairs.weight.rows() && t >= wide_gap_limit * pairs.gap[gap]; ++gap) {
      // The sums of W (1 - d)^l are the differences of order l of the depth moments.
      std::array<double, power_count> eta;
      std::copy_n(moments.of_gap[gap], power_count, eta.begin());
#pragma GCC unroll 4
      for (int l = 1; l < power_count; ++l) {
#pragma GCC unroll 4
        for (int k = power_count - 1; k >= l; --k) eta[k] = eta[k - 1] - eta[k];
      }
#pragma GCC unroll 3
      for (int n = 0; n < even_count; ++n) {
        double power = 1;
#pragma GCC unroll 5
        for (int m = 0; m <= 2 * n; ++m, power *= pairs.gap[gap])
          sums[n][m] += power * eta[2 * n - m];
      }
    }
#pragma GCC unroll 3
    for (int n = 0; n < even_count; ++n) {
      std::array<double, power_count> y{};
#pragma GCC unroll 5
      for (int m = 0; m <= 2 * n; ++m) {
        y[m] = sums[n][m] * (factorial[m + 4] + t * (2 * factorial[m + 3] + t * factorial[m + 2]));
      }
      cone[i][n] = even_powers(t, y)[n];
    }
  }
  return cone;
}

}  // namespace

DepthMoments::DepthMoments(const PlanePairs& pairs)
    : powers(pairs.weight.stride(), series_end + 4), of_gap(pairs.weight.rows(), series_end + 4) {
  for (int j = 0; j < pairs.weight.columns(); ++j) {
    powers[j][0] = 1;
    for (int m = 1; m < powers.columns(); ++m) powers[j][m] = powers[j][m - 1] * pairs.depth[j];
  }
  add_products(transposed(pairs.weight), powers, of_gap.columns(), of_gap);
}

Cone light_cone(const PlanePairs& pairs, const DepthMoments& moments, const SeparationGrid& grid) {
  Cone cone = narrow_gaps(pairs, moments, grid);
  add_wide_gaps(pairs, moments, grid, cone);
  return cone;
}

}  // namespace soundshell::forced_part
