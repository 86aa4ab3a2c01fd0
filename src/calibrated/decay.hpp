// The decay of sound by shocks, small scales first.
//
//   D(z, t) = D_0/(1 + z h D_0),   u^2 = Int D dln z,   dh/dt = g/(b u),   b = (8 pi)^(1/3) vw
//
// It keeps the k^-2 energy spectrum of shocks, leaves large scales alone, and tends to the known
// u^2 ~ t^(-10/7). Times are in units of rho/beta.
#pragma once

#include <span>
#include <vector>

#include "calibrated/constants.hpp"
#include "calibrated/log_curve.hpp"
#include "calibrated/steps.hpp"
#include "numerics/simd.hpp"

namespace soundshell::calibrated {

/// D at the wear h.
SOUNDSHELL_INLINE double worn(double initial, double z, double wear) {
  return initial / (1 + z * wear * initial);
}

class Decay {
 public:
  /// Follows the sound until it has decayed down to the wavenumber `lowest`.
  Decay(LogGrid z, std::span<const double> initial, double lowest, double vw,
        const Constants& constants, const Steps& steps);

  /// h at a time.
  double wear(double time) const;
  double last_time() const { return last_time_; }
  /// When half of the energy at t = 0 is gone.
  double half_life() const { return half_life_; }
  /// <u^2> before any decay.
  double mean_square() const { return mean_square_; }

 private:
  LogCurve solve(LogGrid z, std::span<const double> initial, double lowest, double vw,
                 const Constants& constants, const Steps& steps);

  double head_start_;
  double last_time_ = 0;
  double half_life_ = 0;
  double mean_square_ = 0;
  LogCurve wear_;  ///< against the time since the start
};

}  // namespace soundshell::calibrated
