// The covariance of the phase (inside or outside a bubble) between two points, integrated over
// their mean time: Eqs. (C3) to (C5) and (C10) of docs/derivations/calibrated.md.
//
//   t, r      the time and the distance between the points. Walls have unit speed, and times are in
//             units of rho/beta
//   tau       t/r, which is below 1 outside the light cone
//   Xi(t, r)  the covariance
//   h, m_n    the unreached fraction and the moments of a History, with h = exp(-m_3)
//   y         the last time at which one bubble can nucleate and still reach both points
#pragma once

#include "numerics/log_grid.hpp"
#include "numerics/matrix.hpp"
#include "soundshell/history.hpp"

namespace soundshell::calibrated {

struct Covariance {
  double value;  ///< Xi
  /// Its second derivative in t, times the larger of t and r. That product is finite at the origin.
  double curvature;
};

/// The integrals over y are trapezoidal sums. A shift in time then moves every node by the same
/// fraction of a step, so the sums read the history from consecutive addresses.
class PhaseCovariance {
 public:
  /// The grids are those for a spectrum with the relative error e^-e_folds.
  PhaseCovariance(const History& history, double e_folds);

  /// Xi at t = tau r, for tau from 0 to 1.
  Covariance spacelike(double r, double tau) const;
  /// Xi at any r below t.
  Covariance timelike(double t) const;
  /// Xi is negligible where r or t is larger than this.
  double reach() const { return 2 * step_ * (last_ - first_); }

 private:
  /// The nodes y that matter if the later point lies `delay` steps after them.
  IndexRange nodes(double delay) const;

  double step_;    ///< in y
  double cutoff_;  ///< a sum omits the nodes at which m_2 is smaller by this factor
  int first_ = 0;  ///< the first node at which the bubbles matter
  int last_ = 0;   ///< the first node at which h is negligible
  /// m_3 as a polynomial in each step, with a row for each power. The unit of time is one step.
  Matrix series_{0, 0};
};

}  // namespace soundshell::calibrated
