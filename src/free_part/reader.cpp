#include "free_part/reader.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "numerics/vector_math.hpp"

namespace soundshell::free_part {
namespace {

constexpr double smallest_value = std::numeric_limits<double>::min();
/// A ripple fades into the error as its phase grows to this, where rounding leaves it unknown.
constexpr double greatest_phase = 1e14;
/// At large z, terms that fall at two rates can cancel in the checks on an asymptote.
constexpr double offset_doubt = 0.25;

SOUNDSHELL_VECTORISED void turn(double slow, double fast, double* cosines, double* sines) {
  const std::array phases{slow, fast};
#pragma omp simd simdlen(2)
  for (std::size_t n = 0; n < 2; ++n) {
    cosines[n] = vector_phasor(phases[n]).re;
    sines[n] = vector_phasor(phases[n]).im;
  }
}

}  // namespace

Reader::Reader(const Tabulation& table)
    : spline_(table.nodes),
      origin_(table.origin),
      per_step_(1 / table.step),
      least_error_(table.least_error),
      ripple_rates_(table.ripple_rates),
      low_(end_at(table.low, -1)),
      high_(end_at(table.high, 1)) {
  // The velocity spectrum's last level is known, and omega follows it at most as its square.
  const double log_z = origin_ + high_.position * table.step;
  const double level = spline_(high_.position)[log_velocity] + log_z + high_.velocity.offset;
  high_.error += std::expm1(3 * std::abs(table.log_plateau - level));
  high_.error += offset_doubt * std::abs(high_.omega.offset);
}

// An asymptote passes through the end and the point one e-fold inside. Its error is how far the
// same rule, applied one e-fold earlier, ends from it.
Reader::End Reader::end_at(const Limit& limit, double outward) const {
  const Spline::Values last = spline_(limit.position);
  const Spline::Values middle = spline_(limit.position - outward * per_step_);
  const Spline::Values first = spline_(limit.position - 2 * outward * per_step_);
  const double growth = std::expm1(limit.rate);
  const auto through = [&](double outer, double inner, double power) {
    return Asymptote{outward * power, (outer - inner - outward * power) / growth};
  };
  const Asymptote omega = through(last[log_smooth], middle[log_smooth], limit.omega_power);
  const Asymptote earlier = through(middle[log_smooth], first[log_smooth], limit.omega_power);
  double change = std::abs(omega.offset * (1 + growth) - earlier.offset);
  for (std::size_t s = slow_re; s <= fast_im; ++s) change += std::abs(last[s] - middle[s]);
  return {limit.position, limit.rate, omega,
          through(last[log_velocity], middle[log_velocity], limit.velocity_power),
          (least_error_ + 2 * change / growth) / growth};
}

Spline::Values Reader::values_at(double log_z) const {
  const double position = (log_z - origin_) * per_step_;
  if (position >= low_.position && position <= high_.position) return spline_(position);
  const End& end = position < low_.position ? low_ : high_;
  const double beyond = std::abs(position - end.position) / per_step_;
  const double drift = 1 - std::exp(-end.rate * beyond);
  Spline::Values values = spline_(end.position);
  values[log_smooth] += end.omega.slope * beyond + end.omega.offset * drift;
  values[log_velocity] += end.velocity.slope * beyond + end.velocity.offset * drift;
  values[error] += end.error * drift;
  return values;
}

FreePoint Reader::omega(double z) const {
  const double log_z = std::log(z);
  const std::array phases{std::min(ripple_rates_[0] * z, greatest_phase),
                          std::min(ripple_rates_[1] * z, greatest_phase)};
  std::array<double, 2> cosines;
  std::array<double, 2> sines;
  turn(phases[0], phases[1], cosines.data(), sines.data());
  const Spline::Values values = values_at(log_z);
  double factor = 1;
  double uncertainty = std::max(values[error], least_error_);
  for (std::size_t n = 0; n < 2; ++n) {
    const Phasor ripple{values[slow_re + 2 * n], values[slow_im + 2 * n]};
    const double blur = phases[n] * (1 / greatest_phase);
    factor += (1 - blur) * (ripple * Phasor{cosines[n], sines[n]}).re;
    uncertainty += 2 * blur * (std::abs(ripple.re) + std::abs(ripple.im));
  }
  factor = std::max(factor, least_error_);
  const double omega = std::exp(values[log_smooth]) * factor;
  return omega > smallest_value ? FreePoint{omega, uncertainty / factor}
                                : FreePoint{smallest_value, 1};
}

double Reader::velocity(double z) const {
  return std::max(std::exp(values_at(std::log(z))[log_velocity]), smallest_value);
}

}  // namespace soundshell::free_part
