#include "forced_part/timeline.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "forced_part/ages.hpp"
#include "numerics/lagrange.hpp"

namespace soundshell::forced_part {
namespace {

constexpr int half = age_stencil / 2;

/// A history with rho as the unit of time.
class Scaled {
 public:
  explicit Scaled(const History& history)
      : history_(history), rho_(history.rho()), cuts_(history.cuts()) {
    for (double& cut : cuts_) cut /= rho_;
  }

  double first() const { return history_.first_time() / rho_; }
  const std::vector<double>& cuts() const { return cuts_; }
  double rate(double time) const { return rho_ * rho_ * rho_ * rho_ * history_.rate(rho_ * time); }
  double weight(double time) const { return history_.weight(rho_ * time); }

  std::array<double, 4> moments(double time) const {
    const auto [m0, m1, m2, m3] = history_.moments(rho_ * time);
    return {m0 * rho_ * rho_ * rho_, m1 * rho_ * rho_, m2 * rho_, m3};
  }

  /// When -ln h is `cover`. Unlike History::time_at, it takes values far below rounding.
  double time_at(double cover) const {
    double early = first();
    double late = history_.last_time() / rho_;
    for (int i = 0; i < 40; ++i) {
      const double middle = (early + late) / 2;
      (moments(middle)[3] < cover ? early : late) = middle;
    }
    return late;
  }

  /// The mean and the standard deviation of the times at which bubbles form.
  std::pair<double, double> births() const {
    if (history_.is_simultaneous()) return {first(), 0};
    const GaussRule& rule = gauss_rule(16);
    std::array<double, 3> sums{};
    for (std::size_t cut = 1; cut < cuts_.size(); ++cut) {
      const double width = cuts_[cut] - cuts_[cut - 1];
      for (std::size_t i = 0; i < rule.x.size(); ++i) {
        const double time = cuts_[cut - 1] + width * rule.x[i];
        const double born = width * rule.w[i] * rate(time) * std::exp(-moments(time)[3]);
        sums = {sums[0] + born, sums[1] + born * time, sums[2] + born * time * time};
      }
    }
    const double mean = sums[1] / sums[0];
    return {mean, std::sqrt(std::max(0.0, sums[2] / sums[0] - mean * mean))};
  }

 private:
  const History& history_;
  double rho_;
  std::vector<double> cuts_;
};

/// The trapezoid rule in n for T = mean + s - c^2/s, with s = e^(n step). While bubbles form, its
/// steps are even and follow the rate. After a short burst they are those of the ages.
struct Times {
  int first;
  std::vector<double> time;
  std::vector<double> weight;

  Times(const Scaled& history, double mean, double c, double step, double fade) {
    const auto index = [&](double at) {
      const double root = std::hypot(at - mean, 2 * c);
      const double s = at > mean ? (at - mean + root) / 2 : 2 * c * c / (root - (at - mean));
      return static_cast<int>(std::ceil(std::log(s) / step));
    };
    first = index(history.time_at(std::exp(-0.4 * fade)));
    for (int n = first, end = index(history.time_at(fade)); n <= end; ++n) {
      const double s = std::exp(n * step);
      time.push_back(mean + s - c * c / s);
      weight.push_back(step * (s + c * c / s));
    }
  }

  int size() const { return static_cast<int>(time.size()); }
};

/// Sets a column of `rate` to Int ds N(T - s) L_i(ln s)/(step s_i), where L_i interpolates from the
/// age i. That is N(T - s_i) for a smooth rate, and finite for a burst.
void set_rate(const Scaled& history, double time, int order, const std::vector<double>& ages,
              double step, int column, Matrix& rate) {
  const GaussRule& rule = gauss_rule(order);
  const std::vector<double>& cuts = history.cuts();
  const auto add = [&](int cell, double from, double to) {
    for (int node = 0; node < order; ++node) {
      const double s = from + (to - from) * rule.x[node];
      const double born = (to - from) * rule.w[node] * history.rate(time - s);
      const auto shares = lagrange_weights<age_stencil>(std::log(s / ages[cell]) / step + half - 1);
      for (int i = std::max(0, half - 1 - cell); i < age_stencil; ++i) {
        rate[cell - (half - 1) + i][column] += born * shares[i];
      }
    }
  };
  auto cut = cuts.rbegin();
  for (int cell = 0; cell + half < rate.rows() && time - ages[cell] > cuts.front(); ++cell) {
    double from = ages[cell];
    while (from < ages[cell + 1]) {
      while (cut != cuts.rend() && time - *cut <= from) ++cut;
      if (cut == cuts.rend()) break;
      const double to = std::min(ages[cell + 1], time - *cut);
      // A piece is a third of the time between two cuts at most.
      const double span = cut == cuts.rbegin() ? to - from : cut[-1] - *cut;
      const int pieces = 1 + static_cast<int>(2.999 * (to - from) / span);
      for (int i = 0; i < pieces; ++i) {
        add(cell, from + (to - from) * i / pieces, from + (to - from) * (i + 1) / pieces);
      }
      from = to;
    }
  }
  for (int i = 0; i < rate.rows(); ++i) rate[i][column] /= step * ages[i];
}

/// Int_0^reach dx x M_1(T - x), from the moments at both ends. The exact form cancels at a small
/// reach, where a cubic stands in for M_1.
double near_cost(const std::array<double, 4>& now, const std::array<double, 4>& then,
                 double reach) {
  const double exact = now[3] - then[3] - reach * then[2];
  if (exact > 1e-5 * now[3]) return exact;
  return reach * reach * (0.15 * now[1] + 0.35 * then[1] + reach * (then[0] / 20 - now[0] / 30));
}

}  // namespace

Extent extent_of(const History& history, double fade) {
  const Scaled scaled(history);
  return {scaled.time_at(fade) - scaled.time_at(std::exp(-fade / 3)),
          2 * (scaled.time_at(fade / 2) - scaled.time_at(std::exp(-fade)))};
}

Timeline::Timeline(const History& history, const Separations& grid, const Resolution& resolution) {
  const Scaled scaled(history);
  const auto [mean, spread] = scaled.births();
  ages_per_step = resolution.ages;
  // A rate smooths the kinks of the correlator over its own width. Steps must be well below that.
  while (ages_per_step < resolution.burst_ages && 4 * grid.step > ages_per_step * spread) {
    ++ages_per_step;
  }
  age_step = grid.step / ages_per_step;
  first_age = ages_per_step * grid.first;
  const Times times(scaled, mean, 2 * spread, age_step, resolution.fade);

  const double oldest = times.time.back() - scaled.first();
  std::vector<double> age;
  while (age.size() <= half || age[age.size() - 1 - half] < oldest) {
    age.push_back(std::exp((first_age + static_cast<int>(age.size())) * age_step));
  }
  rate = Matrix(static_cast<int>(age.size()), times.size());
  if (history.is_simultaneous()) burst.resize(rate.stride());
  for (int k = 0; k < times.size(); ++k) {
    if (!history.is_simultaneous()) {
      set_rate(scaled, times.time[k], 1 + resolution.shell_order / 3, age, age_step, k, rate);
    } else if (const int row = times.first + k - first_age; row >= 0) {
      rate[row][k] = burst[k] = 1 / times.weight[k];
    }
  }
  const double negligible = std::exp(-0.75 * resolution.fade);
  for (int column = 0; column < times.size(); column += lanes) {
    // Bubbles of one age count as its fourth power, or a higher one.
    const auto is_empty = [&](int row) {
      const double least = negligible / (age[row] * age[row] * age[row] * age[row]);
      return std::all_of(rate[row] + column, rate[row] + column + lanes,
                         [&](double value) { return std::abs(value) < least; });
    };
    auto& [from, to] = ages.emplace_back(0, rate.rows());
    while (from < to && is_empty(from)) ++from;
    while (from < to && is_empty(to - 1)) --to;
  }

  later = Matrix(grid.times, times.size());
  ends.resize(grid.times);
  cost = cost_over_r = Matrix(grid.excesses, times.size());
  for (int k = 0; k < times.size(); ++k) {
    const double time = times.time[k];
    for (int i = 0; i < grid.times; ++i) {
      const double then = time + grid.value[i];
      const double cover = scaled.moments(then)[3];
      if (cover > resolution.fade) break;
      later[i][k] = times.weight[k] * scaled.weight(time) * scaled.weight(then) * std::exp(-cover);
      ends[i] = k + 1;
    }
    const std::array<double, 4> now = scaled.moments(time);
    for (int j = 0; j < grid.excesses; ++j) {
      const double reach = grid.value[j] / 2;
      const std::array<double, 4> then = scaled.moments(time - reach);
      cost[j][k] = near_cost(now, then, reach);
      cost_over_r[j][k] = reach * reach * then[2];
    }
  }
}

}  // namespace soundshell::forced_part
