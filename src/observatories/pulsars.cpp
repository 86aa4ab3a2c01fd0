#include "soundshell/pulsars.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <numbers>
#include <numeric>
#include <string>

#include "inputs/checks.hpp"
#include "observatories/noise.hpp"
#include "observatories/settled.hpp"
#include "soundshell/errors.hpp"

namespace soundshell {
namespace {

constexpr double missing_ln_density = -36;

/// rho^2 over h^2 Omega.
double residual_power(double f, double f_lowest) {
  return square(h100 / square(std::numbers::pi)) * f_lowest / (8 * std::pow(f, 5));
}

void require_frequencies(std::span<const double> f) {
  for (std::size_t i = 0; i < f.size(); ++i) {
    require_between("a frequency of the free spectrum, in Hz,", f[i], 1e-12, 1e-3);
    if (i > 0 && f[i] <= f[i - 1]) {
      throw InputError("the frequencies must rise, but " + number_text(f[i]) + " follows " +
                       number_text(f[i - 1]));
    }
  }
}

/// The step of an even grid.
double step_of(std::span<const double> grid) {
  constexpr double unevenness = 0.01;  // of a step; allows for single precision
  if (grid.size() < 2) throw InputError("the grid of log10 rho needs two or more points");
  const double step = (grid.back() - grid.front()) / static_cast<double>(grid.size() - 1);
  for (std::size_t i = 0; i < grid.size(); ++i) {
    require_between("log10 rho", grid[i], -100, 100);
    if (!(std::abs(grid[i] - grid[0] - step * static_cast<double>(i)) < unevenness * step)) {
      throw InputError("the grid of log10 rho must rise in even steps, but its point " +
                       std::to_string(i) + " is " + number_text(grid[i]));
    }
  }
  return step;
}

struct Sloped {
  double value;
  double slope;
};

/// The cubic B-spline on the knots -2 to 2.
Sloped b_spline(double x) {
  const double outer = std::max(0.0, 2 - std::abs(x));
  const double inner = std::max(0.0, 1 - std::abs(x));
  return {(outer * outer * outer - 4 * inner * inner * inner) / 6,
          (x > 0 ? -0.5 : 0.5) * (outer * outer - 4 * inner * inner)};
}

/// The B-spline average of a row and its slope, at a position measured in grid points. The knots
/// are a whole number of points apart, so that the weights sum to 1 at every position.
Sloped smoothed(std::span<const double> row, double position, std::ptrdiff_t knots) {
  const auto last = static_cast<std::ptrdiff_t>(row.size()) - 1;
  const auto spacing = static_cast<double>(knots);
  const double x = std::clamp(position, -2 * spacing, static_cast<double>(last) + 2 * spacing);
  const auto below = static_cast<std::ptrdiff_t>(std::floor(x));
  Sloped sum{0, 0};
  for (std::ptrdiff_t i = below - 2 * knots + 1; i <= below + 2 * knots; ++i) {
    const double found = row[static_cast<std::size_t>(std::clamp<std::ptrdiff_t>(i, 0, last))];
    const double value = std::isinf(found) ? missing_ln_density : found;
    const Sloped kernel = b_spline((x - static_cast<double>(i)) / spacing);
    sum.value += kernel.value * value / spacing;
    sum.slope += kernel.slope * value / square(spacing);
  }
  return sum;
}

}  // namespace

double strain_power_law(double f, double amplitude, double gamma) {
  require_positive("f", f);
  require_between("amplitude", amplitude, 0, 1);
  require_between("gamma", gamma, -20, 20);
  return 2 * square(std::numbers::pi * amplitude / (h100 * seconds_per_year)) / 3 *
         std::pow(f * seconds_per_year, 5 - gamma);
}

PulsarData::PulsarData(std::span<const double> f, std::span<const double> grid,
                       std::span<const double> ln_density, int bins)
    : grid_(grid.begin(), grid.end()), step_(step_of(grid)) {
  require_frequencies(f);
  if (ln_density.size() != f.size() * grid.size()) {
    throw InputError("the density must have " + std::to_string(f.size()) + " rows of " +
                     std::to_string(grid.size()) + " values, but has " +
                     std::to_string(ln_density.size()) + " values");
  }
  require_between("bins", bins, 1, static_cast<double>(f.size()));
  f_.assign(f.begin(), f.begin() + bins);
  for (const double one : f_) {
    log10_residual_power_.push_back(std::log10(residual_power(one, f_[0])));
  }
  for (const double value : ln_density.first(f_.size() * grid.size())) {
    if (value == std::numeric_limits<double>::infinity()) {
      refuse("a logarithm of the density", number_text(value), "below infinity");
    }
    ln_density_.push_back(std::isnan(value) ? missing_ln_density : value);
  }
}

std::span<const double> PulsarData::ln_density(std::size_t bin) const {
  require_between("bin", static_cast<double>(bin), 0, static_cast<double>(f_.size() - 1));
  return std::span(ln_density_).subspan(bin * grid_.size(), grid_.size());
}

double PulsarData::log10_rho(std::size_t bin, double h2omega) const {
  return (std::log10(h2omega) + log10_residual_power_.at(bin)) / 2;
}

double PulsarData::h2omega(std::size_t bin, double log10_rho) const {
  return std::pow(10, 2 * log10_rho) / residual_power(f_.at(bin), f_[0]);
}

double PulsarData::quantile(std::size_t bin, double fraction) const {
  require_between("fraction", fraction, 0, 1);
  const std::span<const double> row = ln_density(bin);
  const double highest = std::max(std::ranges::max(row), std::numeric_limits<double>::lowest());
  std::vector<double> cumulative(row.size());
  std::transform_inclusive_scan(row.begin(), row.end(), cumulative.begin(), std::plus(),
                                [&](double value) { return std::exp(value - highest); });
  const auto found = std::ranges::lower_bound(cumulative, fraction * cumulative.back());
  return h2omega(bin, grid_[static_cast<std::size_t>(found - cumulative.begin())]);
}

double PulsarData::log_likelihood(std::span<const double> h2omega) const {
  require_signal(h2omega, f_);
  const double ln_step = std::log(step_);
  double sum = 0;
  for (std::size_t bin = 0; bin < f_.size(); ++bin) {
    const double x = log10_rho(bin, h2omega[bin]);
    if (x > grid_.back()) return -std::numeric_limits<double>::infinity();
    const double nearest = std::max(0.0, std::ceil((x - grid_[0]) / step_ - 0.5));
    sum += ln_density_[bin * grid_.size() + static_cast<std::size_t>(nearest)] + ln_step;
  }
  return sum;
}

double PulsarData::log_likelihood(const Signal& signal) const {
  return log_likelihood(in_batches(signal)(f_));
}

PulsarData::Smooth PulsarData::smooth_log_likelihood(std::span<const double> h2omega,
                                                     double width) const {
  constexpr double wall_width = 0.1;  // in log10 rho, of the Gaussian fall above the grid
  require_signal(h2omega, f_);
  require_positive("width", width, std::min(1.0, grid_.back() - grid_[0]));
  const std::ptrdiff_t knots = std::max(1L, std::lround(width / step_));
  Smooth result{0, std::vector<double>(f_.size())};
  for (std::size_t bin = 0; bin < f_.size(); ++bin) {
    const double x = log10_rho(bin, h2omega[bin]);
    const Sloped row = smoothed(ln_density(bin), (x - grid_[0]) / step_, knots);
    const double above = std::max(0.0, x - grid_.back()) / wall_width;
    result.value += row.value + std::log(step_) - square(above) / 2;
    result.gradient[bin] = (row.slope / step_ - above / wall_width) / (2 * std::numbers::ln10);
  }
  return result;
}

PulsarData::Smooth PulsarData::smooth_log_likelihood(const Signal& signal, double width) const {
  return smooth_log_likelihood(in_batches(signal)(f_), width);
}

}  // namespace soundshell
