#include "forced_part/curve.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "numerics/lagrange.hpp"

namespace soundshell::forced_part {
namespace {

constexpr int stencil = 8;
/// A difference counts this far to each side in ln q, since it passes through 0 now and then.
constexpr double error_reach = 1.0;
/// ln of the factor by which the true turn may miss its estimate.
constexpr double turn_doubt = 2.0;
/// Before the turn, the spectrum of a very thin shell can drift from 1/q by this much in slope.
constexpr double drift_doubt = 0.02;
/// A shell with a long inner tail starts to turn early. The slope that it has lost at the last
/// sample can then grow as q, up to this.
constexpr double steepest_drift = 0.5;
/// A slope is taken from values this far apart in ln q.
constexpr double slope_step = 0.15;

/// ln of the asymptote of Delta~/q^3, less a constant.
double log_asymptote(double log_q, double log_turn) {
  const double past = 2 * (log_q - log_turn);
  return -4 * log_q - (past > 40 ? past : past < -40 ? 0 : std::log(1 + std::exp(past)));
}

}  // namespace

bool Curve::is_sound(const SampledSpectrum& samples) {
  for (std::size_t i = 0; i < samples.single_shell.size(); ++i) {
    if (!(samples.single_shell[i] + samples.double_shell[i] > 0)) return false;
  }
  return true;
}

Curve::Curve(const SampledSpectrum& samples, const Reach& reach, std::vector<double> errors)
    : log_first_(samples.log_first),
      step_(samples.step),
      error_(std::move(errors)),
      log_lowest_(std::log(reach.lowest)),
      log_highest_(std::log(reach.highest)),
      log_turn_(std::log(reach.turn)),
      log_last_turn_(std::log(reach.last_turn)) {
  for (std::size_t i = 0; i < error_.size(); ++i) {
    const double total = samples.single_shell[i] + samples.double_shell[i];
    log_total_.push_back(std::log(total));
    share_.push_back(samples.double_shell[i] / total);
  }

  lowest_ = between(log_lowest_);
  low_slope_ = 2 * (between(log_lowest_ + slope_step).log_total - lowest_.log_total) /
               std::expm1(2 * slope_step);
  share_slope_ =
      (between(log_lowest_ + slope_step).share - lowest_.share) / std::expm1(2 * slope_step);
  highest_ = between(log_highest_);
  const double latest =
      std::min(log_last_turn_, std::max(log_turn_, log_highest_) + std::log(reach.contrast));
  log_turns_ = {log_turn_, latest + turn_doubt, log_turn_ - turn_doubt};
  for (std::size_t i = 0; i < 3; ++i) asymptotes_[i] = log_asymptote(log_highest_, log_turns_[i]);
  const auto excess = [&](int steps) {
    const double log_q = log_highest_ + steps * slope_step;
    return between(log_q).log_total - log_asymptote(log_q, log_turn_);
  };
  high_slope_ = (3 * excess(0) - 4 * excess(-1) + excess(-2)) / (2 * slope_step);
  high_curvature_ = (excess(0) - 2 * excess(-1) + excess(-2)) / (slope_step * slope_step);
}

void Curve::compare_with(const SampledSpectrum& coarse, double fine_share) {
  std::vector<double> errors = error_;
  const int reach = static_cast<int>(error_reach / step_);
  const int count = static_cast<int>(errors.size());
  for (int i = 0; i < std::ssize(coarse.single_shell); ++i) {
    const double log_q = coarse.log_first + i * coarse.step;
    if (log_q < log_first_ || log_q > log_first_ + (count - 1) * step_) continue;
    const Value fine = between(log_q);
    const double inverse = std::exp(-fine.log_total);
    const double difference = std::abs(coarse.single_shell[i] * inverse - (1 - fine.share)) +
                              std::abs(coarse.double_shell[i] * inverse - fine.share);
    const int middle = static_cast<int>((log_q - log_first_) / step_);
    for (int j = std::max(0, middle - reach); j < std::min(count, middle + reach + 2); ++j) {
      errors[j] = std::max(errors[j], error_[j] + fine_share * difference);
    }
  }
  error_ = std::move(errors);
  lowest_ = between(log_lowest_);
  highest_ = between(log_highest_);
}

double Curve::worst_error(double q) const {
  const auto last = static_cast<std::ptrdiff_t>((std::log(q) - log_first_) / step_) + 2;
  const double sampled = *std::max_element(
      error_.begin(), error_.begin() + std::clamp<std::ptrdiff_t>(last, 1, std::ssize(error_)));
  return std::max(sampled, lowest_.error + low_slope_ * low_slope_);
}

Curve::Value Curve::between(double log_q) const {
  const int count = static_cast<int>(log_total_.size());
  const double position = (log_q - log_first_) / step_;
  const int cell = std::min(static_cast<int>(position), count - 2);
  const int first = std::clamp(cell - (stencil / 2 - 1), 0, count - stencil);
  return {through_eight(&log_total_[first], position - first),
          through_eight(&share_[first], position - first),
          error_[cell] + (position - cell) * (error_[cell + 1] - error_[cell])};
}

/// Delta~/q^3 is a series in q^2. The first two terms are kept.
Curve::Value Curve::below(double log_q) const {
  const double left = -std::expm1(2 * (log_q - log_lowest_));
  return {lowest_.log_total - left * low_slope_ / 2, lowest_.share - left * share_slope_,
          lowest_.error + left * low_slope_ * low_slope_};
}

/// The asymptote, with the correction in 1/q that keeps the slope continuous. The double shell goes
/// as q^-3.
Curve::Value Curve::above(double log_q) const {
  const double past = log_q - log_highest_;
  const auto fall = [&](int i) { return log_asymptote(log_q, log_turns_[i]) - asymptotes_[i]; };
  const double usual = fall(0);
  const double settled = 1 - std::exp(-past);
  const double change = usual + high_slope_ * settled;
  double doubt = (1.5 * std::abs(high_slope_) + std::abs(high_curvature_)) * settled;
  if (std::isfinite(log_turn_) && log_last_turn_ + turn_doubt > log_highest_) {
    doubt += std::max(fall(1) - usual, usual - fall(2));
    const double before_turn = std::clamp(log_turn_ - log_highest_, 0.0, past);
    doubt += drift_doubt * before_turn + std::min(std::abs(high_slope_) * std::expm1(before_turn),
                                                  steepest_drift * before_turn);
  }
  return {highest_.log_total + change, highest_.share * std::exp(std::min(0.0, -6 * past - change)),
          highest_.error + std::expm1(doubt)};
}

void Curve::read(const Batch& log_q, std::size_t count, double log_factor,
                 ForcedPoint* points) const {
  std::array<Value, std::tuple_size_v<Batch>> values;
  Batch logs{};
  for (std::size_t i = 0; i < count; ++i) {
    values[i] = log_q[i] < log_lowest_    ? below(log_q[i])
                : log_q[i] > log_highest_ ? above(log_q[i])
                                          : between(log_q[i]);
  }
  for (std::size_t i = 0; i < count; ++i) logs[i] = values[i].log_total + 3 * log_q[i] + log_factor;
  const Batch totals = exps_of(logs);
  for (std::size_t i = 0; i < count; ++i) {
    const auto [log_total, share, error] = values[i];
    // Behind a weak shock the double shell falls below the error, where its sign means nothing.
    const double both = share < 0 && share > -error ? 0 : share * totals[i];
    points[i] = {totals[i] - both, both, totals[i], error};
  }
}

}  // namespace soundshell::forced_part
