// The sound of overlapping shells, and its decay: all of the calibrated model that does not depend
// on r_star or the lifetime. The model is this project's own, and
// docs/derivations/calibrated.md derives it.
//
//   z        k R_*, where R_* is the true separation of the bubbles, also for slow walls
//   b        (8 pi)^(1/3) times the mean speed of the walls
//   t        the time in units of R_*/b, which is 0 when 1/e of space is unconverted
//   D(z, t)  the velocity spectrum d<u^2>/dln k, and D_0 its value before any decay
#pragma once

#include "calibrated/decay.hpp"
#include "calibrated/heating.hpp"
#include "calibrated/initial_spectrum.hpp"
#include "soundshell/history.hpp"

namespace soundshell::calibrated {

struct DecayingSound {
  Constants constants;
  Resolution resolution;
  Background background;
  double separation;  ///< b
  double sound_speed;
  InitialSpectrum initial;
  Decay decay;
  LogCurve stress;  ///< Q against z, Eq. (C20)

  /// D at any z > 0. It is D_0 up to t = 0.
  double velocity(double wavenumber, double t = 0) const;
};

DecayingSound decaying_sound(const Profile& profile, const History& history, double rtol,
                             const Constants& constants = fitted, const Response& response = {});
/// The same, from a spectrum that is already known.
DecayingSound decaying_sound(const Profile& profile, const History& history,
                             InitialSpectrum velocity, const Constants& constants, double slowing);

}  // namespace soundshell::calibrated
