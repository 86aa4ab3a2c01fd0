// The decay of sound by shocks, small scales first. Times are in units of rho/beta.
//
//   D(z, t) = D_0/(1 + z h D_0),      b = (8 pi)^(1/3) vw
//   dh/dtau = g l/(b (u_L + u_w)),    u_L^2 = Int dln z D/(z l)
//   tau     = t^2/(t + t_s),          t_s = s (1 - vw/xi_front) b l/u_0,   u_0^2 = Int dln z D_0
//
// The wear h keeps the k^-2 energy spectrum of shocks, and leaves large scales alone. Strong sound
// decays at the rate k u of shocks, and weak sound at the rate k u^2 of wave turbulence. The clock
// tau waits for the compression wave ahead of a wall to break. A detonation has none.
// l = <T^4>/24 is the mean size of the bubbles by volume: 1 for exponential nucleation, and 0.54
// for simultaneous.
#pragma once

#include <span>

#include "calibrated/constants.hpp"
#include "calibrated/log_curve.hpp"
#include "calibrated/steps.hpp"
#include "numerics/simd.hpp"
#include "soundshell/profile.hpp"

namespace soundshell::calibrated {

/// D at the wear h.
SOUNDSHELL_INLINE double worn(double initial, double z, double wear) {
  return initial / (1 + z * wear * initial);
}

/// The z between which the spectra are not yet on their way to a power law.
struct Span {
  double low;
  double high;
};

struct Decay {
  LogCurve wear;       ///< h against tau
  double delay;        ///< t_s
  double mean_square;  ///< u_0^2
  double half_life;    ///< the time by which u_L^2 has halved
  double first_time;   ///< nothing in the span has changed by then
  double last_time;    ///< and all of it has decayed

  double wear_at(double time) const { return time > 0 ? wear(time * (time / (time + delay))) : 0; }
};

/// `initial` is D_0 on the grid, which reaches below the span. `size` is l.
Decay solve_decay(LogGrid z, std::span<const double> initial, Span span, const Profile& profile,
                  double size, const Constants& constants, const Steps& steps);

}  // namespace soundshell::calibrated
