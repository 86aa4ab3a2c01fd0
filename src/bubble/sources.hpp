// The gravitational waves of one kind of bubble, in its own units: before the rate of the
// transition and the redshift scale them.
//
// The walls keep the share wall_fraction of the released energy. The fluid is solved with the rest,
// alpha_f = (1 - wall_fraction) alpha, whereas Gamma = w/e depends on the whole alpha.
#pragma once

#include <optional>

#include "calibrated/band.hpp"
#include "calibrated/shells.hpp"
#include "soundshell/forced.hpp"
#include "soundshell/free.hpp"
#include "transition/transition.hpp"

namespace soundshell {

/// The flow around a bubble, with the work on it that serves every rate of the transition.
struct SolvedFlow {
  explicit SolvedFlow(const Profile& solved)
      : profile(solved), shells(solved), suppression(solved) {}

  Profile profile;
  calibrated::Shells shells;
  calibrated::DeflagrationSuppression suppression;
};

struct Sources {
  explicit Sources(const SpectrumOptions& options);
  /// For less work, from the solution of `fluid_options(options)`.
  Sources(const SpectrumOptions& options, const SolvedFlow& flow);

  /// The sound if psi had its typical value. The band needs it where psi is not known.
  Sound typical_sound() const;

  Transition transition;
  Profile profile;
  double fluid_share;  ///< the true Gamma divided by the profile's
  bool has_fluid;      ///< false if the walls keep all the energy
  /// The calibrated model has no forced part. Its sound radiates from the first collisions on, so a
  /// forced part would count the same shells twice.
  std::optional<ForcedSpectrum> forced;
  SoundSettings settings;
  std::optional<calibrated::OverlappedShells> overlapped;  ///< in the calibrated model
  Sound sound;
  std::optional<calibrated::ErrorBand> error_band;  ///< if the model estimates its own error
  calibrated::DeflagrationSuppression suppression;  ///< for the warning about heating

 private:
  Sources(const SpectrumOptions& options, const Transition& solved);
  Sources(const SpectrumOptions& options, Transition solved, const SolvedFlow& flow);
  Sound sound_with(const SoundSettings& chosen) const;
};

}  // namespace soundshell
