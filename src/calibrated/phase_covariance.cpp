#include "calibrated/phase_covariance.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "numerics/gauss.hpp"

namespace soundshell::calibrated {
namespace {

Covariance exponential(double t, double r) {
  const double fall = std::exp(-t / 2);
  const double cosh = (1 / fall + fall) / 2;
  const double outside = 1 / (4 * cosh * cosh);
  if (t >= r) return {std::log1p(fall * fall), outside};
  const double shared = std::exp(-r / 2) / (2 * r);
  const double lens = shared * (r * r + 4 * r - t * t) / 2;
  const double inverse = 1 / (2 * cosh - lens);
  const double slope = (cosh - fall + shared * t) * inverse;
  return {std::log1p(lens * inverse), outside + slope * slope - (cosh / 2 + shared) * inverse};
}

/// When this many bubbles have nucleated.
double time_of_count(const History& history, double count) {
  double early = history.first_time();
  double late = history.last_time();
  for (int i = 0; i < 45; ++i) {
    const double middle = (early + late) / 2;
    (history.moments(middle)[0] < count ? early : late) = middle;
  }
  return early;
}

/// Panels that follow the fall of h, and a burst of nucleation if there is one.
std::vector<double> panel_ends(const History& history, double least, double last) {
  const double first = time_of_count(history, least * history.moments(0)[0]);
  const double width = (history.time_at(std::exp(-6.0)) - history.time_at(0.9)) / 3;
  std::vector<double> ends{last};
  while (ends.back() > first) {
    ends.push_back(std::max(ends.back() - width + 0.06 * std::min(ends.back(), 0.0), first));
  }
  if (!history.is_simultaneous()) {
    const double all = history.moments(history.last_time())[0];
    for (const double share : {1e-4, 0.03, 0.5, 0.97, 1 - 1e-4, 1 - least}) {
      const double time = time_of_count(history, share * all);
      if (time > first && time < last) ends.push_back(time);
    }
  }
  std::sort(ends.begin(), ends.end());
  return ends;
}

}  // namespace

PhaseCovariance::PhaseCovariance(History history, const Steps& steps)
    : history_(std::move(history)), reach_(steps.e_folds + 18) {
  if (history_.is_flat_exponential()) return;
  const double least = std::exp(-steps.e_folds - 11);
  last_ = history_.time_at(1e-19);
  const std::vector<double> ends = panel_ends(history_, least, last_);
  reach_ = (last_ - ends.front()) / history_.rho();
  const GaussRule& rule = gauss_rule(steps.order(0.45));
  for (std::size_t i = 1; i < ends.size(); ++i) {
    const double width = ends[i] - ends[i - 1];
    for (std::size_t n = 0; n < rule.x.size(); ++n) {
      const double y = ends[i - 1] + width * rule.x[n];
      const auto moments = history_.moments(y);
      nodes_.push_back({y, width * rule.w[n], moments[2], moments[3]});
    }
  }
}

/// The integral over y of what falls as h(y + delay), in units of rho.
template <class Function>
Covariance PhaseCovariance::over_history(double delay, const Function& integrand) const {
  Covariance sum;
  for (const Node& node : nodes_) {
    if (node.y + delay > last_) break;
    sum.add(node.weight, integrand(node));
  }
  return {sum.value / history_.rho(), sum.curvature * history_.rho()};
}

Covariance PhaseCovariance::operator()(double t, double r) const {
  if (history_.is_flat_exponential()) return exponential(t, r);
  t *= history_.rho();
  r *= history_.rho();
  if (t >= r) {
    return over_history(t, [&](const Node& early) {
      const auto late = history_.moments(early.y + t);
      return Covariance{-std::exp(-late[3]) * std::expm1(-early.m3),
                        early.m2 * late[2] * std::exp(-early.m3 - late[3])};
    });
  }
  return over_history((r + t) / 2, [&](const Node& common) {
    const auto early = history_.moments(common.y + (r - t) / 2);
    const auto late = history_.moments(common.y + (r + t) / 2);
    const double apart = std::exp(-early[3] - late[3]);
    const double excess = apart * std::expm1(common.m3 + common.m2 * (r * r - t * t) / (4 * r));
    const double drift = (early[2] - late[2]) / 2;
    const double bend = common.m2 / (2 * r);
    return Covariance{excess, excess * (drift * drift - (early[1] + late[1]) / 4) +
                                  (apart + excess) * bend * (t * (bend * t - 2 * drift) - 1)};
  });
}

}  // namespace soundshell::calibrated
