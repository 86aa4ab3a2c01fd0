#include "transition/suppression.hpp"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "history/quadrature.hpp"
#include "numerics/gauss.hpp"
#include "numerics/vector_math.hpp"

namespace soundshell {
namespace {

using Values = HeatedShell::Values;

/// Replaces the enthalpy densities w/w_N by T/T_N - 1.
SOUNDSHELL_VECTORISED void to_heating(Values& w, double cs2) {
  for (double& value : w) value = std::max(vector_expm1(vector_log(value) * cs2 / (1 + cs2)), 0.0);
}

SOUNDSHELL_VECTORISED double suppressed_volume(const Values& volumes, const Values& heating,
                                               double beta_over_h) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (std::size_t i = 0; i < volumes.size(); ++i) {
    sum += volumes[i] * -vector_expm1(-beta_over_h * heating[i]);
  }
  return sum;
}

}  // namespace

HeatedShell::HeatedShell(const Profile& profile) {
  if (profile.mode() == Mode::detonation) return;
  const GaussRule& rule = gauss_rule(order);
  const double log_front = std::max(std::log(profile.xi_front() / profile.vw()), 0.0);
  for (int i = 0; i < order; ++i) {
    const double radius = std::exp(log_front * rule.x[i]);  // in units of the bubble's
    volumes_[i] = 3 * radius * radius * radius * log_front * rule.w[i];
    heating_[i] = profile.w(profile.vw() * radius);
  }
  to_heating(heating_, profile.cs_sym() * profile.cs_sym());
}

double HeatedShell::excluded_volume(double beta_over_h) const {
  return suppressed_volume(volumes_, heating_, beta_over_h);
}

double enlargement(const History& history, double excluded_volume) {
  if (excluded_volume == 0 || history.is_simultaneous()) return 1;
  if (history.is_flat_exponential()) return std::cbrt(1 + excluded_volume);
  const auto bubbles = [&](double power) {
    // The panels resolve both the rate and the fall of h^power.
    std::vector<double> cuts = history.cuts();
    for (const double m3 : {1e-4, 3e-3, 0.05, 0.4, 1.5, 4.0, 9.0, 20.0}) {
      // The unreached fraction cannot be told from 1 at an earlier time than this.
      cuts.push_back(history.time_at(std::exp(-std::max(m3 / power, 1e-14))));
    }
    const history::Quadrature nodes(std::move(cuts), 6);
    UnsetVector rates(nodes.times.size()), m3(rates.size());
    history.rates_at(nodes.times, rates);
    history.moments_at(nodes.times, {{{}, {}, {}, m3}});
    return nodes.integral(rates, m3, power);
  };
  return std::cbrt(bubbles(1) / bubbles(1 + excluded_volume));
}

}  // namespace soundshell
