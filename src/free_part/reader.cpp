#include "free_part/reader.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "numerics/sampling.hpp"
#include "numerics/vector_math.hpp"

namespace soundshell::free_part {
namespace {

constexpr double smallest_value = std::numeric_limits<double>::min();
/// A ripple fades into the error as its phase grows to this, where rounding leaves it unknown.
constexpr double greatest_phase = 1e14;
/// At large z, terms that fall at two rates can cancel in the checks on an asymptote.
constexpr double offset_doubt = 0.25;

constexpr std::size_t batch = std::tuple_size_v<Batch>;

/// From the series at each z to omega and its relative error.
SOUNDSHELL_VECTORISED void combine(const Batch& z, const std::array<Batch, error + 1>& series,
                                   std::array<double, 2> rates, double least_error, Batch& omega,
                                   Batch& rel_error) {
  Batch factor;
  Batch uncertainty;
#pragma omp simd
  for (std::size_t i = 0; i < batch; ++i) {
    factor[i] = 1;
    uncertainty[i] = series[error][i] > least_error ? series[error][i] : least_error;
  }
  for (std::size_t n = 0; n < 2; ++n) {
    const Batch& re = series[slow_re + 2 * n];
    const Batch& im = series[slow_im + 2 * n];
    const auto add_ripple = [&](std::size_t i) __attribute__((always_inline)) {
      const double phase = std::min(rates[n] * z[i], greatest_phase);
      const double blur = phase * (1 / greatest_phase);
      factor[i] += (1 - blur) * (Phasor{re[i], im[i]} * vector_phasor(phase)).re;
      uncertainty[i] += 2 * blur * (std::abs(re[i]) + std::abs(im[i]));
    };
#pragma omp simd
    for (std::size_t i = 0; i < batch; ++i) add_ripple(i);
  }
#pragma omp simd
  for (std::size_t i = 0; i < batch; ++i) {
    const double held = factor[i] > least_error ? factor[i] : least_error;
    omega[i] = vector_exp(series[log_smooth][i]) * held;
    rel_error[i] = uncertainty[i] / held;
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

void Reader::read(std::span<const double> z, FreePoint* points) const {
  in_log_batches(z, [&](std::size_t done, std::size_t count, const Batch& logs) {
    std::array<Spline::Values, batch> values;
    for (std::size_t i = 0; i < count; ++i) values[i] = values_at(logs[i]);
    Batch some;
    std::array<Batch, error + 1> series;
    for (std::size_t i = 0; i < batch; ++i) {
      const std::size_t from = std::min(i, count - 1);
      some[i] = z[done + from];
      for (std::size_t s = 0; s < series.size(); ++s) series[s][i] = values[from][s];
    }
    Batch omega;
    Batch rel_error;
    combine(some, series, ripple_rates_, least_error_, omega, rel_error);
    for (std::size_t i = 0; i < count; ++i) {
      points[done + i] = omega[i] > smallest_value ? FreePoint{omega[i], rel_error[i]}
                                                   : FreePoint{smallest_value, 1};
    }
  });
}

double Reader::velocity(double z) const {
  return std::max(std::exp(values_at(std::log(z))[log_velocity]), smallest_value);
}

}  // namespace soundshell::free_part
