#include "free_part/tabulation.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "free_part/velocity.hpp"

namespace soundshell::free_part {
namespace {

using std::numbers::pi;
using Nodes = std::vector<Spline::Values>;

constexpr double lowest_structure = 0.4;  // P goes as y^2 below this y, for any bubble
constexpr double feature_margin = 150;    // how far the grid goes past the thinnest shell's y
constexpr double finest_feature = 1e-6;   // a thinner one is left to the error estimate
constexpr double end_nodes = 3;           // computed past each end, for the spline

// The error estimate, set against converged runs.
constexpr double bias = 32;  // in units of the truncation
constexpr double roughness_factor = 2.2;
constexpr double profile_noise = 4e-11;  // from its finest panels, for each unit of y/highest
constexpr double greatest_noise = 4e-3;
constexpr double deepest_trough = 1e-3;

Source source_of(const Waves& waves, double unit) {
  // The y at which the plateau would hold all the energy: one over a thin shell's thickness.
  const double highest = 1 + waves.amplitude.plateau() / (2 * pi * pi);
  return {waves.shape.cs_brk(), lowest_structure / unit, highest / unit};
}

// Past the ends of the grid the spectrum is on its way to a power law. The way is known to first
// order, so what remains goes as y^4 below and as y^-2 above.
double low_margin(const Spacing& spacing) {
  return 2 * std::pow(spacing.truncation, 0.25);
}

double high_margin(const Spacing& spacing) {
  return 4 / std::sqrt(spacing.truncation);
}

/// Adds the roughness to the errors. It is spread over its neighbours, so that it has no zeros.
void add_roughness(Nodes& nodes) {
  constexpr std::array spread{0.06, 0.12, 0.2, 0.24, 0.2, 0.12, 0.06};
  const Nodes rough = roughness(nodes);
  for (std::size_t i = 0; i + spread.size() <= nodes.size(); ++i) {
    double sum = 0;
    for (std::size_t s = log_smooth; s <= fast_im; ++s) sum += rough[i + spread.size() / 2][s];
    for (std::size_t j = 0; j < spread.size(); ++j) {
      nodes[i + j][error] += roughness_factor * spread[j] * sum;
    }
  }
}

}  // namespace

Tabulator::Tabulator(const Waves& waves, double duration, double widest, const Spacing& spacing)
    : full_(waves.kernel == Kernel::full),
      duration_(duration),
      z_unit_(std::cbrt(8 * pi) * waves.shape.vw() / waves.shape.xi_front()),
      y_unit_(full_ ? 1 / (duration * z_unit_) : 1),
      spacing_(spacing),
      source_(source_of(waves, y_unit_)),
      past_shell_(high_margin(spacing) * source_.highest +
                  feature_margin / (waves.amplitude.thinnest() + finest_feature) /
                      (1 - source_.sound_speed) / y_unit_),
      log_amplitude_(std::log(3 / (512 * pi * pi * pi * pi)) +
                     2 * (std::log(waves.adiabatic_index) + std::log(waves.mean_square))) {
  const double step = spacing.step;
  const double c = source_.sound_speed;
  const double settled = 1 / (source_.lowest * std::min(0.5, c)) + (full_ ? 1 : 0);
  const double low = std::log(low_margin(spacing) / settled) / step;
  grid_ = blocks(low - end_nodes, std::log(highest_y(widest)) / step + end_nodes);

  const LifetimeAverage average(waves.history, spacing);
  const ShiftTable velocity =
      velocity_table(waves.amplitude, average, spacing, velocity_range(source_, spacing, grid_),
                     std::log(y_unit_));
  if (full_) {
    emission_.emplace(velocity, source_, spacing, grid_);
  } else {
    resonant_ = resonant_emission(velocity, source_, spacing, grid_);
  }

  const double rippling = full_ ? duration : 0;
  // The flow has a square-root edge behind the wall of a hybrid, which P is slow to leave behind.
  const double high_rate = waves.shape.mode() == Mode::hybrid ? 0.5 : 1;
  const double level = waves.mean_square / (2 * pi * pi);
  shared_ = {.nodes = Nodes(grid_.size()),
             .origin = std::log(z_unit_ * y_unit_) + grid_.begin * step,
             .step = step,
             .ripple_rates = {rippling * (1 - c), rippling * (1 + c)},
             .low = {low - grid_.begin, full_ ? 3.0 : 9.0, 5, 2},
             .high = {0, -3, -1, high_rate},
             .log_plateau = std::log(level * z_unit_ * average.plateau(waves.amplitude)),
             .least_error = bias * spacing.truncation};
  const Column y = grid_points(grid_, step);
  const double log_level = std::log(level) + 4 * std::log(y_unit_);
  for (int i = 0; i < grid_.size(); ++i) {
    Spline::Values& node = shared_.nodes[i];
    node[log_velocity] =
        log_level + 4 * (grid_.begin + i) * step + std::log(velocity[grid_.begin + i]);
    node[error] =
        shared_.least_error + std::min(profile_noise * y[i] / source_.highest, greatest_noise);
  }
}

double Tabulator::highest_y(double r_star) const {
  if (!full_) return past_shell_;
  return past_shell_ + high_margin(spacing_) * (1 + duration_ * r_star);
}

// omega is an amplitude times the emission times y^8, or y^7 for the resonant kernel.
Tabulation Tabulator::operator()(double r_star) const {
  const double lifetime = duration_ * r_star;
  Tabulation table = shared_;
  table.high.position = std::log(highest_y(r_star)) / table.step - grid_.begin;
  const auto set_smooth = [&](const Column& emission, double log_scale, double power) {
    for (int i = 0; i < grid_.size(); ++i) {
      table.nodes[i][log_smooth] = log_amplitude_ + log_scale +
                                   power * (grid_.begin + i) * table.step + std::log(emission[i]);
    }
  };
  if (emission_) {
    const Emission emission = (*emission_)(lifetime);
    set_smooth(emission.smooth, 2 * std::log(lifetime / 2) + 8 * std::log(y_unit_), 8);
    for (int i = 0; i < grid_.size(); ++i) {
      const double share = 1 / emission.smooth[i];
      table.nodes[i][slow_re] = emission.slow.re[i] * share;
      table.nodes[i][slow_im] = emission.slow.im[i] * share;
      table.nodes[i][fast_re] = emission.fast.re[i] * share;
      table.nodes[i][fast_im] = emission.fast.im[i] * share;
    }
  } else {
    const double log_time = std::log(r_star) + std::log(lifetime / (1 + lifetime));
    set_smooth(resonant_, std::log(pi / (2 * source_.sound_speed * z_unit_)) + log_time, 7);
  }
  add_roughness(table.nodes);
  return table;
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
