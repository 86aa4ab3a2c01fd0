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

}  // namespace

PhaseCovariance::PhaseCovariance(History history, const Steps& steps)
    : history_(std::move(history)), order_(steps.order(0.6)), reach_(steps.e_folds + 18) {
  if (history_.is_flat_exponential()) return;
  const double least = std::exp(-steps.e_folds - 9);
  first_ = history_.first_time();
  for (const double cover : {1e-6, 1e-3, 0.1, 1.5, 6.0, steps.e_folds + 12}) {
    stages_.push_back(history_.time_at(std::exp(-cover)));
  }
  // A rate with a long early tail is cut where it has made no bubbles that matter.
  const std::vector<double> cuts = history_.cuts();
  const double all = history_.moments(0)[0];
  rate_end_ = first_;
  for (const double cut : cuts) {
    const double count = history_.moments(cut)[0];
    if (count < least * all) first_ = cut;
    if (count < (1 - least) * history_.moments(cuts.back())[0] || rate_end_ < first_) {
      rate_end_ = *std::min(&cut + 1, &cuts.back());
    }
  }
  reach_ = (stages_.back() - first_) / history_.rho();
}

/// The integral over y of what falls as h(y + delay), in units of rho.
template <class Function>
Covariance PhaseCovariance::over_history(double delay, const Function& integrand) const {
  const GaussRule& rule = gauss_rule(order_);
  Covariance sum;
  double from = first_;
  const auto advance = [&](double to) {
    for (int n = 0; n < order_; ++n) {
      sum.add((to - from) * rule.w[n], integrand(from + (to - from) * rule.x[n]));
    }
    from = to;
  };
  for (const double stage : stages_) {
    const double to = stage - delay;
    if (from < rate_end_ && rate_end_ < to) advance(rate_end_);
    if (from < to) advance(to);
  }
  return {sum.value / history_.rho(), sum.curvature * history_.rho()};
}

Covariance PhaseCovariance::operator()(double t, double r) const {
  if (history_.is_flat_exponential()) return exponential(t, r);
  t *= history_.rho();
  r *= history_.rho();
  if (t >= r) {
    return over_history(t, [&](double y) {
      const auto early = history_.moments(y);
      const auto late = history_.moments(y + t);
      return Covariance{-std::exp(-late[3]) * std::expm1(-early[3]),
                        early[2] * late[2] * std::exp(-early[3] - late[3])};
    });
  }
  return over_history((r + t) / 2, [&](double y) {
    const auto common = history_.moments(y);
    const auto early = history_.moments(y + (r - t) / 2);
    const auto late = history_.moments(y + (r + t) / 2);
    const double apart = std::exp(-early[3] - late[3]);
    const double excess = apart * std::expm1(common[3] + common[2] * (r * r - t * t) / (4 * r));
    const double drift = (early[2] - late[2]) / 2;
    const double bend = common[2] / (2 * r);
    return Covariance{excess, excess * (drift * drift - (early[1] + late[1]) / 4) +
                                  (apart + excess) * bend * (t * (bend * t - 2 * drift) - 1)};
  });
}

}  // namespace soundshell::calibrated
