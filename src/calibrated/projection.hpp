// The projection of the phase covariance on the phase of a sound wave: Eqs. (C8), (C31) and (C32)
// of docs/derivations/calibrated.md. phase_covariance.hpp defines t, r, tau and Xi.
//
//   s     t + mach times the component of r along the wave
//   R(s)  the slope of the projection of Xi on s
//   x     the larger of r and t, over s
//
// Xi is known along a few rays of constant tau, and along the time axis. R is then a sum of
// convolutions in ln r, one for each ray, whose kernels do not depend on the history.
#pragma once

#include <vector>

#include "calibrated/phase_covariance.hpp"

namespace soundshell::calibrated {

class Projection {
 public:
  /// The rays must lie closer together if the covariance reaches further. This is the smallest of a
  /// few standard reaches that is enough for it.
  static double standard_reach(const PhaseCovariance& covariance);

  /// It gives R from s = `least_s` on, for covariances whose reach is at most `reach`.
  /// `step` is that in ln s, and `e_folds` is the accuracy of the covariances.
  Projection(double mach, double least_s, double step, double reach, double e_folds);

  struct Slope {
    LogGrid s;
    AlignedVector value;      ///< R
    AlignedVector curvature;  ///< its second derivative
  };
  Slope operator()(const PhaseCovariance& covariance) const;

 private:
  std::vector<double> rays_;  ///< their tau
  LogGrid x_;
  int first_s_;
  Matrix kernels_{0,
                  0};  ///< on the grid in x. There is a row for each ray, and one for the time axis
  /// Near the origin, Xi is a polynomial through its values at these radii.
  std::vector<double> inner_radii_;
  Matrix inner_weights_{0, 0};  ///< a row for each of them, and a column for each r of the grid
};

}  // namespace soundshell::calibrated
