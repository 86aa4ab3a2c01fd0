// A shell's stress as polynomials on panels.
//
//   eta    xi/v_f, the radius in units of the front's
//   depth  1 - eta, which keeps its precision in a thin shell
//   tau    the stress, divided by `StressPanels::scale`
//   psi    tau eta - 3 eta Int_eta^1 tau/eta' deta'
//
// Summed over the plane at x = eta, the anisotropic stress of a unit bubble has the slope
// -2 pi psi. The planes of negative eta are the depths from 1 to 2, where psi is odd.
#pragma once

#include <vector>

#include "forced_part/resolution.hpp"
#include "soundshell/stress.hpp"

namespace soundshell::forced_part {

/// A Legendre series over the depths from `start` to `start + width`.
struct Panel {
  double start;
  double width;
  std::vector<double> series;
};

struct StressPanels {
  double scale;               ///< about the largest stress; the spectrum goes as its square
  std::vector<Panel> stress;  ///< tau eta, from the front inward
  std::vector<Panel> slope;   ///< psi, over all depths from 0 to 2
  double radius;              ///< the mean eta of the stress
  double thickness;           ///< (Int tau eta)^2/Int (tau eta)^2
  double contrast;            ///< the largest stress over the typical one
  double misfit;              ///< what is left unresolved, where the panels ran out; else 0
};

/// Throws InputError unless the edges rise within [0, 1] and tau is set.
void check_stress(const Stress& stress);

StressPanels fit_shell(const Stress& stress, const Resolution& resolution);

}  // namespace soundshell::forced_part
