#include "today/epoch.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "inputs/checks.hpp"

namespace soundshell {
namespace {

/// Far wider than physics needs, and narrow enough that no product of the inputs overflows.
void require_scale(std::string_view name, std::optional<double> value) {
  if (!value) return;
  require_positive(name, *value);
  require_between(name, *value, 1e-30, 1e30);
}

}  // namespace

double Epoch::hubble_rate() const {
  return reference_hubble_rate * (t_star / 100) * std::sqrt(g_star / 100) *
         std::cbrt(100 / (g_s * dilution));
}

double Epoch::redshift() const {
  return reference_redshift * (g_star / 100) * std::pow(100 / (g_s * dilution), 4.0 / 3);
}

void check_epoch(const SpectrumOptions& options) {
  if (!options.beta_over_h && !options.r_star) {
    throw InputError("the rate is missing: give beta_over_h or r_star");
  }
  require_scale("beta_over_h", options.beta_over_h);
  require_scale("r_star", options.r_star);
  require_scale("t_star", options.t_star);
  require_scale("g_star", options.g_star);
  require_scale("g_s", options.g_s);
  require_scale("dilution", options.dilution);
  if (options.g_s && !options.g_star) {
    throw InputError("g_star is missing: give it with g_s, or neither for the Standard Model's");
  }
}

Epoch resolve_epoch(const SpectrumOptions& options, double alpha, double cs_sym) {
  const double r_star_beta = std::cbrt(8 * std::numbers::pi) * std::max(options.vw, cs_sym);
  const double beta_over_h = options.beta_over_h.value_or(r_star_beta / options.r_star.value_or(1));
  const double t_star = options.t_star * (options.reheat ? std::pow(1 + alpha, 0.25) : 1);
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
