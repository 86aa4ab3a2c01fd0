// The bounce action against temperature: its checks, and a piecewise cubic through its good rows.
// See action_rows.hpp for the variables x and y, in which it is interpolated.
#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "history/action_rows.hpp"
#include "inputs/checks.hpp"
#include "soundshell/errors.hpp"
#include "soundshell/history.hpp"

namespace soundshell {
namespace {

using history::Point;
using history::Points;

constexpr std::size_t fewest_rows = 4;
/// An action of this size is a solver's mark for "no bounce", or says as little as one.
constexpr double least_mark = 1e9;
constexpr double infinity = std::numeric_limits<double>::infinity();

bool is_positive(double action) {
  return action > 0 && std::isfinite(action);
}

void require_rows(const std::string& name, std::size_t count) {
  if (count >= fewest_rows) return;
  throw InputError(name + " has " + std::to_string(count) +
                       " distinct rows with a positive action below " + number_text(least_mark) +
                       ": it needs " + std::to_string(fewest_rows),
                   "action");
}

/// The rows by rising temperature, without those at either end that have no positive action.
std::vector<ActionRow> ordered_rows(const std::vector<double>& temperature,
                                    const std::vector<double>& action, const std::string& name) {
  if (temperature.size() != action.size()) {
    throw InputError(name + " has " + std::to_string(temperature.size()) + " temperatures and " +
                         std::to_string(action.size()) + " actions: they must be as many",
                     "action");
  }
  std::vector<ActionRow> rows;
  for (std::size_t i = 0; i < action.size(); ++i) {
    if (!rows.empty() || is_positive(action[i])) rows.push_back({temperature[i], action[i]});
  }
  while (!rows.empty() && !is_positive(rows.back().action)) rows.pop_back();
  require_rows(name, rows.size());
  if (rows.front().temperature > rows.back().temperature) std::reverse(rows.begin(), rows.end());
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const double t = rows[i].temperature;
    if (std::isnan(t) || t < 1e-30 || t > 1e30) {
      throw InputError(name + ": the temperature = " + number_text(t) +
                           " is not allowed: it must be between 1e-30 and 1e30 GeV",
                       "action");
    }
    if (i > 0 && t < rows[i - 1].temperature) {
      throw InputError(name + ": the temperatures must all rise or all fall, but " +
                           number_text(t) + " is next to " + number_text(rows[i - 1].temperature) +
                           ". Sort the rows, if they all belong to one pair of phases",
                       "action");
    }
  }
  return rows;
}

double secant(const Points& points, std::size_t i) {
  return (points[i + 1].y - points[i].y) / (points[i + 1].x - points[i].x);
}

/// The second divided difference about point i, or about the nearest one that has two neighbours.
double curvature(const Points& points, std::size_t i) {
  i = std::clamp<std::size_t>(i, 1, points.size() - 2);
  return (secant(points, i) - secant(points, i - 1)) / (points[i + 1].x - points[i - 1].x);
}

/// dy/dx at point i. It is a mean over the cubics through four consecutive points that include it.
/// As in weighted essentially non-oscillatory (WENO) schemes, a cubic that crosses a kink or a jump
/// gets almost no weight, so neither spreads to the intervals beside it.
double slope_at(const Points& points, std::size_t i) {
  constexpr double smooth_residual = 1e-6;
  const std::size_t last = points.size() - 1;
  const double x = points[i].x;
  double sum = 0;
  double weights = 0;
  for (std::size_t j = i - std::min<std::size_t>(i, 3); j <= i && j + 3 <= last; ++j) {
    const double a = x - points[j].x, b = x - points[j + 1].x, c = x - points[j + 2].x;
    const double second = curvature(points, j + 1);
    const double width = points[j + 3].x - points[j].x;
    const double third = (curvature(points, j + 2) - second) / width;
    // The cubic's error in the slope grows with the distances to its other points.
    double distances = 1;
    for (std::size_t k = j; k <= j + 3; ++k) distances *= k == i ? 1 : std::abs(x - points[k].x);
    const double error = std::hypot(third, smooth_residual / (width * width * width)) * distances;
    sum += (secant(points, j) + second * (a + b) + third * (a * b + a * c + b * c)) / error / error;
    weights += 1 / error / error;
  }
  // Up to three times the smaller secant, the curve is monotone (Fritsch and Carlson). The least
  // curvature nearby widens that range, so that a smooth minimum between two rows is not cut off.
  const std::size_t left = i - std::min<std::size_t>(i, 1), right = std::min(i, last - 1);
  const auto [low, high] = std::minmax({secant(points, left), secant(points, right)});
  const double monotone = 3 * std::clamp(0.0, low, high);
  double slack = infinity;
  for (std::size_t j = std::min(left, last - 2); j <= std::max<std::size_t>(i + 1, 2); ++j) {
    slack = std::min(slack, std::abs(curvature(points, j)));
  }
  slack *= 2 * std::min(points[left + 1].x - points[left].x, points[right + 1].x - points[right].x);
  return std::clamp(sum / weights, std::min(monotone, 0.0) - slack,
                    std::max(monotone, 0.0) + slack);
}

/// How far the points about the interval from i to i + 1 are from a smooth curve, in S.
double uncertainty_at(const Points& points, std::size_t i) {
  double least = infinity;
  for (const std::size_t size : {4U, 5U, 7U}) {
    if (size > points.size()) break;
    double worst = 0;
    for (const std::size_t centre : {i, i + 1}) {
      const std::size_t first = std::min(centre - std::min(centre, size / 2), points.size() - size);
      worst = std::max(worst, std::abs(history::residual({&points[first], size})));
    }
    least = std::min(least, worst);
  }
  return least * history::action_per_y(std::min(points[i].y, points[i + 1].y));
}

using CurveKnot = std::array<double, 3>;  // x, y and dy/dx

/// The first of the two knots whose cubic holds at x.
const CurveKnot* interval_of(const std::vector<CurveKnot>& curve, double x) {
  return &std::partition_point(curve.begin() + 1, curve.end() - 1,
                               [x](const CurveKnot& knot) { return knot[0] <= x; })[-1];
}

/// The action and its slope at x, from the cubic between `left` and the next knot.
inline std::array<double, 2> interpolate(const CurveKnot* left, double x) {
  const auto [x0, y0, slope0] = left[0];
  const auto [x1, y1, slope1] = left[1];
  const double per_width = 1 / (x1 - x0);
  const double mean = (y1 - y0) * per_width;
  const double second = 3 * mean - 2 * slope0 - slope1;
  const double third = slope0 + slope1 - 2 * mean;
  const double u = (x - x0) * per_width;
  const double y = y0 + (x - x0) * (slope0 + u * (second + u * third));
  // The action stays positive and finite, also beyond the table.
  const double bounded = std::clamp(y, history::y_of(1e-6), history::y_of(least_mark));
  const double slope = y == bounded ? slope0 + u * (2 * second + 3 * u * third) : 0;
  return {history::action_of(bounded), history::action_per_y(bounded) * slope};
}

}  // namespace

ActionTable::ActionTable(std::vector<double> temperature, std::vector<double> action,
                         std::string name, const std::vector<double>& delta_v)
    : temperature_(std::move(temperature)), action_(std::move(action)), name_(std::move(name)) {
  const std::vector<ActionRow> rows = ordered_rows(temperature_, action_, name_);
  const std::vector<double> all_temperatures = std::exchange(temperature_, {});
  action_.clear();
  Points points;
  std::vector<bool> is_left_out(rows.size(), true);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (!is_positive(rows[i].action)) continue;
    temperature_.push_back(rows[i].temperature);
    action_.push_back(rows[i].action);
    if (rows[i].action >= least_mark) continue;
    // Equal temperatures are moved apart, so that the test for outliers can choose between them.
    const double after = points.empty() ? -infinity : points.back().x + 1e-13;
    points.push_back(
        {std::max(std::log(rows[i].temperature), after), history::y_of(rows[i].action), i});
    is_left_out[i] = false;
  }
  require_rows(name_, points.size());

  // Between rows that nearly coincide, the slope is the solver's error over their distance.
  points = history::without_repeats(points, 0.05, 0, 0.01);
  for (const Point& point : points) is_left_out[point.row] = true;
  points = history::without_outliers(points);
  for (const Point& point : points) is_left_out[point.row] = false;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (is_left_out[i]) left_out_.push_back(rows[i]);
  }
  scatter_ = history::scatter_of(points);
  if (scatter_ > 0) points = history::smoothed(points, scatter_);
  points = history::without_repeats(points, 0, 1e-11, infinity);
  require_rows(name_, points.size());

  for (std::size_t i = 0; i < points.size(); ++i) {
    knots_.push_back({rows[points[i].row].temperature, history::action_of(points[i].y),
                      i + 1 < points.size() ? uncertainty_at(points, i) : 0});
    curve_.push_back({points[i].x, points[i].y, slope_at(points, i)});
  }
  if (!delta_v.empty()) set_delta_v(all_temperatures, delta_v);
}

double ActionTable::operator()(double temperature) const {
  const double x = std::log(temperature);
  return interpolate(interval_of(curve_, x), x)[0];
}

void ActionTable::actions_at(std::span<const double> log_temperatures,
                             std::span<double> actions) const {
  const CurveKnot* left = curve_.data();
  for (std::size_t i = 0; i < log_temperatures.size(); ++i) {
    const double x = log_temperatures[i];
    if (x < left[0][0] || x >= left[1][0]) left = interval_of(curve_, x);
    actions[i] = interpolate(left, x)[0];
  }
}

double ActionTable::slope(double temperature) const {
  const double x = std::log(temperature);
  return interpolate(interval_of(curve_, x), x)[1];
}

}  // namespace soundshell
