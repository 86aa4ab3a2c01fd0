#include "free_part/tabulation.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "free_part/emission.hpp"
#include "free_part/velocity.hpp"
#include "free_part/wave_amplitude.hpp"

namespace soundshell::free_part {
namespace {

using std::numbers::pi;
using Nodes = std::vector<Spline::Values>;

constexpr double lowest_structure = 0.4;  // P goes as y^2 below this y, for any bubble
constexpr double feature_margin = 300;    // how far the grid goes past the thinnest shell's y
constexpr double finest_feature = 1e-6;   // a thinner one is left to the error estimate
constexpr double end_nodes = 3;           // computed past each end, for the spline

// The error estimate, set against converged runs.
constexpr double bias = 25;  // in units of the truncation
constexpr double roughness_factor = 2.2;
constexpr double profile_noise = 4e-11;  // from its finest panels, for each unit of y/highest
constexpr double greatest_noise = 4e-3;
constexpr double deepest_trough = 1e-3;

Source source_of(const Waves& waves, const WaveAmplitude& shell, double z_unit) {
  // The y at which the plateau would hold all the energy: one over a thin shell's thickness.
  const double highest = 1 + shell.plateau() / (2 * pi * pi);
  return {waves.shape.cs_brk(), waves.lifetime / waves.r_star * z_unit, waves.lifetime,
          lowest_structure, highest};
}

/// The y between which the spectrum is not yet on its way to a power law. The way is known to first
/// order, so what remains goes as y^4 below and as y^-2 above.
std::array<double, 2> computed_span(const Waves& waves, const WaveAmplitude& shell,
                                    const Source& source, const Spacing& spacing) {
  const double low_margin = 0.4 * std::pow(spacing.truncation, 0.25);
  const double high_margin = 10 / std::sqrt(spacing.truncation);
  double low = source.lowest * std::min(0.5, source.sound_speed);
  double high = high_margin * source.highest +
                feature_margin / (shell.thinnest() + finest_feature) / (1 - source.sound_speed);
  if (waves.kernel == Kernel::full) {
    low = 1 / (1 / low + source.duration);
    high += high_margin * (1 + source.lifetime) / source.duration;
  }
  return {low * low_margin, high};
}

/// ln(omega/(y^8 emission)) for the full kernel, and ln(omega/(y^7 emission)) for the resonant one.
double log_amplitude(const Waves& waves, double z_unit) {
  const double common = std::log(3 / (512 * pi * pi * pi * pi)) +
                        2 * (std::log(waves.adiabatic_index) + std::log(waves.mean_square));
  if (waves.kernel == Kernel::full) return common + 2 * std::log(waves.lifetime / 2);
  return common + std::log(pi / (2 * waves.shape.cs_brk() * z_unit)) + std::log(waves.r_star) +
         std::log(waves.lifetime / (1 + waves.lifetime));
}

Nodes nodes_of(const Waves& waves, double z_unit, const Emission& emission,
               const ShiftTable::Row& velocity, Range grid, double step) {
  const double amplitude = log_amplitude(waves, z_unit);
  const double velocity_amplitude = std::log(waves.mean_square / (2 * pi * pi));
  const double power = waves.kernel == Kernel::full ? 8 : 7;
  Nodes nodes(grid.size());
  for (int i = 0; i < grid.size(); ++i) {
    const double log_y = (grid.begin + i) * step;
    const double smooth = emission.smooth[i];
    nodes[i][log_smooth] = amplitude + power * log_y + std::log(smooth);
    nodes[i][slow_re] = emission.slow.re[i] / smooth;
    nodes[i][slow_im] = emission.slow.im[i] / smooth;
    nodes[i][fast_re] = emission.fast.re[i] / smooth;
    nodes[i][fast_im] = emission.fast.im[i] / smooth;
    nodes[i][log_velocity] = velocity_amplitude + 4 * log_y + std::log(velocity[i]);
  }
  return nodes;
}

/// Fills in the errors. The roughness is spread over its neighbours, so that it has no zeros.
void estimate_errors(Nodes& nodes, const Column& y, double highest, double least_error) {
  constexpr std::array spread{0.06, 0.12, 0.2, 0.24, 0.2, 0.12, 0.06};
  const Nodes rough = roughness(nodes);
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    nodes[i][error] = least_error + std::min(profile_noise * y[i] / highest, greatest_noise);
  }
  for (std::size_t i = 0; i + spread.size() <= nodes.size(); ++i) {
    double sum = 0;
    for (std::size_t s = log_smooth; s <= fast_im; ++s) sum += rough[i + spread.size() / 2][s];
    for (std::size_t j = 0; j < spread.size(); ++j) {
      nodes[i + j][error] += roughness_factor * spread[j] * sum;
    }
  }
}

}  // namespace

Tabulation tabulate(const Waves& waves, const Spacing& spacing) {
  const bool full = waves.kernel == Kernel::full;
  const double step = spacing.step;
  const double z_unit = std::cbrt(8 * pi) * waves.shape.vw() / waves.shape.xi_front();  // z/y
  const WaveAmplitude shell(waves.shape);
  const Source source = source_of(waves, shell, z_unit);
  const auto [low_y, high_y] = computed_span(waves, shell, source, spacing);
  const double low = std::log(low_y) / step;
  const double high = std::log(high_y) / step;
  const Range grid = blocks(low - end_nodes, high + end_nodes);

  const ShiftTable velocity =
      velocity_table(shell, waves.nucleation, spacing, velocity_range(source, spacing, grid));
  const Emission emission =
      (full ? full_emission : resonant_emission)(velocity, source, spacing, grid);
  Nodes nodes =
      nodes_of(waves, z_unit, emission, velocity.row(velocity.place(0), grid), grid, step);
  const double least_error = bias * spacing.truncation;
  estimate_errors(nodes, grid_points(grid, step), source.highest, least_error);

  const double duration = full ? waves.lifetime / waves.r_star : 0;
  // The flow has a square-root edge behind the wall of a hybrid, which P is slow to leave behind.
  const double high_rate = waves.shape.mode() == Mode::hybrid ? 0.5 : 1;
  const double plateau = z_unit * velocity_plateau(shell, waves.nucleation) / (2 * pi * pi);
  return {
      .nodes = std::move(nodes),
      .origin = std::log(z_unit) + grid.begin * step,
      .step = step,
      .ripple_rates = {duration * (1 - source.sound_speed), duration * (1 + source.sound_speed)},
      .low = {low - grid.begin, full ? 3.0 : 9.0, 5, 2},
      .high = {high - grid.begin, -3, -1, high_rate},
      .log_plateau = std::log(waves.mean_square * plateau),
      .least_error = least_error};
}

double worst_error(const Tabulation& table, double z) {
  const double last = std::min((std::log(z) - table.origin) / table.step + 1, table.high.position);
  double worst = 0;
  for (auto i = static_cast<int>(table.low.position); i <= last; ++i) {
    const Spline::Values& node = table.nodes[i];
    const double trough = 1 -
                          std::sqrt(node[slow_re] * node[slow_re] + node[slow_im] * node[slow_im]) -
                          std::sqrt(node[fast_re] * node[fast_re] + node[fast_im] * node[fast_im]);
    const double bound = node[error] / std::max(trough, deepest_trough);
    if (std::isnan(bound)) return HUGE_VAL;
    worst = std::max(worst, bound);
  }
  return worst;
}

}  // namespace soundshell::free_part
