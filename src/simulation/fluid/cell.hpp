// One cell of the bag fluid, in single precision.
//
// Units are those of soundshell/fluid.hpp. Every field is a departure from the resting false
// vacuum, so that a weak transition keeps all its digits:
//   energy    T^00 - 3/4 - eps, with eps = 3 alpha/4
//   S         the momentum density w gamma^2 v
//   released  eps (1 - chi), the vacuum energy that a wall has turned into heat
//   pressure  p - 1/4 + eps
#pragma once

#include <algorithm>
#include <cmath>

#include "numerics/simd.hpp"

namespace soundshell::simulation::fluid {

inline constexpr float rest_energy = 0.75F;

/// The walls at one moment. A cell's vacuum energy is released around its time of arrival.
struct Walls {
  float time = 0;
  float rate = 1;  ///< the inverse of half the time that a wall takes to pass
  float vacuum_energy = 0;

  /// The ramp's slope has no second moment. So it takes from the sound only at fourth order in the
  /// wall's width, at the price of overshooting by 6%.
  SOUNDSHELL_INLINE float released(float arrival) const {
    const float s = std::min(std::max((time - arrival) * rate, -1.0F), 1.0F);
    const float s2 = s * s;
    return vacuum_energy * (0.5F + s * (45.0F / 32 + s2 * (-50.0F / 32 + s2 * (21.0F / 32))));
  }
};

/// The energy that is not the vacuum's, less 3/4. A cell where that is below |S| has no rest frame,
/// and flows as if it were nearly cold and luminal. The conserved fields are never altered.
SOUNDSHELL_INLINE float heat(float energy, float momentum_squared, float released) {
  constexpr float least_energy = 1e-3F;
  constexpr float margin = 1.002F;
  const float least = margin * std::sqrt(momentum_squared) + (least_energy - rest_energy);
  return std::max(energy + released, least);
}

/// 1/(w gamma^2), which turns S into v.
SOUNDSHELL_INLINE float mobility(float heat, float momentum_squared) {
  const float twice = 2 * heat + 2 * rest_energy;
  return 3 / (twice + std::sqrt(twice * twice - 3 * momentum_squared));
}

/// (w - 1)/4, free of cancellation. With `released` it makes up the pressure.
SOUNDSHELL_INLINE float thermal_excess(float heat, float momentum_squared, float mobility) {
  return (heat - momentum_squared * mobility) * (1.0F / 3);
}

struct Flow {
  float mobility;
  float pressure;
  float deficit;  ///< the energy that the cell lacks to have a rest frame
};

SOUNDSHELL_INLINE Flow flow(float energy, float momentum_squared, float released) {
  const float hot = heat(energy, momentum_squared, released);
  const float mobile = mobility(hot, momentum_squared);
  return {mobile, thermal_excess(hot, momentum_squared, mobile) + released,
          hot - (energy + released)};
}

}  // namespace soundshell::simulation::fluid
