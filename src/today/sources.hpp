// What one bubble radiates, in its own units: before the rate and the epoch scale it.
//
// The walls keep the share wall_fraction of the released energy. The fluid is solved with the rest,
// alpha_f = (1 - wall_fraction) alpha, and Gamma = w/e keeps the whole alpha.
#pragma once

#include <memory>
#include <optional>

#include "calibrated/trust.hpp"
#include "numerics/memo.hpp"
#include "soundshell/forced.hpp"
#include "soundshell/free.hpp"
#include "soundshell/spectrum.hpp"

namespace soundshell {

/// The bubble that the fluid sees: with the wall's speed that `psi` gives, and with alpha_f.
ProfileOptions fluid_options(const SpectrumOptions& options);

struct Sources {
  Sources(Profile fluid, const SpectrumOptions& options);

  Profile profile;
  double alpha;        ///< the whole strength
  double fluid_share;  ///< the true Gamma over the profile's
  bool has_fluid;      ///< false if the walls keep everything
  History history;
  /// The calibrated model has none: its sound radiates from the first collisions on, so the forced
  /// part would count the same shells twice.
  std::optional<ForcedSpectrum> forced;
  Sound sound;
  std::optional<calibrated::Trust> trust;  ///< if the model knows its own error
};

struct Bubble::Solved {
  explicit Solved(const SpectrumOptions& given);

  /// The sources that these checked options ask for.
  std::shared_ptr<const Sources> sources(const SpectrumOptions& asked) const;

  SpectrumOptions options;
  Profile profile;

 private:
  /// The options, without those that Sources does not read.
  struct Key {
    explicit Key(const SpectrumOptions& asked);
    bool operator==(const Key& other) const;
    SpectrumOptions options;
  };
  Memo<Key, Sources> sources_;
};

}  // namespace soundshell
