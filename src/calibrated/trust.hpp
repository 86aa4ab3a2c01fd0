// How far the calibrated model can be trusted, and what the published one misses.
#pragma once

#include <string>

#include "soundshell/history.hpp"
#include "soundshell/profile.hpp"

namespace soundshell::calibrated {

/// The model's own error, for one bubble and history.
class Trust {
 public:
  Trust(const Profile& profile, const History& history);

  /// The fluid's spectrum should lie within this factor of the model's, either way, at z = k R_*.
  double band_factor(double z) const;
  /// Empty where there are runs, and else the reasons, as in "alpha is above 1".
  const std::string& extrapolation() const { return extrapolation_; }

 private:
  double variance_ = 0;  ///< of the logarithm of the factor, where the runs resolve z
  std::string extrapolation_;
};

/// How many times quieter a deflagration is in simulations whose walls slow down in the plasma
/// that they heat, which neither model knows of. It is 1 or more.
double deflagration_suppression(const Profile& profile);

/// How many times too high the published model's peak is for neglecting overlap, roughly.
double overlap_excess(const Profile& profile);

}  // namespace soundshell::calibrated
