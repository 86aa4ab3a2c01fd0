// The single shell's integral over the age s, with the weight g(s) = s^2 (s + t)^2 e^-s.
//
// The ages up to s_0 = t d/delta, where z = t, give Z_n on the light cone. The rest, up to a/delta
// further, factorises into a function of t and one of a: a matrix product. Every term is an exact
// exponential, so quadrature errors are smooth in t and a and survive the cancellation at large k.
#include <algorithm>

#include "forced_part/exponential.hpp"

namespace soundshell::forced_part {
namespace {

/// Where t is below this part of delta, the sums over depth are series in t/delta.
constexpr double series_reach = 0.25;
/// The powers of t/delta in that series start at 3 and end before this.
constexpr int series_end = 18;

constexpr auto factorial = [] {
  std::array<double, series_end> all{1};
  for (int n = 1; n < series_end; ++n) all[n] = n * all[n - 1];
  return all;
}();

/// The coefficient of s^n in e^-s.
constexpr double exp_term(int n) {
  return n < 0 ? 0 : (n % 2 == 0 ? 1 : -1) / factorial[n];
}

/// The pairs of one gap, summed over their depths.
struct GapSums {
  double delta;
  /// The weights times d^p.
  std::array<double, whole_lanes(series_end + 4)> mu;
  /// The weights times (1 - d)^l.
  std::array<double, 5> eta;
  /// The weights times d^p Int_0^1 du u^(p - 1) (z/t)^(2n) at [n][p], where s = u s_0.
  std::array<std::array<double, series_end>, 3> series;
};

SOUNDSHELL_INLINE GapSums gap_sums(const PlanePairs& pairs, int gap, const Matrix& depth_powers) {
  decltype(GapSums::mu) mu{};
  for (int j = 0; j < pairs.weight.columns(); ++j) {
    const double weight = pairs.weight[gap][j];
    const double* power = depth_powers[j];
#pragma omp simd
    for (std::size_t p = 0; p < mu.size(); ++p) mu[p] += weight * power[p];
  }
  GapSums sums{
      pairs.gap[gap],
      mu,
      {mu[0], mu[0] - mu[1], mu[0] - 2 * mu[1] + mu[2], mu[0] - 3 * mu[1] + 3 * mu[2] - mu[3],
       mu[0] - 4 * mu[1] + 6 * mu[2] - 4 * mu[3] + mu[4]},
      {}};
#pragma GCC unroll 16
  for (int p = 3; p < series_end; ++p) {
    const double b0 = 1.0 / p;  // Int_0^1 du u^(p - 1) (1 - u)^m
    const double b1 = b0 / (p + 1);
    const double b2 = b1 * 2 / (p + 2);
    const double b3 = b2 * 3 / (p + 3);
    const double b4 = b3 * 4 / (p + 4);
    sums.series[0][p] = b0 * mu[p];
    sums.series[1][p] = b0 * mu[p] - 2 * b1 * mu[p + 1] + b2 * mu[p + 2];
    sums.series[2][p] =
        b0 * mu[p] - 4 * b1 * mu[p + 1] + 6 * b2 * mu[p + 2] - 4 * b3 * mu[p + 3] + b4 * mu[p + 4];
  }
  return sums;
}

/// Z_n on the light cone, given the integrals over the ages past s_0.
SOUNDSHELL_INLINE std::array<double, 3> on_light_cone(const GapSums& sums, double t,
                                                      const std::array<double, 3>& past) {
  const double ratio = t < series_reach * sums.delta ? t * (1 / sums.delta) : 0;
  const double t2 = t * t;
  double z0 = 0, z1 = 0, z2 = 0;
#pragma GCC unroll 16
  for (int p = series_end - 1; p >= 3; --p) {
    const double g = exp_term(p - 5) + 2 * t * exp_term(p - 4) + t2 * exp_term(p - 3);
    z0 = z0 * ratio + g * sums.series[0][p];
    z1 = z1 * ratio + g * sums.series[1][p];
    z2 = z2 * ratio + g * sums.series[2][p];
  }
  const double cube = ratio * ratio * ratio;

  std::array<double, 5> g;  // Int_0^inf ds g(s) (delta s)^l
  double power = 1;
#pragma GCC unroll 5
  for (int l = 0; l < 5; ++l) {
    g[l] = power * (factorial[l + 4] + 2 * t * factorial[l + 3] + t2 * factorial[l + 2]);
    power *= sums.delta;
  }
  const std::array<double, 5>& eta = sums.eta;
  const double all0 = eta[0] * g[0];
  const double all1 = eta[0] * g[2] + t * (2 * eta[1] * g[1] + t * eta[2] * g[0]);
  const double all2 =
      eta[0] * g[4] + t * (4 * eta[1] * g[3] +
                           t * (6 * eta[2] * g[2] + t * (4 * eta[3] * g[1] + t * eta[4] * g[0])));
  return {ratio > 0 ? z0 * cube : all0 - past[0], ratio > 0 ? z1 * cube * t2 : all1 - past[1],
          ratio > 0 ? z2 * cube * t2 * t2 : all2 - past[2]};
}

/// Adds the weights of one gap times s_0^k e^-s_0 to sum[k], for a lane of times.
SOUNDSHELL_INLINE void sum_decays(const PlanePairs& pairs, int gap, const GapSums& sums,
                                  const double* times, double (&sum)[5][lanes]) {
  const double inverse_gap = 1 / sums.delta;
  if (times[lanes - 1] < series_reach * sums.delta) {
    SOUNDSHELL_INDEPENDENT
    for (int l = 0; l < lanes; ++l) {
      const double ratio = times[l] * inverse_gap;
      double power = 1;
#pragma GCC unroll 5
      for (int k = 0; k < 5; ++k, power *= ratio) {
        double series = 0;
#pragma GCC unroll 16
        for (int p = series_end - 4; p >= 0; --p)
          series = series * ratio + exp_term(p) * sums.mu[p + k];
        sum[k][l] = power * series;
      }
    }
    return;
  }
  const int depths = pairs.weight.columns();
  for (int j = 0; j < depths && times[0] * pairs.depth[j] * inverse_gap < oldest; ++j) {
    const double rate = pairs.depth[j] * inverse_gap;
    const double weight = pairs.weight[gap][j];
#pragma omp simd
    for (int l = 0; l < lanes; ++l) {
      const double age = times[l] * rate;
      const double term = age < 2 * oldest ? weight * vector_exp(-age) : 0;
      const double age2 = age * age;
      const double term2 = term * age2;
      sum[0][l] += term;
      sum[1][l] += term * age;
      sum[2][l] += term2;
      sum[3][l] += term2 * age;
      sum[4][l] += term2 * age2;
    }
  }
}

/// The factors of one panel of gaps, and the part of Z_n that does not depend on a.
struct Factors {
  int gaps;
  std::array<Matrix, 3> time;  // of (s - s_0)^j e^-(s - s_0)/j!, at [j gaps + gap][time]
  Matrix excess;               // the integrals of those terms, at [j gaps + gap][excess]
  Matrix cone;                 // [n][time]: Z_n on the light cone, summed over all gaps so far
  Matrix past;                 // [n][time]: the panel's integrals over all ages past s_0
  Matrix depth_powers;         // [depth][p]
};

SOUNDSHELL_VECTORISED void set_time_factors(const PlanePairs& pairs, int gap,
                                            const Separations& grid, Factors& factors) {
  const GapSums sums = gap_sums(pairs, gap, factors.depth_powers);
  const int stride = factors.cone.stride();
  const int next_power = factors.gaps * stride;
  for (int first = 0; first < grid.times; first += lanes) {
    const double* times = &grid.value[first];
    double sum[5][lanes] = {};
    sum_decays(pairs, gap, sums, times, sum);

    const int slot = gap % factors.gaps;
    double* const to[3] = {factors.time[0][slot] + first, factors.time[1][slot] + first,
                           factors.time[2][slot] + first};
    double* const cone = factors.cone[0] + first;
    double* const past_sum = factors.past[0] + first;
    SOUNDSHELL_INDEPENDENT
    for (int l = 0; l < lanes; ++l) {
      const double t = times[l];
      const double p0 = sum[0][l], p1 = sum[1][l], p2 = sum[2][l], p3 = sum[3][l];
      std::array<double, powers> c{sum[4][l] + t * (2 * p3 + t * p2),
                                   4 * p3 + t * (6 * p2 + 2 * t * p1),
                                   6 * p2 + t * (6 * p1 + t * p0), 4 * p1 + 2 * t * p0, p0};
      std::array<double, 3> past{};
#pragma GCC unroll 3
      for (int n = 0; n < 3; ++n) {
#pragma GCC unroll 9
        for (int j = 0; j < 5 + 2 * n; ++j) {
          to[n][j * next_power + l] = c[j] * factorial[j];
          past[n] += c[j] * factorial[j];
        }
#pragma GCC unroll 2
        for (int twice = 0; twice < 2; ++twice) {  // times z = t + delta (s - s_0)
#pragma GCC unroll 8
          for (int j = powers - 1; j > 0; --j) c[j] = t * c[j] + sums.delta * c[j - 1];
          c[0] *= t;
        }
      }
      const std::array<double, 3> z = on_light_cone(sums, t, past);
#pragma GCC unroll 3
      for (int n = 0; n < 3; ++n) {
        cone[n * stride + l] += z[n];
        past_sum[n * stride + l] += past[n];
      }
    }
  }
}

SOUNDSHELL_VECTORISED void set_excess_factors(double delta, int slot, const Separations& grid,
                                              const std::vector<double>& far, int columns,
                                              Factors& factors) {
  const double inverse_gap = 1 / delta;
  const int next_power = factors.gaps * factors.excess.stride();
  double* const to = factors.excess[slot];
  const double* const excess = grid.value.data();
  const double* const share = far.data();
  SOUNDSHELL_INDEPENDENT
  for (int i = 0; i < columns; ++i) {
    const std::array<double, powers> gamma = incomplete_gammas(excess[i] * inverse_gap);
#pragma GCC unroll 9
    for (int j = 0; j < powers; ++j) to[j * next_power + i] = gamma[j] - share[i];
  }
}

/// Over all ages the pairs cancel, so Z_n is also minus the integral over z > r. That form is the
/// precise one at large a. This is its share, which rises from 0 to 1 at a few shell radii.
std::vector<double> far_share(const Separations& grid, double radius) {
  std::vector<double> share = grid.value;
  for (double& a : share) a = incomplete_gammas(2 * a / radius).back();
  return share;
}

/// moments[n][time][excess] += values[n][time] (1 - far[excess]), for excesses in [from, to).
SOUNDSHELL_VECTORISED void add_near(const Matrix& values, const std::vector<double>& far, int from,
                                    std::array<Matrix, 3>& moments) {
  for (int n = 0; n < 3; ++n) {
    for (int i = 0; i < moments[n].rows(); ++i) {
      const double value = values[n][i];
      double* to = moments[n][i];
      const int stride = moments[n].stride();
#pragma omp simd
      for (int j = from; j < stride; ++j) to[j] += value * (1 - far[j]);
    }
  }
}

}  // namespace

std::array<Matrix, 3> distance_moments(const PlanePairs& pairs, int panel, const Separations& grid,
                                       double radius) {
  const std::vector<double> far = far_share(grid, radius);
  const auto by_time = [&](int rows) { return Matrix(rows, grid.times); };
  Factors factors{panel,
                  {by_time(5 * panel), by_time(7 * panel), by_time(9 * panel)},
                  Matrix(powers * panel, grid.excesses),
                  by_time(3),
                  by_time(3),
                  Matrix(pairs.weight.columns(), series_end + 4)};
  for (int j = 0; j < pairs.weight.columns(); ++j) {
    double power = 1;
    for (double& value : factors.depth_powers.row(j)) {
      value = power;
      power *= pairs.depth[j];
    }
  }

  const Matrix zeros(grid.times, grid.excesses);
  std::array<Matrix, 3> moments{zeros, zeros, zeros};
  for (int first = 0; first < pairs.weight.rows(); first += panel) {
    // From this column on, the integrals of the panel's gaps take in every age.
    const int columns = whole_lanes(grid.count_below(oldest * pairs.gap[first + panel - 1]));
    factors.past = by_time(3);
    for (int slot = 0; slot < panel; ++slot) {
      set_time_factors(pairs, first + slot, grid, factors);
      set_excess_factors(pairs.gap[first + slot], slot, grid, far, columns, factors);
    }
    for (int n = 0; n < 3; ++n) add_products(factors.time[n], factors.excess, columns, moments[n]);
    add_near(factors.past, far, columns, moments);
  }
  add_near(factors.cone, far, 0, moments);
  return moments;
}

}  // namespace soundshell::forced_part
