#include "today/epoch.hpp"

#include <cmath>
#include <numbers>

#include "inputs/history_of.hpp"
#include "soundshell/spectrum.hpp"

namespace soundshell {

double Epoch::hubble_rate() const {
  return reference_hubble_rate * (t_star / 100) * std::sqrt(g_star / 100) *
         std::cbrt(100 / (g_s * dilution));
}

double Epoch::redshift() const {
  return reference_redshift * (g_star / 100) * std::pow(100 / (g_s * dilution), 4.0 / 3);
}

Epoch resolve_epoch(const SpectrumOptions& options, const History& history, double vw, double alpha,
                    double cs_sym) {
  const double r_star_beta =
      std::cbrt(8 * std::numbers::pi) * front_speed(options.model, vw, cs_sym) * history.rho();
  const double flat_rate = options.beta_over_h.value_or(r_star_beta / options.r_star.value_or(1));
  const double beta_over_h = history.beta_over_h().value_or(flat_rate);
  const std::optional<Percolation> percolation = history.percolation();
  const double t_star = (percolation ? percolation->t_star : options.t_star) *
                        (options.reheat ? std::pow(1 + alpha, 0.25) : 1);
  const DegreesOfFreedom g =
      options.g_star ? DegreesOfFreedom{*options.g_star, options.g_s.value_or(*options.g_star)}
                     : degrees_of_freedom(t_star);
  return {.beta_over_h = beta_over_h,
          .r_star = options.r_star.value_or(r_star_beta / beta_over_h),
          .t_star = t_star,
          .g_star = g.g_star,
          .g_s = g.g_s,
          .dilution = options.dilution};
}

}  // namespace soundshell
