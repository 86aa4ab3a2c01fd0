// The velocity spectrum of the sound from many bubbles (arXiv:1909.10040, section 4): Eqs. (S6) and
// (S27) of docs/derivations/free.md.
//
//   T      the lifetime of a bubble, in units of rho/beta
//   nu(T)  its distribution, which the History gives
//   x      z/z_0, with z = k R_* and z_0 = (8 pi)^(1/3) vw/xi_front
//   P(x)   (1/6) Int dT nu(T) T^6 |A(x T)|^2, normalised so that Int x^2 P dx = 2 pi^2
#pragma once

#include <span>

#include "acoustics/resolution.hpp"
#include "acoustics/wave_amplitude.hpp"
#include "soundshell/history.hpp"

namespace soundshell::acoustics {

/// The average over the lifetimes of one history, for any bubble.
class LifetimeAverage {
 public:
  /// It takes this many steps in one of the Resolution, because only it sees |A|^2 oscillate.
  static constexpr int refinement = 2;

  LifetimeAverage(const History& history, const Resolution& resolution);

  /// It holds the lifetimes of every history.
  static IndexRange widest(const Resolution& resolution);

  double step() const { return lifetimes_.step; }
  /// The lifetimes that matter. They are a range of the lattice T = e^(k step()).
  const LogGrid& lifetimes() const { return lifetimes_; }
  /// nu T^7/6 times the step, at each of those lifetimes.
  const AlignedVector& weights() const { return weights_; }
  /// P at x = e^(origin + k step()), over a range of k.
  AlignedVector power(const WaveAmplitude& shell, IndexRange range, double origin = 0) const;
  /// The mean of T^n, for n >= 2.
  double moment(int n) const;
  /// The limit of x^4 P at large x.
  double plateau(const WaveAmplitude& shell) const { return shell.plateau() * moment(2) / 6; }

 private:
  LogGrid lifetimes_;
  AlignedVector weights_;
};

/// Sum_j weights[j] values[i + j], for i below `count`. Values past the end count as 0.
AlignedVector correlate(AlignedVector values, std::span<const double> weights, int count);

}  // namespace soundshell::acoustics
