#include "free_part/velocity.hpp"

#include <array>
#include <cmath>
#include <numeric>
#include <vector>

#include "numerics/lagrange.hpp"

namespace soundshell::free_part {
namespace {

constexpr int refinement = 2;
constexpr int stencil = 8;  // of the interpolation between the steps

/// Short lives count most at large y, where T^6 |A|^2 goes as T^2.
Range lifetimes(const History& history, double truncation, double step) {
  const double shortest = std::log(truncation) / (history.is_simultaneous() ? 5 : 3);
  const double longest = (history.last_time() - history.first_time()) / history.rho();
  return {-whole_lanes(-index_below(shortest / step)),
          whole_lanes(index_below(std::log(std::min(longest, 200.0)) / step) + 1)};
}

/// sums[i] = Sum_j weights[j] values[i + j], for whole groups of i.
constexpr int group = 4 * lanes;
SOUNDSHELL_VECTORISED void convolve(const double* values, const double* weights, int taps,
                                    double* sums, int count) {
  for (std::ptrdiff_t start = 0; start < count; start += group) {
    Pack<group> sum{};
    for (std::ptrdiff_t j = 0; j < taps; ++j) {
      sum += weights[j] * Pack<group>::load(values + start + j);
    }
    sum.store(sums + start);
  }
}

Column convolution(Column values, std::span<const double> weights, int count) {
  Column sums(count + group);
  values.resize(sums.size() + weights.size());
  convolve(values.data(), weights.data(), static_cast<int>(weights.size()), sums.data(), count);
  sums.resize(count);
  return sums;
}

}  // namespace

LifetimeAverage::LifetimeAverage(const History& history, const Spacing& spacing)
    : step_(spacing.step / refinement),
      taps_(lifetimes(history, spacing.truncation, step_)),
      weights_(grid_points(taps_, step_)) {
  const double rho = history.rho();
  for (double& weight : weights_) {
    const double t = weight;
    const double cube = t * t * t;
    weight = rho * history.lifetimes(rho * t) * cube * cube * t * step_ / 6;
  }
}

Column LifetimeAverage::power(const WaveAmplitude& shell, Range range, double origin) const {
  return convolution(shell.power({range.begin + taps_.begin, range.end + taps_.end}, step_, origin),
                     weights_, range.size());
}

double LifetimeAverage::moment(int n) const {
  const Column powers = grid_points(taps_, (n - 6) * step_);
  return 6 * std::inner_product(weights_.begin(), weights_.end(), powers.begin(), 0.0);
}

double LifetimeAverage::plateau(const WaveAmplitude& shell) const {
  return shell.plateau() * moment(2) / 6;
}

ShiftTable velocity_table(const WaveAmplitude& shell, const LifetimeAverage& average,
                          const Spacing& spacing, Range range, double origin) {
  constexpr int before = stencil / 2 - 1;
  const int phases = spacing.phases / refinement;
  const int count = refinement * range.size();
  const Range wider{refinement * range.begin - before, refinement * range.end + stencil / 2};
  Column power = average.power(shell, wider, origin);
  const Column inverse_y = grid_points(wider, -average.step(), -origin);
  for (int i = 0; i < wider.size(); ++i) power[i] *= inverse_y[i];

  Column fine(static_cast<std::size_t>(count) * phases);
  for (int phase = 0; phase < phases; ++phase) {
    const double offset = before + static_cast<double>(phase) / phases;
    const Column shifted = convolution(power, lagrange_weights<stencil>(offset), count);
    for (int i = 0; i < count; ++i) fine[i * phases + phase] = shifted[i];
  }
  return {fine, range.begin, spacing.phases};
}

}  // namespace soundshell::free_part
