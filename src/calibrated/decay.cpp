#include "calibrated/decay.hpp"

#include <algorithm>
#include <cmath>

namespace soundshell::calibrated {
namespace {

SOUNDSHELL_VECTORISED double sum_worn(const double* initial, const double* z, double wear,
                                      int count) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (int i = 0; i < count; ++i) sum += worn(initial[i], z[i], wear);
  return sum;
}

}  // namespace

Decay::Decay(LogGrid z, std::span<const double> initial, double lowest, double vw,
             const Constants& constants, const Steps& steps)
    : head_start_(constants.head_start), wear_(solve(z, initial, lowest, vw, constants, steps)) {}

// Runge-Kutta steps in ln h against the logarithm of the time since the start. Any solution is
// drawn to the right one as 1/t, so the first value need not be exact.
LogCurve Decay::solve(LogGrid z, std::span<const double> initial, double lowest, double vw,
                      const Constants& constants, const Steps& steps) {
  const std::vector<double> points = z.points();
  const auto mean_square = [&](double wear) {
    const double beyond = worn(initial.back(), points.back(), wear) / std::expm1(z.step);
    return z.step * (sum_worn(initial.data(), points.data(), wear, z.count) + beyond);
  };
  const auto slope = [&](double log_t, double log_h) {
    return constants.decay_rate * std::exp(log_t - log_h) /
           (separation * vw * std::sqrt(mean_square(std::exp(log_h))));
  };
  mean_square_ = mean_square(0);

  constexpr double gone = 30;  // z h D_0 at the lowest wavenumber
  const auto index = static_cast<std::size_t>((std::log(lowest) - z.origin) / z.step);
  const double last = std::log(gone / (points[index] * initial[index]));
  const double step = steps.transform->step();
  LogGrid times = LogGrid::covering(steps.spacing.truncation, 1, step);
  std::vector<double> wear;
  double log_h =
      std::log(constants.decay_rate / (separation * vw * std::sqrt(mean_square_))) + times.origin;
  for (int j = 0; j < times.count + 10 || log_h < last; ++j) {
    wear.push_back(std::exp(log_h));
    const double x = times.log_at(j);
    const double a = slope(x, log_h);
    const double b = slope(x + step / 2, log_h + a * step / 2);
    const double c = slope(x + step / 2, log_h + b * step / 2);
    const double d = slope(x + step, log_h + c * step);
    log_h += step * (a + 2 * b + 2 * c + d) / 6;
  }
  times.count = static_cast<int>(wear.size());
  last_time_ = std::exp(times.log_at(times.count - 1));
  LogCurve curve(times, wear, {1, 1}, {12.0 / 7, 4.0 / 7});

  const double half = mean_square(curve(head_start_)) / 2;
  double low = std::log(head_start_);
  double high = std::log(last_time_);
  for (int i = 0; i < 40; ++i) {
    const double middle = (low + high) / 2;
    (mean_square(std::exp(curve.log_at(middle))) > half ? low : high) = middle;
  }
  half_life_ = std::exp(low) - head_start_;
  return curve;
}

double Decay::wear(double time) const {
  return time > -head_start_ ? wear_(time + head_start_) : 0;
}

}  // namespace soundshell::calibrated
