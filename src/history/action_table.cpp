// The bounce action against temperature: its checks, and a not-a-knot cubic spline through it.
#include <algorithm>
#include <cmath>
#include <utility>

#include "inputs/checks.hpp"
#include "soundshell/errors.hpp"
#include "soundshell/history.hpp"

namespace soundshell {
namespace {

constexpr std::size_t fewest_rows = 4;

/// The spline's second derivatives at the knots.
std::vector<double> curvatures(const std::vector<double>& x, const std::vector<double>& y) {
  const std::size_t last = x.size() - 1;
  const auto width = [&](std::size_t i) { return x[i + 1] - x[i]; };
  std::vector<double> lower(last), diagonal(last), upper(last), result(last + 1);
  for (std::size_t i = 1; i < last; ++i) {
    lower[i] = width(i - 1);
    upper[i] = width(i);
    diagonal[i] = 2 * (lower[i] + upper[i]);
    result[i] = 6 * ((y[i + 1] - y[i]) / upper[i] - (y[i] - y[i - 1]) / lower[i]);
  }
  // The curvature runs straight through the second knot from either end.
  const double head = width(0) / width(1);
  const double tail = width(last - 1) / width(last - 2);
  diagonal[1] += lower[1] * (1 + head);
  upper[1] -= lower[1] * head;
  diagonal[last - 1] += width(last - 1) * (1 + tail);
  lower[last - 1] -= width(last - 1) * tail;
  for (std::size_t i = 2; i < last; ++i) {
    const double factor = lower[i] / diagonal[i - 1];
    diagonal[i] -= factor * upper[i - 1];
    result[i] -= factor * result[i - 1];
  }
  for (std::size_t i = last - 1; i > 0; --i) {
    result[i] = (result[i] - upper[i] * result[i + 1]) / diagonal[i];
  }
  result[0] = result[1] + head * (result[1] - result[2]);
  result[last] = result[last - 1] + tail * (result[last - 1] - result[last - 2]);
  return result;
}

}  // namespace

ActionTable::ActionTable(std::vector<double> temperature, std::vector<double> action,
                         std::string name)
    : temperature_(std::move(temperature)), action_(std::move(action)), name_(std::move(name)) {
  if (temperature_.size() != action_.size()) {
    throw InputError(name_ + " has " + std::to_string(temperature_.size()) + " temperatures and " +
                     std::to_string(action_.size()) + " actions: they must be as many");
  }
  const auto is_bounce = [](double value) { return value > 0 && std::isfinite(value); };
  for (int end = 0; end < 2; ++end) {
    while (!action_.empty() && !is_bounce(action_.back())) {
      action_.pop_back();
      temperature_.pop_back();
    }
    std::reverse(action_.begin(), action_.end());
    std::reverse(temperature_.begin(), temperature_.end());
  }
  if (action_.size() < fewest_rows) {
    throw InputError(name_ + " has " + std::to_string(action_.size()) +
                     " rows with a positive action: it needs " + std::to_string(fewest_rows));
  }
  if (temperature_.front() > temperature_.back()) {
    std::reverse(action_.begin(), action_.end());
    std::reverse(temperature_.begin(), temperature_.end());
  }
  for (std::size_t i = 0; i < action_.size(); ++i) {
    require_between(name_ + ": the temperature", temperature_[i], 1e-30, 1e30);
    log_temperature_.push_back(std::log(temperature_[i]));
    if (i > 0 && !(log_temperature_[i] > log_temperature_[i - 1])) {
      throw InputError(name_ + ": the temperatures must all rise or all fall, but " +
                       number_text(temperature_[i]) + " is next to " +
                       number_text(temperature_[i - 1]));
    }
    if (!is_bounce(action_[i])) {
      refuse(name_ + ": at T = " + number_text(temperature_[i]) + ", S_3/T",
             number_text(action_[i]), "a positive number, as it is on both sides");
    }
    log_action_.push_back(std::log(action_[i]));
  }
  curvature_ = curvatures(log_temperature_, log_action_);
}

std::array<double, 2> ActionTable::log_action(double temperature) const {
  const std::vector<double>& knots = log_temperature_;
  const double x = std::log(temperature);
  const auto i = std::upper_bound(knots.begin() + 1, knots.end() - 1, x) - knots.begin() - 1;
  const double width = knots[i + 1] - knots[i];
  const double d = x - knots[i];
  const double third = (curvature_[i + 1] - curvature_[i]) / width;
  const double slope = (log_action_[i + 1] - log_action_[i]) / width -
                       width * (2 * curvature_[i] + curvature_[i + 1]) / 6;
  return {log_action_[i] + d * (slope + d * (curvature_[i] + d * third / 3) / 2),
          slope + d * (curvature_[i] + d * third / 2)};
}

double ActionTable::operator()(double temperature) const {
  return std::exp(log_action(temperature)[0]);
}

double ActionTable::slope(double temperature) const {
  const auto [value, slope] = log_action(temperature);
  return std::exp(value) * slope;
}

}  // namespace soundshell
