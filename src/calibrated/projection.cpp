#include "calibrated/projection.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "numerics/gauss.hpp"
#include "numerics/lagrange.hpp"
#include "numerics/pack.hpp"

namespace soundshell::calibrated {
namespace {

using std::numbers::pi;

// The constants in this file were set against converged runs.
constexpr double shortest_reach = 128;
constexpr double inner_radius = 1;
constexpr int stencil = 12;       // the points through which Xi is interpolated in ln r
constexpr int group = 4 * lanes;  // the values of s that are summed together in vector registers

/// Interpolates in tau by an even polynomial in asinh(tau/width), through Chebyshev's nodes. At
/// large r, Xi changes within a time of about 1, and so within a narrow range of tau around 0.
class Rays {
 public:
  Rays(double reach, double e_folds) : width_(16 / reach) {
    const double end = std::asinh(1 / width_);
    const int count = static_cast<int>(std::lround(0.4 * end * (e_folds + 4)));
    for (int k = 0; k < count; ++k) {
      const double position = end * std::cos(pi * k / (2 * count - 1));
      taus_.push_back(k == 0 ? 1 : width_ * std::sinh(position));
      squares_.push_back(position * position);
    }
    basis_ = LagrangeBasis(squares_);
  }

  const std::vector<double>& taus() const { return taus_; }
  /// Adds `factor` times the weight of each ray at tau.
  void add_weights(double tau, double factor, double* sums) const {
    basis_.add_weights(std::pow(std::asinh(tau / width_), 2), factor, sums);
  }

 private:
  double width_;
  std::vector<double> taus_;
  std::vector<double> squares_;
  LagrangeBasis basis_;
};

/// The ends of the Gauss panels in ln x: the points of the grid, and where the path of the
/// integral crosses a ray. The light cone is one of the rays.
std::vector<double> panel_ends(double mach, const Rays& rays, const LogGrid& x) {
  const double first = -std::log1p(mach);
  const int last_centred = x.size() - stencil / 2 - 1;
  const double last = x.log_at(last_centred);
  std::vector<double> ends;
  const auto add = [&](double log_x) {
    if (log_x >= first && log_x <= last) ends.push_back(log_x);
  };
  for (int j = 0; j < x.size(); ++j) add(x.log_at(j));
  for (const double tau : rays.taus()) {
    add(tau == 1 ? first : -std::log(mach + tau));
    add(-std::log(std::abs(mach - tau)));
  }
  std::ranges::sort(ends);
  return ends;
}

/// The kernels of Eq. (C32), times the weights with which each x of the grid enters the integral.
Matrix kernels_of(double mach, const Rays& rays, const LogGrid& grid, const GaussRule& rule) {
  const auto axis = static_cast<int>(rays.taus().size());
  Matrix kernels(axis + 1, grid.size());
  std::vector<double> kappa(axis + 1);
  const std::vector<double> ends = panel_ends(mach, rays, grid);
  for (std::size_t i = 1; i < ends.size(); ++i) {
    const double width = ends[i] - ends[i - 1];
    const int first = floor_index(grid.position_of(ends[i] - width / 2)) - (stencil / 2 - 1);
    for (std::size_t n = 0; n < rule.x.size() && width > 0; ++n) {
      const double log_x = ends[i - 1] + width * rule.x[n];
      const double inverse = std::exp(-log_x);
      const bool near = inverse > std::abs(1 - mach);
      std::ranges::fill(kappa, 0);
      if (near || mach < 1) rays.add_weights(mach - inverse, -1, kappa.data());
      if (!near && mach < 1) rays.add_weights(mach + inverse, 1, kappa.data());
      if (near || mach > 1) kappa[axis] = (near ? 1 - inverse : -2 * inverse) / (mach * mach);
      const auto shares = lagrange_weights<stencil>(grid.position_of(log_x) - first);
      for (int ray = 0; ray <= axis; ++ray) {
        const double weight = 2 * pi / mach * width * rule.w[n] * kappa[ray];
        for (int j = 0; j < stencil; ++j) kernels[ray][first + j] += weight * shares[j];
      }
    }
  }
  return kernels;
}

/// sums[i] = Sum_ray Sum_j kernels[ray][j] table[ray][i + j]. The table is 0 from `count` on.
template <int Width>
SOUNDSHELL_INLINE void convolve(const Matrix& kernels, const Matrix& table, int count,
                                double* sums) {
  using Sums = Wide<Width, group>;
  for (int i = 0; i < count; i += group) {
    Sums sum{};
    for (int ray = 0; ray < kernels.rows(); ++ray) {
      const double* kernel = kernels[ray];
      const double* values = table[ray] + i;
      for (int j = 0; j < count - i; ++j) sum += kernel[j] * Sums::load(values + j);
    }
    sum.store(sums + i);
  }
}

}  // namespace

double Projection::standard_reach(const PhaseCovariance& covariance) {
  double reach = shortest_reach;
  while (reach < covariance.reach()) reach *= 4;
  return reach;
}

Projection::Projection(double mach, double least_s, double step, double reach, double e_folds) {
  first_s_ = floor_index(std::log(least_s) / step);
  x_ = {0,
        step,
        {floor_index(-std::log1p(mach) / step) - stencil / 2,
         floor_index(std::log(reach) / step) - first_s_ + 2 * stencil}};
  const Rays rays(reach, e_folds);
  rays_ = rays.taus();
  kernels_ = kernels_of(mach, rays, x_, gauss_rule(4));

  // A faster wall leaves less sound for the same Xi, so it needs more digits.
  const int count = static_cast<int>(5.5 + 0.6 * e_folds + 2 * std::log(std::max(mach, 1.0)));
  for (int k = 0; k < count; ++k) {
    inner_radii_.push_back(inner_radius * std::pow(std::sin(pi / 2 * k / (count - 1)), 2));
  }
  const AlignedVector r =
      LogGrid{0, step, {first_s_ + x_.range.begin, floor_index(std::log(inner_radius) / step) + 1}}
          .points();
  const LagrangeBasis basis(inner_radii_);
  Matrix weights(static_cast<int>(r.size()), count);
  for (int j = 0; j < weights.rows(); ++j) basis.add_weights(r[j], 1, weights[j]);
  inner_weights_ = transposed(weights);
}

Projection::Slope Projection::operator()(const PhaseCovariance& covariance) const {
  const int axis = kernels_.rows() - 1;
  const auto along = [&](int ray, double r) {
    return ray == axis ? covariance.timelike(r) : covariance.spacelike(r, rays_[ray]);
  };
  const int end = floor_index(std::log(covariance.reach()) / x_.step) + 1;
  const AlignedVector r = LogGrid{0, x_.step, {first_s_ + x_.range.begin, end}}.points();
  const auto count = static_cast<int>(r.size());
  const int inner = inner_weights_.columns();

  Matrix inner_values(inner_weights_.rows(), axis + 1);
  Matrix inner_curvatures(inner_weights_.rows(), axis + 1);
  for (int k = 0; k < inner_weights_.rows(); ++k) {
    for (int ray = 0; ray <= axis; ++ray) {
      const Covariance xi = along(ray, inner_radii_[k]);
      inner_values[k][ray] = xi.value;
      inner_curvatures[k][ray] = xi.curvature;
    }
  }
  Matrix values(axis + 1, count + group);
  Matrix curvatures(axis + 1, count + group);
  add_products(inner_values, inner_weights_, inner, values);
  add_products(inner_curvatures, inner_weights_, inner, curvatures);
  for (int ray = 0; ray <= axis; ++ray) {
    for (int j = inner; j < count; ++j) {
      const Covariance xi = along(ray, r[j]);
      values[ray][j] = xi.value;
      curvatures[ray][j] = xi.curvature;
    }
    for (int j = 0; j < count; ++j) {
      values[ray][j] *= r[j] * r[j];
      curvatures[ray][j] *= r[j];
    }
  }

  Slope slope{{0, x_.step, {first_s_, first_s_ + count}},
              AlignedVector(count + group),
              AlignedVector(count + group)};
  SOUNDSHELL_WIDEST(convolve)(kernels_, values, count, slope.value.data());
  SOUNDSHELL_WIDEST(convolve)(kernels_, curvatures, count, slope.curvature.data());
  slope.value.resize(count);
  slope.curvature.resize(count);
  return slope;
}

}  // namespace soundshell::calibrated
