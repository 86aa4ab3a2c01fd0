// The part of Eq. (S27) of docs/derivations/free.md that does not depend on the history.
// lifetime_average.hpp defines the symbols.
#pragma once

#include "acoustics/lifetime_average.hpp"

namespace soundshell::acoustics {

/// |A|^2 of one bubble, wherever the lifetimes of any history may need it.
class KeptPower {
 public:
  /// The grid has the step of the Resolution.
  KeptPower(const WaveAmplitude& shell, const Resolution& resolution, const LogGrid& x);

  /// P on that grid.
  AlignedVector operator()(const LifetimeAverage& average) const;

 private:
  int count_;
  IndexRange lifetimes_;
  AlignedVector power_;
};

}  // namespace soundshell::acoustics
