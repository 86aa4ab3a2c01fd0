// The velocity spectrum D_0 that overlapping shells leave, before it decays: Eqs. (C13) and (C28)
// of docs/derivations/calibrated.md. sound.hpp defines the symbols.
#pragma once

#include <vector>

#include "calibrated/decay.hpp"
#include "calibrated/heating.hpp"
#include "calibrated/shells.hpp"

namespace soundshell::calibrated {

/// D_0 of Eq. (C13), and the error of its logarithm.
struct InitialSpectrum {
  LogCurve curve;
  LogGrid z;
  std::vector<double> errors;  ///< of the overlap factor, on the grid
  double limit_error;          ///< of the extrapolation to large z
  Resolution resolution;
  TabulatedRange range;
  double size;  ///< the mean size l of the bubbles, Eq. (C15)

  double error_at(double log_z) const;
};

/// 1 in the middle of the hybrids' range of wall speeds, and 0 far from it.
double among_hybrids(const Profile& profile);

InitialSpectrum initial_spectrum(const Profile& profile, const History& history,
                                 const OverlappedShells& shells, const Constants& constants,
                                 double slowing);
/// The same, for a bubble that is used only once.
InitialSpectrum initial_spectrum(const Profile& profile, const History& history, double rtol,
                                 const Constants& constants, const Response& response);

}  // namespace soundshell::calibrated
