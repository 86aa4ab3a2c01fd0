#include "calibrated/log_curve.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "numerics/lagrange.hpp"
#include "numerics/pack.hpp"
#include "numerics/sampling.hpp"

namespace soundshell::calibrated {
namespace {

constexpr int stencil = 8;
constexpr int padding = stencil / 2 + 1;
constexpr int baseline = 3;  // the steps between the two nodes that fix an asymptote

/// The length of the two eighth differences of ten values.
SOUNDSHELL_VECTORISED double eighth_differences(const double* values) {
  static constexpr std::array<double, stencil> weights{1, -8, 28, -56, 70, -56, 28, -8};
  const double first = (Lanes::load(weights.data()) * Lanes::load(values)).sum() + values[8];
  const double second = (Lanes::load(weights.data()) * Lanes::load(values + 1)).sum() + values[9];
  return std::sqrt(first * first + second * second);
}

}  // namespace

LogGrid LogGrid::covering(double low, double high, double step) {
  const double first = std::floor(std::log(low) / step);
  return {first * step, step, static_cast<int>(std::ceil(std::log(high) / step) - first) + 1};
}

std::vector<double> LogGrid::points() const {
  return log_spaced(origin, step, count);
}

double LogCurve::End::at(double distance) const {
  return value + slope * distance - offset * std::expm1(-rate * distance);
}

LogCurve::LogCurve(LogGrid grid, std::span<const double> values, PowerLaw low, PowerLaw high)
    : grid_(grid), logs_(grid.count + 2 * padding) {
  in_log_batches(values.first(grid.count),
                 [&](std::size_t first, std::size_t count, const Batch& logs) {
                   std::copy_n(logs.begin(), count, &logs_[padding + first]);
                 });
  const auto extend = [&](int last, int outward, PowerLaw law) {
    const double span = baseline * grid.step;
    const double slope = outward * law.power;
    const double excess = logs_[last] - logs_[last - outward * baseline] - slope * span;
    const End end{logs_[last], slope, excess / std::expm1(law.rate * span), law.rate};
    for (int j = 1; j <= padding; ++j) logs_[last + outward * j] = end.at(j * grid.step);
    return end;
  };
  low_ = extend(padding, -1, low);
  high_ = extend(padding + grid.count - 1, 1, high);
}

double LogCurve::log_at(double log_x) const {
  const double position = (log_x - grid_.origin) / grid_.step;
  if (position <= 0) return low_.at(grid_.origin - log_x);
  if (position >= grid_.count - 1) return high_.at(log_x - grid_.log_at(grid_.count - 1));
  const int first = static_cast<int>(position) - (stencil / 2 - 1);
  return through_eight(&logs_[padding + first], position - first);
}

double LogCurve::operator()(double x) const {
  return std::exp(log_at(std::log(x)));
}

std::vector<double> LogCurve::sample(LogGrid grid) const {
  std::vector<double> values(grid.count);
  for (int j = 0; j < grid.count; ++j) values[j] = std::exp(log_at(grid.log_at(j)));
  return values;
}

double LogCurve::error_at(double log_x) const {
  constexpr double next_term = 1.2e-3;  // the most that it makes of the eighth difference
  const double position = (log_x - grid_.origin) / grid_.step;
  const double inside = std::clamp(position, 0.0, grid_.count - 1.0);
  const double rough = next_term * eighth_differences(&logs_[static_cast<int>(inside) + 1]);
  if (position == inside) return rough;
  const End& end = position < 0 ? low_ : high_;
  const double drift = 1 - 1 / (1 + std::abs(position - inside) * grid_.step);
  return rough + drift * std::abs(end.offset) * (0.01 + std::abs(end.offset));
}

}  // namespace soundshell::calibrated
