// The single-shell correlator is a sum over pairs of parallel planes in one bubble.
//
// One plane lies at a depth d = 1 - eta_1, the other a gap delta = eta_1 - eta_2 > 0 deeper, and
// the pair has the weight psi(eta_1) psi(eta_2) deta_1 deta_2 (see stress_panels.hpp). What a pair
// adds to the correlator is smooth in d and in ln delta, however rough the shell is. So the weights
// are gathered once onto a small grid, and no later step sees the shell's edges.
#pragma once

#include <vector>

#include "forced_part/resolution.hpp"
#include "forced_part/stress_panels.hpp"
#include "numerics/log_panels.hpp"
#include "numerics/matrix.hpp"

namespace soundshell::forced_part {

struct PlanePairs {
  std::vector<double> gap;    ///< rising
  std::vector<double> depth;  ///< rising
  Matrix weight;              ///< [gap][depth]
};

/// The panels of delta that serve separations down to `shortest`.
LogPanels gap_panels(const StressPanels& shell, double shortest, const Resolution& resolution);

PlanePairs plane_pairs(const StressPanels& shell, const LogPanels& gaps,
                       const Resolution& resolution);

}  // namespace soundshell::forced_part
