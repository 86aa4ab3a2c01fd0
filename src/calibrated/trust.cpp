#include "calibrated/trust.hpp"

#include <algorithm>
#include <cmath>

namespace soundshell::calibrated {

Trust::Trust(const Profile& profile, const History& /*history*/) : variance_(0.16) {
  if (profile.alpha() > 1) extrapolation_ = "alpha is above 1";
}

double Trust::band_factor(double z) const {
  const double outside = std::max({0.0, std::log(2 / z), std::log(z / 10)});
  return std::exp(std::sqrt(variance_ + 0.1 * outside * outside / (1 + outside)));
}

double deflagration_suppression(const Profile& profile) {
  if (profile.mode() == Mode::detonation) return 1;
  // A fit to the runs of arXiv:1906.00480, to 19% rms. They have Mach numbers from 0.42 to 0.97.
  const double c = profile.cs_brk();
  const double mach = std::clamp(profile.vw() / c, 0.42, 1.0);
  const double e_folds =
      2.95 * std::pow(3 * std::max(profile.alpha_plus(), 0.0), 1.24) / std::pow(mach, 1.14);
  // It is taken to fade through the hybrids, since a detonation heats nothing ahead of it.
  return std::exp(e_folds *
                  std::min(1.0, (profile.v_jouguet() - profile.vw()) / (profile.v_jouguet() - c)));
}

double overlap_excess(const Profile& profile) {
  return 1 + std::pow(0.6 * profile.cs_brk() / profile.vw(), 4);
}

}  // namespace soundshell::calibrated
