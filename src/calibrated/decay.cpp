#include "calibrated/decay.hpp"

#include <cmath>
#include <utility>
#include <vector>

namespace soundshell::calibrated {
namespace {

SOUNDSHELL_VECTORISED double sum_worn(const double* initial, const double* z, const double* weight,
                                      double wear, int count) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (int i = 0; i < count; ++i) sum += weight[i] * worn(initial[i], z[i], wear);
  return sum;
}

/// Int dln z z^power D against the wear. Past the grid D falls as 1/z.
class Moment {
 public:
  Moment(LogGrid z, std::span<const double> initial, int power)
      : initial_(initial),
        z_(z.points()),
        weights_(LogGrid{power * z.origin + std::log(z.step), power * z.step, z.count}.points()) {
    weights_.back() /= -std::expm1((power - 1) * z.step);
  }

  double operator()(double wear) const {
    return sum_worn(initial_.data(), z_.data(), weights_.data(), wear, static_cast<int>(z_.size()));
  }

 private:
  std::span<const double> initial_;
  std::vector<double> z_;
  std::vector<double> weights_;
};

/// The t at which the clock shows tau.
double time_of(double tau, double delay) {
  return tau / 2 + std::sqrt(tau * (tau / 4 + delay));
}

}  // namespace

// Runge-Kutta steps in ln h against ln tau.
Decay solve_decay(LogGrid z, std::span<const double> initial, Span span, const Profile& profile,
                  double size, const Constants& constants, const Steps& steps) {
  const double length = separation * profile.vw();
  const Moment energy(z, initial, 0);
  const Moment large_scales(z, initial, -1);
  const auto rate = [&](double wear) {
    const double speed = std::sqrt(large_scales(wear) / size);
    return constants.decay_rate * size / (length * (speed + constants.weak_speed));
  };
  const auto slope = [&](double log_tau, double log_h) {
    return std::exp(log_tau - log_h) * rate(std::exp(log_h));
  };

  constexpr double gone = 30;  // z h D_0 at the lowest wavenumber
  const auto lowest = static_cast<std::size_t>((std::log(span.low) - z.origin) / z.step);
  const double last = std::log(gone / (span.low * initial[lowest]));
  const double step = steps.transform->step();
  const double first_time = 0.1 * length / span.high;
  LogGrid clock = LogGrid::covering(first_time, length, step);
  std::vector<double> wear;
  double log_h = std::log(rate(0)) + clock.origin;
  for (int j = 0; j < clock.count || log_h < last; ++j) {
    wear.push_back(std::exp(log_h));
    const double x = clock.log_at(j);
    const double a = slope(x, log_h);
    const double b = slope(x + step / 2, log_h + a * step / 2);
    const double c = slope(x + step / 2, log_h + b * step / 2);
    const double d = slope(x + step, log_h + c * step);
    log_h += step * (a + 2 * b + 2 * c + d) / 6;
  }
  clock.count = static_cast<int>(wear.size());
  LogCurve curve(clock, wear, {1, 1}, {1, 1.0 / 3});

  const double mean_square = energy(0);
  const double half = large_scales(0) / 2;
  const double end = clock.log_at(clock.count - 1);
  double early = clock.origin;
  double late = end;
  for (int i = 0; i < 40; ++i) {
    const double middle = (early + late) / 2;
    (large_scales(std::exp(curve.log_at(middle))) > half ? early : late) = middle;
  }
  const double delay = constants.steepening * (1 - profile.vw() / profile.xi_front()) * length *
                       size / std::sqrt(mean_square);
  return {.wear = std::move(curve),
          .delay = delay,
          .mean_square = mean_square,
          .half_life = time_of(std::exp(early), delay),
          .first_time = first_time,
          .last_time = time_of(std::exp(end), delay)};
}

}  // namespace soundshell::calibrated
