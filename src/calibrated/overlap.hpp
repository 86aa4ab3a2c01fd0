// What the overlap of bubbles does to the sound of a weak transition, exactly.
//
// To first order in alpha the sound is driven by the phase chi alone, whose covariance between two
// points is known for any overlap. With fronts of unit speed and times in units of rho/beta,
//
//   L(t, r) = Int dT [both points unreached - the product of each unreached]
//   P(k)    = alpha^2 k^2 Int d^3r j0(kr) Int_0^inf dt cos(ckt) L(t, r/vw)
//
// C is P over what isolated bubbles give in the same limit. It depends on z = k R_*, on the wall's
// Mach number vw/c and on the history.
#pragma once

#include <vector>

#include "calibrated/log_curve.hpp"
#include "calibrated/steps.hpp"
#include "free_part/velocity.hpp"
#include "soundshell/history.hpp"

namespace soundshell::calibrated {

struct WeakSound {
  std::vector<double> velocity;  ///< k^3 P/(2 pi^2), times (c/alpha)^2
  std::vector<double> overlap;   ///< C
};

/// Both on a grid in z.
WeakSound weak_sound(double mach, const History& history, const free_part::LifetimeAverage& average,
                     const Steps& steps, LogGrid z);

}  // namespace soundshell::calibrated
