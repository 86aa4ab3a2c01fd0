// A factor that treats the two parts of a Pack differently, without a branch.
#pragma once

#include <algorithm>
#include <array>

#include "numerics/pack.hpp"

namespace soundshell {

/// A Pack whose elements are 0 before the index `first` and 1 from it on. That index may lie
/// outside the Pack.
template <class Doubles>
SOUNDSHELL_INLINE Doubles ones_from(int first) {
  static_assert(Doubles::size <= lanes);
  static constexpr std::array<double, 2UL * lanes> step{0, 0, 0, 0, 0, 0, 0, 0,
                                                        1, 1, 1, 1, 1, 1, 1, 1};
  return Doubles::load(&step[lanes - std::clamp(first, 0, lanes)]);
}

}  // namespace soundshell
