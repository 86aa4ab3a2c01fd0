// From the correlator to the spectrum:
//
//   Delta~(k) = q^3 Int dt da r^2 cos(kt) Sum_n (the correlator's term n) j_n(qr)/(qr)^n,
//
// with q = v_f k and r = t + a.
#pragma once

#include <vector>

#include "forced_part/correlator.hpp"
#include "numerics/fourier_filter.hpp"

namespace soundshell::forced_part {

/// Delta~/q^3 at ln q = log_first + i step.
struct SampledSpectrum {
  double log_first;
  double step;
  std::vector<double> single_shell;
  std::vector<double> double_shell;
};

struct Sampling {
  double front;     ///< v_f
  double lowest;    ///< the samples start at this q or a little below
  double highest;   ///< and end a little above this one
  int per_step;     ///< samples in one step of the grid
  double size = 1;  ///< of the largest bubbles that matter, over its usual value
};

SampledSpectrum transform(const Correlator& correlator, const Separations& grid,
                          const FourierFilter& filter, const Sampling& sampling);

}  // namespace soundshell::forced_part
