#include "numerics/derivative.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "numerics/interrupt.hpp"

namespace soundshell {
namespace {

constexpr int attempts = 4;
constexpr double shortening = 8;  // of the step, from one attempt to the next
/// A larger relative error means that the step is too long for the function, and is not noise.
constexpr double unresolved = 0.03;

/// Weights of the samples from `first` steps onward, for a step of 1. The error is the highest
/// difference of those samples, scaled to cover a jump between any two of them.
struct Stencil {
  int first;
  int size;
  std::array<double, 4> value;
  std::array<double, 4> error;
};

// Each is of second order. Those with a fourth sample can tell curvature from a jump.
constexpr auto stencils = std::to_array<Stencil>({
    {-1, 3, {-0.5, 0, 0.5}, {0.5, -1, 0.5}},
    {-1, 4, {-0.5, 0, 0.5, 0}, {-0.5, 1.5, -1.5, 0.5}},
    {-2, 4, {0, -0.5, 0, 0.5}, {-0.5, 1.5, -1.5, 0.5}},
    {0, 3, {-1.5, 2, -0.5}, {1.5, -3, 1.5}},
    {-2, 3, {0.5, -2, 1.5}, {1.5, -3, 1.5}},
    {0, 4, {-1.5, 2, -0.5, 0}, {-0.75, 2.25, -2.25, 0.75}},
    {-3, 4, {0, 0.5, -2, 1.5}, {-0.75, 2.25, -2.25, 0.75}},
});

struct Estimate {
  double value = 0;
  double error = HUGE_VAL;

  double relative_error() const { return std::abs(error) / std::max(1.0, std::abs(value)); }

  /// Noise makes some estimates look good by chance, so a small gain is not enough.
  bool improves_on(const Estimate& other, double tolerance) const {
    constexpr double least_gain = 5;
    return std::abs(error) * (relative_error() <= tolerance ? 1 : least_gain) <
           std::abs(other.error);
  }
};

/// The samples at the multiples of one step.
class Row {
 public:
  Row(const Samples& function, std::span<const double> centre, double step)
      : function_(function), centre_(centre), step_(step) {}

  /// For one component, the first estimate that meets the tolerance, or else the best.
  Estimate estimate(std::size_t component, double tolerance) {
    Estimate best;
    for (const Stencil& stencil : stencils) {
      const Estimate trial = apply(stencil, component);
      if (trial.improves_on(best, tolerance)) best = trial;
      if (best.relative_error() <= tolerance) break;
    }
    return best;
  }

 private:
  Estimate apply(const Stencil& stencil, std::size_t component) {
    // A side that is closed is found before any work is spent on the other.
    if (stencil.first < 0 && !sample(-1)) return {};
    if (stencil.first + stencil.size > 1 && !sample(1)) return {};
    Estimate sum{0, 0};
    for (int k = 0; k < stencil.size; ++k) {
      if (stencil.first + k == 0) continue;
      const auto& values = sample(stencil.first + k);
      if (!values) return {};
      const double rise = ((*values)[component] - centre_[component]) / step_;
      sum.value += stencil.value.at(k) * rise;
      sum.error += stencil.error.at(k) * rise;
    }
    return sum;
  }

  const std::optional<std::vector<double>>& sample(int steps) {
    const auto [found, is_new] = samples_.try_emplace(steps);
    if (is_new) {
      check_interrupt();
      found->second = function_(steps * step_);
    }
    return found->second;
  }

  const Samples& function_;
  std::span<const double> centre_;
  double step_;
  std::map<int, std::optional<std::vector<double>>> samples_;
};

/// The best estimate of one component. The `rows` have ever shorter steps.
Estimate best_of(std::span<Row> rows, std::size_t component, double tolerance) {
  Estimate best;
  for (Row& row : rows) {
    if (best.relative_error() <= tolerance) break;
    const Estimate trial = row.estimate(component, tolerance);
    if (trial.improves_on(best, tolerance)) {
      best = trial;
    } else if (best.relative_error() < unresolved) {
      break;
    }
  }
  return best;
}

}  // namespace

void Derivative::scale(double factor) {
  for (double& x : value) x *= factor;
  for (double& x : error) x *= factor;
}

void Derivative::scale(std::span<const double> factors) {
  for (std::size_t i = 0; i < factors.size(); ++i) {
    value[i] *= factors[i];
    error[i] *= factors[i];
  }
}

std::optional<Derivative> differentiate(const Samples& function, std::span<const double> centre,
                                        const Differencing& settings) {
  std::vector<Row> rows;
  rows.reserve(attempts);
  for (int i = 0; i < attempts; ++i) {
    rows.emplace_back(function, centre, settings.step / std::pow(shortening, i));
  }
  Derivative result;
  for (std::size_t i = 0; i < centre.size(); ++i) {
    const double tolerance = settings.tolerance * (settings.slack.empty() ? 1 : settings.slack[i]);
    const Estimate best = best_of(rows, i, tolerance);
    if (!std::isfinite(best.error)) return {};
    result.value.push_back(best.value);
    result.error.push_back(best.error);
  }
  return result;
}

}  // namespace soundshell
