// Z_n is the running sum of the density over the grid of a, from its value on the light cone. See
// exponential.hpp for the symbols.
#include "forced_part/exponential.hpp"
#include "numerics/lagrange.hpp"
#include "numerics/memo.hpp"
#include "numerics/pack.hpp"

namespace soundshell::forced_part {
namespace {

/// The powers of a in r^4.
constexpr int terms = 5;
/// A running sum becomes an integral with this many nodes to each side of its end.
constexpr int margin = 8;
/// It interpolates the density times a^lean, which has the least error.
constexpr double lean = 1.3;
/// The density has died out by this a.
constexpr double farthest = 110;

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
  for (std::size_t j = 0; j < excess.size(); ++j) {
    a[j] = incomplete_gamma<9>(2 * a[j] / radius);
  }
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
  const Density density = density_of(pairs, depth_moments, panel, grid, excess);
  std::vector<double> far = grid.value;
  set_far_shares(radius, far);
  const std::vector<std::array<double, 3>> cone = light_cone(pairs, depth_moments, grid);
  const auto unset = [&] { return Matrix::unset(grid.times, grid.excesses); };
  std::array<Matrix, 3> moments{unset(), unset(), unset()};
  thread_local const Memo<double, Corrections, levels> kept;
  const auto corrections = kept(grid.step, [&] { return end_corrections(grid.step); });
  Matrix scratch(6, count);
  for (int i = 0; i < grid.times; ++i) {
    const double t = grid.value[i];
    const auto part = [&](int l) { return density.start[l][i]; };
    const std::array<double, 3> start{
        cone[i][0] + part(0), cone[i][1] + part(2) + t * (2 * part(1) + t * part(0)),
        cone[i][2] + part(4) +
            t * (4 * part(3) + t * (6 * part(2) + t * (4 * part(1) + t * part(0))))};
    sum_density(density.values[i], excess, far, t, grid.step, *corrections, start, scratch, i,
                moments);
  }
  return moments;
}

}  // namespace soundshell::forced_part
