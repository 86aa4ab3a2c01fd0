// The overlap factor C(z): how much sound a weak transition leaves, divided by what isolated
// bubbles would. It is Eq. (C12) of docs/derivations/calibrated.md.
//
//   mach      the speed of the walls over that of sound
//   S(omega)  the Fourier transform of the phase covariance, at the frequency omega = c k of a
//   sound
//             wave
#pragma once

#include <vector>

#include "acoustics/kept_power.hpp"
#include "calibrated/projection.hpp"
#include "calibrated/resolution.hpp"
#include "numerics/log_curve.hpp"
#include "numerics/memo.hpp"

namespace soundshell::calibrated {

/// The overlap factor of one Mach number on a grid in z, for any history.
class Overlap {
 public:
  /// The grid has the step of the Resolution.
  Overlap(double mach, const Resolution& resolution, const LogGrid& z);

  struct Factor {
    AlignedVector value;
    std::vector<double> error;  ///< of its logarithm
  };
  Factor operator()(const History& history, const acoustics::LifetimeAverage& average) const;

 private:
  LogCurve covariance_spectrum(const History& history) const;

  double mach_;
  Resolution resolution_;
  LogGrid omega_;   ///< at each z
  double highest_;  ///< the largest omega at which S is computed
  LogGrid x_;
  acoustics::KeptPower isolated_;
  Memo<double, Projection, 2> projections_;  ///< by their reach
};

}  // namespace soundshell::calibrated
