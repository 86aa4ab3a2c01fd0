#include "history/options.hpp"

#include <utility>

#include "inputs/checks.hpp"
#include "soundshell/errors.hpp"

namespace soundshell {

void check(const HistoryOptions& options) {
  constexpr double most_curvature = 1e4;
  const bool gaussian = options.nucleation == Nucleation::gaussian;
  if (gaussian && !options.rate_curvature) {
    throw InputError(
        "rate_curvature is missing: nucleation = 'gaussian' needs the g of exp(t - g t^2/2)",
        "rate_curvature");
  }
  if (options.rate_curvature) {
    if (!gaussian)
      throw InputError("rate_curvature needs nucleation = 'gaussian'", "rate_curvature");
    require_between("rate_curvature", *options.rate_curvature, 0, most_curvature);
  }
  for (const auto& [name, value] : {std::pair{"beta_over_h", options.beta_over_h},
                                    {"r_star", options.r_star},
                                    {"g_star", options.g_star},
                                    {"g_sector", options.g_sector},
                                    {"sector_fraction", options.sector_fraction}}) {
    if (!value) continue;
    require_positive(name, *value);
    require_between(name, *value, 1e-30, 1e30);
  }
  require_positive("sector_fraction", options.sector_fraction, 1);
  if (options.alpha) require_positive("alpha", *options.alpha);
  const bool has_rate = options.beta_over_h || options.r_star;
  if (options.action && (has_rate || options.nucleation != Nucleation::exponential)) {
    throw InputError("action decides the rate: leave out beta_over_h, r_star and nucleation",
                     "action");
  }
  if (options.expansion && !options.action && !has_rate) {
    throw InputError("the rate is missing: expansion needs beta_over_h or r_star", "beta_over_h");
  }
}

}  // namespace soundshell
