// The decay of sound by shocks, small scales first: Eqs. (C14) to (C16) of
// docs/derivations/calibrated.md. Times are in units of rho/beta.
//
//   D(z, t)  the velocity spectrum d<u^2>/dln k, and D_0 its value before any decay
//   eta      the accumulated damping, with D = D_0/(1 + z eta D_0)
//   tau      t^2/(t + t_b), a time that waits for the compression wave ahead of a wall to break
//   u_L      the velocity of the large scales, with u_L^2 = Int dln z D/z
//   f_Q      the amplitude of the stress at small z over its initial value, Eq. (C20)
//   l        <T^4>/24, the mean size of the bubbles weighted by their volume
#pragma once

#include <span>

#include "calibrated/constants.hpp"
#include "calibrated/resolution.hpp"
#include "numerics/log_curve.hpp"
#include "numerics/simd.hpp"
#include "soundshell/profile.hpp"

namespace soundshell::calibrated {

/// At late times f_Q falls as t to minus this power.
inline constexpr double fading_power = 7.0 / 12;

/// D from D_0, by Eq. (C14).
SOUNDSHELL_INLINE double damped(double initial, double z, double damping) {
  return initial / (1 + z * damping * initial);
}

/// The range of z that is tabulated. Outside it the spectra are near their power laws.
struct TabulatedRange {
  double low;
  double high;
};

struct Decay {
  LogCurve damping;    ///< eta against tau
  LogCurve fading;     ///< f_Q against tau
  double delay;        ///< t_b
  double mean_square;  ///< <u^2> before any decay
  double half_life;    ///< the time by which u_L^2 is half of its value at t = 1
  double fading_time;  ///< by which f_Q is well on its way down

  /// Eq. (C16).
  double tau(double t) const { return t * (t / (t + delay)); }
  double damping_at(double t) const { return t > 0 ? damping(tau(t)) : 0; }
  /// eta and f_Q at many positive times.
  AlignedVector damping_at(const AlignedVector& t) const { return damping.at(taus(t)); }
  AlignedVector fading_at(const AlignedVector& t) const { return fading.at(taus(t)); }

 private:
  AlignedVector taus(AlignedVector t) const {
    for (double& time : t) time = tau(time);
    return t;
  }
};

/// `initial` is D_0 on the grid, which reaches below the range. `b` is the separation in
/// the unit of time, and `size` is l.
Decay solve_decay(const LogGrid& z, std::span<const double> initial, TabulatedRange range,
                  const Profile& profile, double b, double size, const Constants& constants,
                  const Resolution& resolution);

}  // namespace soundshell::calibrated
