// The distance moments Z_n as the running sum of their density over the grid of a, Eq. (F35) of
// docs/derivations/forced.md. See exponential.hpp for the symbols.
#include "forced_part/exponential.hpp"
#include "forced_part/stencil.hpp"
#include "numerics/memo.hpp"

namespace soundshell::forced_part {
namespace {

/// The end weights of Eq. (F27) interpolate through this many nodes on each side.
constexpr int margin = 8;
/// They interpolate the density times this power of a, which was found to give the least error.
constexpr double interpolated_power = 1.3;
/// The density has died out by this a, which is a little over oldest_age times the widest gap.
constexpr double largest_excess = 110;

/// The weights of Y at the nodes around a node j, at [m][node - j + margin - 1].
using Corrections = std::array<std::array<double, 2 * margin - 1>, power_count>;

/// The difference between Eq. (F27) and a plain sum of a^m Y up to the node j, divided by a_j^m.
/// The power of a is treated as a known factor, since interpolating it would add errors.
Corrections end_corrections(double step) {
  Corrections all{};
  for (int m = 0; m < power_count; ++m) {
    const auto gamma = end_weights<2 * margin>((m - interpolated_power) * step);
    for (int l = 1 - margin; l < margin; ++l) {
      all[m][margin - 1 - l] =
          step * (gamma[margin - 1 + l] - (l >= 0 ? 1 : 0)) * std::exp(-m * l * step);
    }
  }
  return all;
}

/// Eq. (F35) at one time. `running` comes in as Z_n^start, and ends as the residual. The arrays
/// `density` and `excess` start `margin` nodes below the grid.
template <int Width>
SOUNDSHELL_INLINE void integrate_density(const double* density, const AlignedVector& excess,
                                         const AlignedVector& residual_share, double t, double step,
                                         const Corrections& corrections,
                                         std::array<double, even_count> running, Matrix& scratch,
                                         int time, std::array<Matrix, even_count>& moments) {
  using Excesses = Wide<Width, lanes>;
  const int count = scratch.columns();
  const int stride = scratch.stride();
  double* const term = scratch[0];
  double* const sum = scratch[even_count];
  SOUNDSHELL_INDEPENDENT
  for (int j = 0; j < count; ++j) {
    const double r2 = (t + excess[j]) * (t + excess[j]);
    term[j] = step * density[j];
    term[stride + j] = term[j] * r2;
    term[2 * stride + j] = term[j] * r2 * r2;
  }
  for (int j = 0; j < count; ++j) {
    for (int n = 0; n < even_count; ++n) sum[n * stride + j] = running[n] += term[n * stride + j];
  }
  for (int j = 0; j < moments[0].columns(); j += lanes) {
    std::array<Excesses, power_count> y{};
    for (int k = 0; k < 2 * margin - 1; ++k) {
      const Excesses values = Excesses::load(density + j + 1 + k);
#pragma GCC unroll 5
      for (int m = 0; m < power_count; ++m) y[m] += corrections[m][k] * values;
    }
    const Excesses a = Excesses::load(&excess[j + margin]);
    const Excesses a2 = a * a;
    const auto correction =
        even_powers<Excesses>(t, {y[0], a * y[1], a2 * y[2], a2 * a * y[3], a2 * a2 * y[4]});
#pragma GCC unroll 3
    for (int n = 0; n < even_count; ++n) {
      const Excesses residual = running[n] * Excesses::load(&residual_share[j]);
      (Excesses::load(sum + n * stride + margin + j) - residual + correction[n])
          .store(moments[n][time] + j);
    }
  }
}

/// Replaces each a by the factor P(9, 2a/eta bar) of Eq. (F35). It rises from 0 to 1 at a few radii
/// of the shell, and vanishes as a^9 toward the light cone.
SOUNDSHELL_VECTORISED void set_residual_shares(double mean_radius, AlignedVector& excess) {
  double* const a = excess.data();
#pragma omp simd
  for (std::size_t j = 0; j < excess.size(); ++j)
    a[j] = incomplete_gamma<9>(2 * a[j] / mean_radius);
}

}  // namespace

std::array<Matrix, even_count> distance_moments(const PlanePairs& pairs, int gap_order,
                                                const SeparationGrid& grid, double mean_radius) {
  const int first = grid.range.begin - margin;
  const int end =
      std::max(grid.range.end + margin, LogGrid::covering(1, largest_excess, grid.step).range.end);
  const AlignedVector excess =
      LogGrid{0, grid.step, {first, first + whole_lanes(end - first)}}.points();

  const DepthMoments depth_moments(pairs);
  const Density density = density_of(pairs, depth_moments, gap_order, grid, excess);
  const auto cone = light_cone(pairs, depth_moments, grid);
  AlignedVector residual_share = grid.value;
  set_residual_shares(mean_radius, residual_share);
  thread_local const Memo<double, Corrections, levels> cache;
  const auto corrections = cache(grid.step, [&] { return end_corrections(grid.step); });

  const auto unset = [&] { return Matrix::unset(grid.times, grid.excesses); };
  std::array<Matrix, even_count> moments{unset(), unset(), unset()};
  Matrix scratch(2 * even_count, static_cast<int>(excess.size()));
  for (int i = 0; i < grid.times; ++i) {
    const double t = grid.value[i];
    auto start = even_powers(t, load_column<double, power_count>(density.start, 0, i));
    for (int n = 0; n < even_count; ++n) start[n] += cone[i][n];
    SOUNDSHELL_WIDEST(integrate_density)(density.values[i], excess, residual_share, t, grid.step,
                                         *corrections, start, scratch, i, moments);
  }
  return moments;
}

}  // namespace soundshell::forced_part
