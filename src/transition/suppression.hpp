// Fewer bubbles nucleate in the plasma that deflagrations and hybrids heat: Eqs. (C29) and (C30) of
// docs/derivations/calibrated.md. No constant here is fitted.
//
//   f   the volume around a bubble in which none can nucleate, over the bubble's own volume
#pragma once

#include <array>

#include "soundshell/history.hpp"
#include "soundshell/profile.hpp"

namespace soundshell {

/// The heated plasma ahead of a bubble's wall, at the nodes of a quadrature.
class HeatedShell {
 public:
  explicit HeatedShell(const Profile& profile);

  /// f of Eq. (C29), if the nucleation rate falls with the temperature as T^(-beta_over_h).
  double excluded_volume(double beta_over_h) const;

  static constexpr int order = 32;
  using Values = std::array<double, order>;

 private:
  Values volumes_{};  ///< in units of the bubble's. They are 0 for a detonation
  Values heating_{};  ///< T/T_N - 1
};

inline double excluded_volume(const Profile& profile, double beta_over_h) {
  return HeatedShell(profile).excluded_volume(beta_over_h);
}

/// The factor by which suppressed nucleation enlarges the mean bubble separation, Eq. (C30).
double enlargement(const History& history, double excluded_volume);

}  // namespace soundshell
