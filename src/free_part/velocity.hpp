// The velocity spectrum of the sound from many bubbles (arXiv:1909.10040, section 4).
//
//   P(y) = (1/6) Int dT nu(T) T^6 |A(y T)|^2,   y = k R_* xi_front/((8 pi)^(1/3) vw)
//
// T is a bubble's lifetime in units of rho/beta, and nu its distribution in a History: e^-T for
// exponential nucleation and T^2 e^(-T^3/6)/2 for simultaneous. P is scaled so that
// Int y^2 P dy/(2 pi^2) = 1.
#pragma once

#include "free_part/log_grid.hpp"
#include "free_part/spacing.hpp"
#include "free_part/wave_amplitude.hpp"
#include "soundshell/history.hpp"

namespace soundshell::free_part {

/// The average over the lifetimes of a history, for any bubble. It takes steps half as long as the
/// rest of the free part, since it alone sees |A|^2 oscillate.
class LifetimeAverage {
 public:
  LifetimeAverage(const History& history, const Spacing& spacing);

  double step() const { return step_; }
  /// P at y = e^(origin + k step()), over a range of k.
  Column power(const WaveAmplitude& shell, Range range, double origin = 0) const;
  /// The mean of T^n, for n >= 2.
  double moment(int n) const;
  /// The limit of y^4 P.
  double plateau(const WaveAmplitude& shell) const;

 private:
  double step_;
  Range taps_;      ///< the ln T that matter, in steps
  Column weights_;  ///< nu T^7/6 times the step
};

/// P(y)/y at y = e^(origin + k step), over a range of k.
ShiftTable velocity_table(const WaveAmplitude& shell, const LifetimeAverage& average,
                          const Spacing& spacing, Range range, double origin);

}  // namespace soundshell::free_part
