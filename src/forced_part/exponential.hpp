// The correlator for a nucleation rate that grows as e^t. See correlator.hpp for the units.
#pragma once

#include <array>

#include "forced_part/correlator.hpp"
#include "forced_part/plane_pairs.hpp"
#include "numerics/simd.hpp"

namespace soundshell::forced_part {

/// Past this age, s^8 e^-s is under 1e-13 of its peak.
inline constexpr double oldest = 52;

/// The single shell needs the powers of the age from s^0 to s^8.
inline constexpr int powers = 9;

/// Int_0^x ds s^j e^-s/j! for every power j.
SOUNDSHELL_INLINE std::array<double, powers> incomplete_gammas(double x) {
  std::array<double, powers> term;
  term[0] = vector_exp(-x);
  double sum = term[0];
#pragma GCC unroll 8
  for (int j = 1; j < powers; ++j) {
    term[j] = term[j - 1] * (x * (1.0 / j));
    sum += term[j];
  }
  const double small = x < 2 ? x : 2;
  double series = 1;
#pragma GCC unroll 16
  for (int j = powers + 15; j > powers; --j) series = 1 + series * (small * (1.0 / j));
  std::array<double, powers> gamma;
  gamma[powers - 1] = x < 2 ? series * term[powers - 1] * x * (1.0 / powers) : 1 - sum;
#pragma GCC unroll 8
  for (int j = powers - 1; j > 0; --j) gamma[j - 1] = gamma[j] + term[j];
  return gamma;
}

/// Z_n = Sum_pairs weight Int ds s^2 (s + t)^2 e^-s z^(2n) for n = 0, 1, 2, at [time][excess].
/// A pair of planes in a bubble of age s at the earlier point lies z = (1 - d) t + delta s apart,
/// and counts while z < r. `panel` is the number of gaps in a panel.
std::array<Matrix, 3> distance_moments(const PlanePairs& pairs, int panel, const Separations& grid,
                                       double radius);

}  // namespace soundshell::forced_part
