// What one bubble radiates, in its own units: before the rate and the epoch scale it.
#pragma once

#include <memory>

#include "numerics/memo.hpp"
#include "soundshell/forced.hpp"
#include "soundshell/free.hpp"
#include "soundshell/spectrum.hpp"

namespace soundshell {

struct Sources {
  Profile profile;
  ForcedSpectrum forced;
};

struct Bubble::Solved {
  explicit Solved(const SpectrumOptions& given);

  /// The sources that these checked options ask for.
  std::shared_ptr<const Sources> sources(const SpectrumOptions& asked) const;

  SpectrumOptions options;
  Profile profile;

 private:
  struct Key {
    SpectrumOptions options;
    bool operator==(const Key& other) const;
  };
  Memo<Key, Sources> sources_;
};

}  // namespace soundshell
