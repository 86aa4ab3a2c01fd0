// The gravitational waves of the calibrated model's sound, at one rate.
//
// Times are in units of rho/beta, in which the Hubble time is B = b/r_star, b = (8 pi)^(1/3) vw.
// The source has the weight w = 1/(1 + t/B) from t = 0 until it is stopped, if it is. With
// k = z/b, ramp(x) = 1 - e^(-x^2) and Gamma = 1 + c^2, dOmega/dln k is Gamma^2 r_star^2 times
//
//   resonant = (1/b) Int dt w^2 ramp(k t/onset_phase)^2 E(z, t)
//   E        = 3 pi/(16 c z) Int_-1^1 dd [(1/c^2 - 1)(1 - d^2)/4]^2 D(pz, t) D(qz, t)/(pq)^4
//
// from the pairs of sound waves that resonate, with p, q = (1/c +- d)/2, plus
//
//   tail     = tail_weight 2/(5 b^2) z^3 Q(z) |Int dt e^(ik't) w ramp(t) a|^2
//   Q        = Int dln p D_0(p)^2 p^2/(p^2 + z^2)^(5/2),    a^2 = Q(0) at the time t over its first
//
// from the stress that the waves carry along as they stream, in the limit z << p where it matters
// (arXiv:2308.12943). k'^-2 is the mean of (k (1 + c mu))^-2 over directions, by (1 - mu^2)^2.
#pragma once

#include <optional>
#include <span>

#include "calibrated/log_curve.hpp"
#include "calibrated/sound.hpp"
#include "soundshell/choices.hpp"
#include "soundshell/free.hpp"

namespace soundshell::calibrated {

/// It is immutable.
class Waves {
 public:
  /// A `lifetime`, H_* tau, stops the source. The resonant kernel leaves out the tail.
  Waves(Sound sound, double r_star, std::optional<double> lifetime, Kernel kernel = Kernel::full);

  /// dOmega/dln k at production, at any z > 0.
  FreePoint operator()(double z) const;
  /// The same values at many z, which have been checked.
  void read(std::span<const double> z, FreePoint* points) const;
  double velocity(double z) const { return sound_.velocity(z); }
  double rms_velocity() const { return sound_.rms_velocity(); }
  /// The given lifetime, or else the H_* tau in which the large scales lose half of their energy.
  double lifetime() const { return lifetime_; }

 private:
  Sound sound_;
  double lifetime_;
  double log_scale_;
  LogCurve resonant_;
  std::optional<LogCurve> streaming_;  ///< the tail over z^3 Q
};

}  // namespace soundshell::calibrated
