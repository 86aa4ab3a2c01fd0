// The sound of overlapping shells, and its decay: all of the calibrated model that does not depend
// on the rate of the transition. The model is this project's own; docs/calibrated.md derives it.
//
// z = k R_*, with R_* = (8 pi)^(1/3) vw rho/beta the true separation of the bubbles, also for slow
// walls. Times are in units of rho/beta, and 0 when 1/e of space is unconverted.
//
//   D_0(z) = C(z) D_iso(z)    d<u^2>/dln k before any decay
//   D_iso                     that of isolated bubbles, from their momentum and energy
//   C                         the exact effect of overlap on a weak transition
#pragma once

#include <memory>

#include "calibrated/constants.hpp"
#include "soundshell/history.hpp"
#include "soundshell/profile.hpp"

namespace soundshell::calibrated {

/// The constructor does the work. It is immutable and cheap to copy.
class Sound {
 public:
  Sound(const Profile& profile, const History& history, double rtol,
        const Constants& constants = fitted);

  /// d<u^2>/dln k before any decay, at any z > 0.
  double velocity(double z) const;
  /// The same at a time.
  double velocity(double z, double time) const;
  /// sqrt<u^2> before any decay.
  double rms_velocity() const;

  struct Tables;
  const Tables& tables() const { return *tables_; }

 private:
  std::shared_ptr<const Tables> tables_;
};

}  // namespace soundshell::calibrated
