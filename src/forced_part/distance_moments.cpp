// The single shell's integral over the age s, with the weight g(s) = s^2 (s + t)^2 e^-s.
//
// A pair of planes counts up to the age s_0 + a/delta, with s_0 = t d/delta. So dZ_n/da is r^(2n)
// times one density for all n, and g there factorises into functions of t and of a: a matrix
// product. Every term is an exact exponential, so quadrature errors are smooth in t and a and
// survive the cancellation at large k. Z_n is the running sum of the density over the grid of a,
// from its value on the light cone (light_cone.cpp).
#include <algorithm>
#include <numbers>

#include "forced_part/exponential.hpp"
#include "numerics/lagrange.hpp"
#include "numerics/memo.hpp"
#include "numerics/vector_math.hpp"

namespace soundshell::forced_part {
namespace {

/// The powers of the age in g, from s^0 to s^4, and in g z^4.
constexpr int terms = 5;
constexpr int powers = 9;
/// A running sum becomes an integral with this many nodes to each side of its end.
constexpr int margin = 8;
/// It interpolates the density times a^lean, which has the least error.
constexpr double lean = 1.3;
/// The density has died out by this a.
constexpr double farthest = 110;

/// Times that are worked on together.
constexpr int few = Quad::size;

/// Adds to sum[k] the weights of one gap times d^k e^(-x d), with x = t/delta up to `longest`.
SOUNDSHELL_INLINE void sum_series(const double* mu, const Quad& x, double longest,
                                  Quad (&sum)[terms]) {
  for (int p = longest < 0.01 ? 7 : longest < 0.12 ? 11 : series_end - 1; p-- > 0;) {
    const Quad factor = -reciprocal[p + 1] * x;
#pragma GCC unroll 5
    for (int k = 0; k < terms; ++k) sum[k] = mu[p + k] + sum[k] * factor;
  }
}

/// The same for any x from `shortest` on. It takes a few depths at once.
SOUNDSHELL_INLINE void sum_decays(const double* weight, const Matrix& powers_of_depth,
                                  const Quad& x, double shortest, Quad (&sum)[terms]) {
  const Quad rate = -std::numbers::log2e * x;
  for (int j = 0; j < powers_of_depth.rows() && powers_of_depth[j][1] * shortest < oldest;
       j += few) {
    double values[few][few];
#pragma GCC unroll 4
    for (int n = 0; n < few; ++n) (powers_of_depth[j + n][1] * rate).store(values[n]);
    half_power(Pack<few * few>::load(values[0])).store(values[0]);
#pragma GCC unroll 4
    for (int n = 0; n < few; ++n) {
      const Quad term = weight[j + n] * Quad::load(values[n]);
      sum[0] += term;
#pragma GCC unroll 4
      for (int k = 1; k < terms; ++k) sum[k] += powers_of_depth[j + n][k] * term;
    }
  }
}

/// The trapezoid sums of x^(m + 1) e^-x over the nodes of ln x below one.
class BelowGrid {
 public:
  explicit BelowGrid(double step) : step_(step), shrink_(std::exp(-step)) {
    double power = 1;
    for (double& sum : geometric_) {
      power *= shrink_;
      sum = step * power / (1 - power);
    }
  }

  SOUNDSHELL_INLINE std::array<double, powers> operator()(double x) const {
    std::array<double, powers> sums{};
    while (x > 0.25) {
      x *= shrink_;
      double term = x < oldest ? step_ * std::exp(-x) : 0;
      for (double& sum : sums) sum += term *= x;
    }
    std::array<double, powers> series{};
    double term = 1;
    for (int p = 0; p < series_terms && std::abs(term) > 1e-16; ++p) {
      for (int m = 0; m < powers; ++m) series[m] += term * geometric_[m + p];
      term *= -x * reciprocal[p + 1];
    }
    double power = 1;
    for (int m = 0; m < powers; ++m) sums[m] += series[m] * (power *= x);
    return sums;
  }

 private:
  static constexpr int series_terms = 12;
  double step_;
  double shrink_;
  std::array<double, powers + series_terms> geometric_{};
};

/// The factors of one panel of gaps. Row j gaps + gap belongs to the term (a/delta)^j of g.
struct Factors {
  int gaps;
  Matrix time;
  Matrix excess;  // (a/delta)^(j + 1) e^(-a/delta)
  /// [l][time]: the integrals of g (z - t)^l from the light cone to the grid, summed over all gaps
  /// so far. A gap that light_cone counts whole also gives back all its ages past s_0.
  Matrix start;
};

SOUNDSHELL_VECTORISED void set_time_factors(const PlanePairs& pairs, const DepthMoments& moments,
                                            int gap, const Separations& grid,
                                            const BelowGrid& below_grid, double first_excess,
                                            Factors& factors) {
  const double delta = pairs.gap[gap];
  const double inverse_gap = 1 / delta;
  const std::array<double, powers> below = below_grid(first_excess * inverse_gap);
  const int stride = factors.time.stride();
  const int next_term = factors.gaps * stride;
  const int first_whole = grid.count_below(series_reach * delta);
  double* const to = factors.time[gap % factors.gaps];
  double* const start = factors.start[0];
  for (int i = 0; i < grid.times; i += few) {
    constexpr double series_limit = 0.55;
    const Quad t = Quad::load(&grid.value[i]);
    const Quad x = inverse_gap * t;
    Quad sum[terms] = {};
    if (const double longest = inverse_gap * grid.value[i + few - 1]; longest < series_limit) {
      sum_series(moments.of_gap[gap], x, longest, sum);
    } else {
      sum_decays(pairs.weight[gap], moments.of_depth, x, inverse_gap * grid.value[i], sum);
    }
    const Quad x2 = x * x;
    const Quad p0 = sum[0], p1 = sum[1] * x, p2 = sum[2] * x2, p3 = sum[3] * x2 * x;
    const Quad c[terms]{sum[4] * x2 * x2 + t * (2 * p3 + t * p2),
                        4 * p3 + t * (6 * p2 + 2 * t * p1), 6 * p2 + t * (6 * p1 + t * p0),
                        4 * p1 + 2 * t * p0, p0};
    static constexpr std::array<double, 2UL * few> edge{0, 0, 0, 0, 1, 1, 1, 1};
    const Quad whole = Quad::load(&edge[std::clamp(few + i - first_whole, 0, few)]);
    Quad integral[powers];
#pragma GCC unroll 9
    for (int m = 0; m < powers; ++m) integral[m] = below[m] - factorial[m] * whole;
    double power = 1;
#pragma GCC unroll 5
    for (int n = 0; n < terms; ++n, power *= delta) {
      c[n].store(to + n * next_term + i);
      Quad total = c[0] * integral[n];
#pragma GCC unroll 4
      for (int j = 1; j < terms; ++j) total += c[j] * integral[j + n];
      (power * total).add_to(start + n * stride + i);
    }
  }
}

SOUNDSHELL_VECTORISED void set_excess_factors(double delta, int slot, const double* excess,
                                              int columns, Factors& factors) {
  const double inverse_gap = 1 / delta;
  const int next_term = factors.gaps * factors.excess.stride();
  double* const to = factors.excess[slot];
  for (int i = 0; i < columns; i += lanes) {
    const Lanes x = inverse_gap * Lanes::load(excess + i);
    Lanes term = half_power(-std::numbers::log2e * x);
#pragma GCC unroll 5
    for (int j = 0; j < terms; ++j) {
      term *= x;
      term.store(to + j * next_term + i);
    }
  }
}

using Corrections = std::array<std::array<double, 2 * margin - 1>, terms>;

/// A sum of a^l f over the nodes up to one becomes the integral up to it, if a^l times these
/// weights [l] of f at the nodes around it is added. Only f is interpolated: a^l f would ring.
Corrections end_corrections(double step) {
  const GaussRule& rule = gauss_rule(margin + 2);
  Corrections all{};
  for (int l = 0; l < terms; ++l) {
    const double rate = (l - lean) * step;
    // The nodes' shares of the integral over the middle cell.
    std::array<double, 2 * margin> shares{};
    for (std::size_t i = 0; i < rule.x.size(); ++i) {
      const double weight = rule.w[i] * std::exp(rate * rule.x[i]);
      const auto basis = lagrange_weights<2 * margin>(margin - 1 + rule.x[i]);
      for (int k = 0; k < 2 * margin; ++k) shares[k] += weight * basis[k];
    }
    double whole = 0;
    for (int k = 0; k < 2 * margin; ++k) whole += shares[k] *= std::exp(rate * (margin - 1 - k));
    double ahead = 0;
    double behind = 0;
    for (int d = margin - 1; d >= 0; --d) {
      ahead += shares[margin + d];
      behind += shares[margin - 1 - d];
      if (d > 0) all[l][margin - 1 + d] = step * ahead / whole * std::exp(l * d * step);
      all[l][margin - 1 - d] = -step * behind / whole * std::exp(-l * d * step);
    }
  }
  return all;
}

/// Sums one row of the density into Z_n. Over all ages the pairs cancel, so Z_n is also minus the
/// integral over z > r. That form is the precise one at large a, and has the share `far`.
SOUNDSHELL_VECTORISED void sum_density(const double* density, const std::vector<double>& excess,
                                       const std::vector<double>& far, double t, double step,
                                       const Corrections& corrections,
                                       std::array<double, 3> running, Matrix& scratch, int time,
                                       std::array<Matrix, 3>& moments) {
  const int count = scratch.columns();
  const int next = scratch.stride();
  double* const term = scratch[0];
  double* const sum = scratch[3];
  SOUNDSHELL_INDEPENDENT
  for (int j = 0; j < count; ++j) {
    const double r2 = (t + excess[j]) * (t + excess[j]);
    term[j] = step * density[j];
    term[next + j] = term[j] * r2;
    term[2 * next + j] = term[j] * r2 * r2;
  }
  for (int j = 0; j < count; ++j) {
    for (int n = 0; n < 3; ++n) sum[n * next + j] = running[n] += term[n * next + j];
  }
  const int columns = moments[0].columns();
  double *z0 = moments[0][time], *z1 = moments[1][time], *z2 = moments[2][time];
  for (int j = 0; j < columns; j += lanes) {
    Lanes y[terms] = {};
    for (int d = 0; d < 2 * margin - 1; ++d) {
      const Lanes values = Lanes::load(density + j + 1 + d);
#pragma GCC unroll 5
      for (int l = 0; l < terms; ++l) y[l] += corrections[l][d] * values;
    }
    const Lanes a = Lanes::load(&excess[j + margin]);
    const Lanes a2 = a * a;
    const Lanes y1 = a * y[1], y2 = a2 * y[2], y3 = a2 * a * y[3], y4 = a2 * a2 * y[4];
    const Lanes share = Lanes::load(&far[j]);
    const double* const so_far = sum + margin + j;
    ((Lanes::load(so_far) - running[0] * share) + y[0]).store(z0 + j);
    ((Lanes::load(so_far + next) - running[1] * share) + (y2 + t * (2 * y1 + t * y[0])))
        .store(z1 + j);
    ((Lanes::load(so_far + 2 * next) - running[2] * share) +
     (y4 + t * (4 * y3 + t * (6 * y2 + t * (4 * y1 + t * y[0])))))
        .store(z2 + j);
  }
}

/// The far form's share rises from 0 to 1 at a few shell radii.
SOUNDSHELL_VECTORISED void set_far_shares(double radius, std::vector<double>& excess) {
  double* const a = excess.data();
#pragma omp simd
  for (std::size_t j = 0; j < excess.size(); ++j)
    a[j] = incomplete_gamma<powers>(2 * a[j] / radius);
}

}  // namespace

std::array<Matrix, 3> distance_moments(const PlanePairs& pairs, int panel, const Separations& grid,
                                       double radius) {
  std::vector<double> excess{grid.value.front() * std::exp(-margin * grid.step)};
  const double growth = std::exp(grid.step);
  while (excess.back() < farthest || std::ssize(excess) < grid.excesses + 2 * margin ||
         excess.size() % lanes != 0) {
    excess.push_back(excess.back() * growth);
  }
  const int count = static_cast<int>(excess.size());

  const DepthMoments depth_moments(pairs);
  const BelowGrid below_grid(grid.step);
  Factors factors{panel, Matrix::unset(terms * panel, grid.times),
                  Matrix::unset(terms * panel, count), Matrix(terms, grid.times)};
  Matrix density(grid.times, count);
  for (int first = 0; first < pairs.weight.rows(); first += panel) {
    const auto end = std::ranges::lower_bound(excess, oldest * pairs.gap[first + panel - 1]);
    const int columns = whole_lanes(static_cast<int>(end - excess.begin()));
    for (int slot = 0; slot < panel; ++slot) {
      set_time_factors(pairs, depth_moments, first + slot, grid, below_grid, excess[0], factors);
      set_excess_factors(pairs.gap[first + slot], slot, excess.data(), columns, factors);
    }
    add_products(factors.time, factors.excess, columns, density);
  }

  std::vector<double> far = grid.value;
  set_far_shares(radius, far);
  const std::vector<std::array<double, 3>> cone = light_cone(pairs, depth_moments, grid);
  const auto unset = [&] { return Matrix::unset(grid.times, grid.excesses); };
  std::array<Matrix, 3> moments{unset(), unset(), unset()};
  static const Memo<double, Corrections, levels> kept;
  const auto corrections = kept(grid.step, [&] { return end_corrections(grid.step); });
  Matrix scratch(6, count);
  for (int i = 0; i < grid.times; ++i) {
    const double t = grid.value[i];
    const auto part = [&](int l) { return factors.start[l][i]; };
    const std::array<double, 3> start{
        cone[i][0] + part(0), cone[i][1] + part(2) + t * (2 * part(1) + t * part(0)),
        cone[i][2] + part(4) +
            t * (4 * part(3) + t * (6 * part(2) + t * (4 * part(1) + t * part(0))))};
    sum_density(density[i], excess, far, t, grid.step, *corrections, start, scratch, i, moments);
  }
  return moments;
}

}  // namespace soundshell::forced_part
