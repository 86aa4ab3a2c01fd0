// How one tolerance sets the grids of the calibrated model.
#pragma once

#include <complex>
#include <span>
#include <vector>

#include "calibrated/log_curve.hpp"
#include "free_part/spacing.hpp"
#include "soundshell/history.hpp"

namespace soundshell::calibrated {

/// Fourier integrals from 0 to infinity of functions of time on a LogGrid of its own step.
class TimeTransform {
 public:
  explicit TimeTransform(double step);

  double step() const { return step_; }
  /// Int dt f(t) e^(i w t). Both grids come from LogGrid::covering, that of w with half the step.
  std::vector<std::complex<double>> operator()(LogGrid times, std::span<const double> f,
                                               LogGrid frequencies) const;

 private:
  double step_;
  /// e^(i w t), less what turns too fast for the grid, at ln(w t) = first, first + 1, ... half
  /// steps.
  int first_;
  std::vector<std::complex<double>> kernel_;
};

/// Nothing here depends on the bubble, so results are smooth in its parameters.
struct Steps {
  Steps(double rtol, const History& history);

  free_part::Spacing spacing;      ///< of the grid in ln z, and the share of a tail that is cut off
  double e_folds;                  ///< of accuracy
  const TimeTransform* transform;  ///< its step is that in ln t
  bool smooth;                     ///< whether the history is the flat exponential one

  /// The order of a Gauss rule for an integrand that needs `per_e_fold` nodes for each e-fold.
  int order(double per_e_fold) const;
};

}  // namespace soundshell::calibrated
