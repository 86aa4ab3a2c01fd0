// The fitted constants of the calibrated model. `python calibration/fit.py` gives them.
#pragma once

#include "soundshell/profile.hpp"

namespace soundshell::calibrated {

/// R_* beta/(vw rho) = (8 pi)^(1/3).
inline constexpr double separation = 2.9291837751230466;

/// Times are in units of rho/beta.
struct Constants {
  double decay_rate;  ///< g
  double head_start;  ///< shocks dissipate from this long before h = 1/e
  double onset;       ///< the time in which the free sound becomes a source
};

inline constexpr Constants fitted{0.3, 1.6, 1.75};

/// What multiplies the forced part in this model.
inline double forced_weight(const Profile& /*profile*/) {
  return 1;
}

}  // namespace soundshell::calibrated
