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
  return profile.mode() == Mode::detonation ? 1 : 1 + std::pow(profile.alpha_plus() / 0.1, 3);
}

double overlap_excess(const Profile& profile) {
  return 1 + std::pow(0.6 * profile.cs_brk() / profile.vw(), 4);
}

}  // namespace soundshell::calibrated
