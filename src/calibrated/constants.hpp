// The fitted constants of the calibrated model. `python calibration/fit.py` gives them.
#pragma once

namespace soundshell::calibrated {

/// R_* beta/(vw rho) = (8 pi)^(1/3).
inline constexpr double separation = 2.9291837751230466;

struct Constants {
  double decay_rate;   ///< g of decay.hpp
  double weak_speed;   ///< u_w, below which sound decays as weak turbulence does
  double steepening;   ///< s, which sets the time that a compression wave takes to break
  double onset_phase;  ///< the k t by which pairs of sound waves resonate
  double tail_weight;  ///< the stress at small k, over that of Gaussian waves
};

inline constexpr Constants fitted{0.277, 0.0245, 4.57, 3.11, 1.56};

}  // namespace soundshell::calibrated
