#include "history/action_rows.hpp"

#include <algorithm>
#include <array>
#include <limits>
#include <numeric>
#include <optional>

namespace soundshell::history {
namespace {

using Indices = std::vector<std::size_t>;

/// Smaller residuals count as this one, so that the last digits of a table decide nothing.
constexpr double least_residual = 1e-4;
/// An outlier's residual exceeds this, and those of the rows around it by a factor. The factor is
/// larger at the ends of the table, where a row can be compared with one side only.
constexpr double least_outlier = 1e-3;
constexpr double inner_factor = 5;
constexpr double end_factor = 20;
/// The most adjacent outliers that the search considers, and the fewest rows that it keeps.
constexpr std::size_t longest_run = 7;
constexpr std::size_t fewest_kept = 6;

double residual_of(const Points& points, const std::array<std::size_t, 4>& at) {
  return std::abs(residual(std::array{points[at[0]], points[at[1]], points[at[2]], points[at[3]]}));
}

/// Without the runs of one value that begin and end with a jump. A solver writes those where it
/// gives up, with a number of its own choice.
Points without_plateaus(const Points& points) {
  constexpr double jump = 0.25;
  // A mark in a column of S_3 varies as 1/T once it is divided, so all very large values are alike.
  const auto level = [top = y_of(1e5)](const Point& point) { return std::min(point.y, top); };
  Points kept;
  for (auto first = points.begin(); first != points.end();) {
    const auto end =
        std::find_if(first, points.end(), [&](Point p) { return level(p) != level(*first); });
    const bool detached = (first == points.begin() || std::abs(first[-1].y - first->y) > jump) &&
                          (end == points.end() || std::abs(end->y - first->y) > jump);
    if (end - first < 3 || !detached) kept.insert(kept.end(), first, end);
    first = end;
  }
  return kept.size() < fewest_kept ? points : kept;
}

/// The subset of the rows with the shortest description: four consecutive rows that are kept cost
/// the logarithm of their residual, and a row that is left out costs a constant. That needs no
/// estimate of the errors. Dynamic programming over the last three rows kept finds the optimum.
Indices smoothest_subset(const Points& points) {
  constexpr double inner_cost = -2;
  constexpr double end_cost = -3;
  constexpr std::size_t steps = longest_run + 1;
  const double least_cost = std::log(least_residual);
  struct State {
    double cost = std::numeric_limits<double>::infinity();
    std::size_t step_before = 0;  // 0 if these are the first three rows
  };
  const std::size_t count = points.size();
  std::vector<State> states(count * steps * steps);
  // The rows i - a - b, i - a and i are the last that are kept.
  const auto state = [&](std::size_t i, std::size_t a, std::size_t b) -> State& {
    return states[(i * steps + a - 1) * steps + b - 1];
  };
  const auto times = [](std::size_t rows, double cost) { return static_cast<double>(rows) * cost; };
  double least = std::numeric_limits<double>::infinity();
  std::array<std::size_t, 3> last{};
  for (std::size_t i = 2; i < count; ++i) {
    for (std::size_t a = 1; a <= steps; ++a) {
      for (std::size_t b = 1; b <= steps && a + b <= i; ++b) {
        State& now = state(i, a, b);
        const std::size_t first = i - a - b;
        if (first < steps) now.cost = times(first, end_cost) + times(a + b - 2, inner_cost);
        for (std::size_t c = 1; c <= std::min(steps, first); ++c) {
          const double so_far = state(i - a, b, c).cost + times(a - 1, inner_cost);
          if (so_far + least_cost >= now.cost) continue;
          const double cost =
              so_far + std::log(residual_of(points, {first - c, first, i - a, i}) + least_residual);
          if (cost < now.cost) now = {cost, c};
        }
        const double total = now.cost + times(count - 1 - i, end_cost);
        if (count - i <= steps && total < least) {
          least = total;
          last = {i, a, b};
        }
      }
    }
  }
  Indices kept;
  auto [i, a, b] = last;
  while (const std::size_t c = state(i, a, b).step_before) {
    kept.push_back(i);
    i -= a;
    a = b;
    b = c;
  }
  kept.insert(kept.end(), {i, i - a, i - a - b});
  std::reverse(kept.begin(), kept.end());
  return kept;
}

/// Whether a row, which would stand at `place` among those kept, is far out of line with them.
bool is_outlier(const Points& points, const Indices& kept, std::size_t place, std::size_t row,
                double scatter) {
  const std::size_t count = kept.size();
  const bool at_end = place == 0 || place == count;
  // Of a run at an end, only the innermost row is near enough to be judged.
  if (at_end && row + 1 != kept.front() && row != kept.back() + 1) return true;
  const auto before = [&](std::size_t rows) { return place - std::min(place, rows); };
  double own = std::numeric_limits<double>::infinity();
  for (const std::size_t rows : {1U, 2U}) {
    const std::size_t i = std::min(before(rows), count - 3);
    own = std::min(own, residual_of(points, {row, kept[i], kept[i + 1], kept[i + 2]}));
  }
  double usual = scatter;
  const std::size_t from = std::min(before(4), count - 5);
  for (std::size_t i = from; i <= std::max(place, from + 1) && i + 3 < count; ++i) {
    usual = std::max(usual, residual_of(points, {kept[i], kept[i + 1], kept[i + 2], kept[i + 3]}));
  }
  return own > std::max(least_outlier, (at_end ? end_factor : inner_factor) * usual);
}

/// The error of y for a relative error of 1 in S.
double error_weight(const Point& point) {
  constexpr double least = 0.3;
  return std::max(least, action_of(point.y) / action_per_y(point.y));
}

/// The least-squares cubic through the window, at the point `at` of it. There is none if the terms
/// of degree 4 or 5 stand out of the scatter. It is a sum of orthonormal polynomials, which follow
/// from their three-term recurrence.
std::optional<double> cubic_fit(std::span<const Point> window, std::size_t at, double scatter) {
  constexpr double significant = 3;
  const std::size_t count = window.size();
  const double width = window.back().x - window.front().x;
  std::vector<double> x(count), y(count), previous(count), current(count);
  for (std::size_t i = 0; i < count; ++i) {
    current[i] = 1 / error_weight(window[i]);
    x[i] = (window[i].x - window[at].x) / width;
    y[i] = (window[i].y - window[at].y) * current[i];
  }
  double shift = 0;
  for (int degree = 0; degree <= 5; ++degree) {
    double norm = 0;
    for (const double value : current) norm += value * value;
    norm = std::sqrt(norm);
    double coefficient = 0;
    double centre = 0;
    for (std::size_t i = 0; i < count; ++i) {
      current[i] /= norm;
      coefficient += current[i] * y[i];
      centre += current[i] * current[i] * x[i];
    }
    if (degree <= 3) {
      shift += coefficient * current[at];
    } else if (!(std::abs(coefficient) < significant * scatter)) {
      return {};
    }
    for (std::size_t i = 0; i < count; ++i) {
      previous[i] = (x[i] - centre) * current[i] - norm * previous[i];
    }
    previous.swap(current);
  }
  return window[at].y + shift * error_weight(window[at]);
}

}  // namespace

double residual(std::span<const Point> points) {
  double sum = 0;
  double norm = 0;
  for (const Point& point : points) {
    double product = 1;
    for (const Point& other : points) product *= &other == &point ? 1 : point.x - other.x;
    const double weight = 1 / product;
    sum += weight * (point.y - points[0].y);
    norm += weight * weight;
  }
  return sum / std::sqrt(norm);
}

Points without_repeats(const Points& points, double share, double least, double change) {
  constexpr std::size_t nearby = 10;
  Points kept{points.front()};
  for (std::size_t i = 1; i < points.size(); ++i) {
    double widest = 0;
    for (std::size_t j = i - std::min(i - 1, nearby); j < std::min(points.size(), i + nearby);
         ++j) {
      widest = std::max(widest, points[j].x - points[j - 1].x);
    }
    // A long run of close rows is thinned, and not merged: its steps count from the last row kept.
    const bool repeats = points[i].x - kept.back().x < std::max(least, share * widest) &&
                         std::abs(points[i].y - kept.back().y) < change;
    if (repeats && i + 1 == points.size() && kept.size() > 1) kept.pop_back();
    if (!repeats || i + 1 == points.size()) kept.push_back(points[i]);
  }
  return kept;
}

Points without_outliers(const Points& points) {
  Points all = without_plateaus(points);
  bool is_rough = false;
  for (std::size_t i = 3; i < all.size() && !is_rough; ++i) {
    is_rough = residual_of(all, {i - 3, i - 2, i - 1, i}) > least_outlier;
  }
  if (!is_rough || all.size() <= fewest_kept) return all;

  // The search can profit from a chance alignment of good rows, so each row gets a second test.
  Indices kept = smoothest_subset(all);
  if (kept.size() < fewest_kept) return all;
  Points good;
  while (good.size() != kept.size()) {
    good.clear();
    for (const std::size_t row : kept) good.push_back(all[row]);
    const double scatter = scatter_of(good);
    for (std::size_t row = 0; row < all.size(); ++row) {
      const auto place = std::lower_bound(kept.begin(), kept.end(), row);
      if (place != kept.end() && *place == row) continue;
      if (!is_outlier(all, kept, place - kept.begin(), row, scatter)) kept.insert(place, row);
    }
  }
  return good;
}

double scatter_of(const Points& points) {
  constexpr std::size_t window = 5;
  constexpr std::size_t fewest_windows = 12;
  constexpr double rounding = 1e-9;
  constexpr double median_of_normal = 0.6745;
  // Scatter changes the sign of four residuals in five, and a smooth action of almost none.
  std::vector<double> sizes;
  std::size_t changes = 0;
  double last = 0;
  for (std::size_t i = 0; i + window <= points.size(); ++i) {
    const double value = residual({&points[i], window});
    changes += value * last < 0 ? 1 : 0;
    last = value;
    sizes.push_back(std::abs(value) / error_weight(points[i + window / 2]));
  }
  if (sizes.size() < fewest_windows || 2 * changes < sizes.size()) return 0;
  const auto median = sizes.begin() + std::ssize(sizes) / 2;
  std::nth_element(sizes.begin(), median, sizes.end());
  if (*median < rounding) return 0;
  // The median is robust but imprecise, so it only selects the residuals for the root mean square.
  const double most = 5 * *median / median_of_normal;
  std::erase_if(sizes, [&](double size) { return size > most; });
  return std::sqrt(std::inner_product(sizes.begin(), sizes.end(), sizes.begin(), 0.0) /
                   static_cast<double>(sizes.size()));
}

Points smoothed(const Points& points, double scatter) {
  constexpr std::size_t narrowest = 7;
  constexpr int most_failures = 3;
  const std::size_t count = points.size();
  Points result;
  for (std::size_t i = 0;;) {
    // Each point takes the widest window in which a cubic fits, so a kink stays sharp.
    Point point = points[i];
    std::size_t widest = 0;
    int failures = 0;
    for (std::size_t size = narrowest; failures < most_failures && widest < count;) {
      size = std::min(size, count);
      const std::size_t first = std::min(i - std::min(i, size / 2), count - size);
      const std::optional<double> fit = cubic_fit({&points[first], size}, i - first, scatter);
      failures = fit ? 0 : failures + 1;
      if (fit && *fit < 0 && action_of(*fit) > 0) point.y = *fit;
      if (fit) widest = size;
      size += size / 3;
    }
    result.push_back(point);
    if (i + 1 == count) return result;
    const std::size_t step = std::max<std::size_t>(1, widest / 8);
    i = i + step + step / 2 >= count ? count - 1 : i + step;
  }
}

}  // namespace soundshell::history
