// The gravitational waves of the calibrated model at one rate: Eqs. (C17) to (C23) of
// docs/derivations/calibrated.md. sound.hpp defines z, b and t, and k = z/b.
//
// dOmega/dln k is (1 + c^2)^2 r_star^2 times the sum of two parts. The resonant part comes from
// pairs of sound waves whose frequencies add up to k. The tail, which dominates far below the peak,
// comes from the stress that the waves carry along as they travel (arXiv:2308.12943).
#pragma once

#include <memory>
#include <optional>
#include <span>

#include "acoustics/sound_model.hpp"
#include "calibrated/sound.hpp"

namespace soundshell::calibrated {

/// It is immutable. Its lifetime is the given one, or else the H_* tau in which the large scales
/// lose half of their energy.
class GravitationalWaves : public acoustics::WaveSpectrum {
 public:
  /// A `lifetime`, H_* tau, stops the source. The resonant kernel leaves out the tail.
  GravitationalWaves(std::shared_ptr<const DecayingSound> sound, double r_star,
                     std::optional<double> lifetime, Kernel kernel = Kernel::full,
                     double fluid_share = 1);

  void read(std::span<const double> z, FreePoint* points) const override;
  double velocity(double z) const override { return sound_->velocity(z); }

 private:
  std::shared_ptr<const DecayingSound> sound_;
  double log_scale_;
  LogCurve resonant_;
  std::optional<LogCurve> tail_;  ///< the tail over z^3 Q
};

}  // namespace soundshell::calibrated
