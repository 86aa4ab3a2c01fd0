// The gravitational waves that resonant pairs of decaying sound waves emit: Eqs. (C17) and (C18) of
// docs/derivations/calibrated.md.
//
//   z     k R_* of the gravitational wave
//   p, q  the wavenumbers of the two sound waves over z, with p + q = 1/c
//   E     the rate of emission
#pragma once

#include "calibrated/resolution.hpp"
#include "numerics/log_curve.hpp"
#include "numerics/vector_math.hpp"

namespace soundshell::calibrated {

/// S_1(x) = 1 - e^(-x^2), without loss of digits at small x.
SOUNDSHELL_INLINE double onset(double x) {
  return -vector_expm1(-x * x);
}

/// The nodes of the integral over time in Eq. (C18).
struct EmissionTimes {
  AlignedVector weight;       ///< dt/(a^2 b)
  AlignedVector damping;      ///< eta
  AlignedVector phase_per_z;  ///< k t/theta_0 over z
};

/// Eq. (C18) on a grid in z. `velocity` is D_0, and `c` the sound speed.
AlignedVector resonant_emission(const LogCurve& velocity, double c, const LogGrid& z,
                                const EmissionTimes& times, const Resolution& resolution);

}  // namespace soundshell::calibrated
