// Every grid of the forced spectrum, at one level of refinement.
#pragma once

#include "numerics/fourier_filter.hpp"
#include "soundshell/history.hpp"

namespace soundshell::forced_part {

struct Resolution {
  double shell_tolerance;  ///< the rms misfit of a panel's polynomial, relative to the shell
  int shell_order;         ///< coefficients of that polynomial, and Gauss nodes across a panel
  int depth_order;         ///< nodes in each panel of depth
  double front_depth;      ///< of the first such panel, in thicknesses of the shell
  int gap_order;           ///< nodes in each panel of the gap between two depths
  double gap_ratio;        ///< the ratio of such a panel's ends
  double cross_ratio;      ///< the same, for gaps that reach across the bubble
  double step;             ///< of the logarithmic grid of separations
  double filter_width;     ///< of the Fourier filter's edge, in the frequency conjugate to ln r
  double smallest_phase;   ///< the shortest separation, times the largest k
  double fade;             ///< the e-folds by which the correlator has fallen where the grid ends
  double least_error;      ///< what the error can be even where the level below agrees
  int ages = 2;            ///< of a bubble, in a step; the exponential rate needs none
  int burst_ages = 2;      ///< the same, where a short burst of nucleation leaves kinks
};

/// Level 0 is quick. Each of the others has a fifth or less of the errors of the one below.
inline constexpr int levels = 5;

const Resolution& resolution_at(int level, const History& history);
const FourierFilter& filter_at(int level, const History& history);

/// The coarsest level above 0 that usually meets rtol.
int first_level(double rtol);

}  // namespace soundshell::forced_part
