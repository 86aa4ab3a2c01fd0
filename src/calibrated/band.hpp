// The error band of the calibrated model, Eq. (C24) of docs/derivations/calibrated.md, and fits to
// two effects that the models miss, which docs/validation/calibrated.md describes.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "numerics/memo.hpp"
#include "soundshell/heating.hpp"
#include "soundshell/history.hpp"
#include "soundshell/profile.hpp"

namespace soundshell::calibrated {

struct DecayingSound;

/// The range of z = k R_* that the simulations of the fluid resolve.
inline constexpr double lowest_z = 0.13;
inline constexpr double highest_z = 11;

/// The model's own error, for one bubble and history.
class ErrorBand {
 public:
  ErrorBand(const Profile& profile, const History& history,
            const std::optional<Heating>& heating = {});

  /// The fluid's spectrum should lie within this factor of the model's, either way, at z = k R_*.
  double band_factor(double z) const;
  /// Why the band's factor is at least 10% larger than among the runs, as in "alpha is above 10".
  /// It is empty if the factor has grown less.
  const std::string& extrapolation() const { return extrapolation_; }

 private:
  double variance_ = 0;  ///< of the logarithm of the factor, where the runs resolve z
  std::string extrapolation_;
};

/// The same factor for the templates of turbulence and of the walls' collisions.
double template_band_factor(double z);

/// How many times lower the calibrated model's spectrum is if the walls slow down in heated plasma,
/// at a fixed bubble separation. Both factors are 1 where the walls hardly slow down.
struct Suppression {
  double peak = 1;
  double above_peak = 1;  ///< at three times the frequency of the unsuppressed peak
};

/// The suppression for one bubble. It keeps the sound, which does not depend on the separation,
/// and its copies share that.
class DeflagrationSuppression {
 public:
  explicit DeflagrationSuppression(const Profile& profile) : profile_(profile) {}

  Suppression operator()(double psi, double r_star) const;

 private:
  using Sounds = Memo<double, DecayingSound, 2>;  ///< by the slowing of the walls
  Profile profile_;
  std::shared_ptr<const Sounds> sounds_ = std::make_shared<Sounds>();
};

/// How many times too high the published model's peak is for neglecting overlap, roughly.
double overlap_excess(const Profile& profile);

}  // namespace soundshell::calibrated
