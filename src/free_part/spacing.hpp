// How one tolerance sets every grid of the free spectrum.
#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>

#include "soundshell/choices.hpp"

namespace soundshell::free_part {

/// Nothing here depends on the bubble, so results are smooth in its parameters.
struct Spacing {
  double step;          ///< of the grid in ln z
  double inner_step;    ///< of the sums that make the marginals
  int phases;           ///< the points of a ShiftTable to each step; even
  double truncation;    ///< the share of an integral that a tail which is cut off may hold
  int straight_phases;  ///< as `phases`, for a StraightTable
  int kernel_phases;    ///< as `phases`, for the time integral G, which is smoother
  /// The integrals over pairs take `nodes_per_period` nodes to every `period` steps of the grid.
  int period;
  int nodes_per_period;
  double innermost;  ///< within this relative distance of the resonance, a marginal is constant
  /// The factor by which the pairs reach past the peak of P. Each unit of ln p holds p^5 of the
  /// integrals below that peak, and p^-5 above it. Shorter lives than the exponential's raise it.
  double pair_margin;

  bool operator==(const Spacing&) const = default;
};

inline Spacing spacing_for(double rtol, Nucleation nucleation) {
  // A sum with step h errs by the integrand's Fourier transform at the band 2 pi/h. In ln k, that
  // of P falls as e^(-pi t/2) for exponential nucleation and as e^(-pi t/6) for simultaneous
  // nucleation. The grid must also follow the onset of the ripples. The numbers are measured.
  constexpr double coarsest = 1e-2;
  const double e_folds = -std::log(std::min(rtol, coarsest));
  const bool exponential = nucleation == Nucleation::exponential;
  const double band = 10 + e_folds * ((exponential ? 4 : 5.7) + 0.2 * e_folds);
  const double inner_band = 5.6 + e_folds * (exponential ? 0.93 : 2.15);
  const double step = 2 * std::numbers::pi / band;
  const double truncation = 0.01 * std::exp(-e_folds);
  const double cubic_step = 0.7 * std::pow(truncation, 0.25);  // follows k^-5 that closely
  const auto per_step = [&](double fine) { return static_cast<int>(std::ceil(step / fine)); };
  const int period = rtol > 5e-4 ? 3 : 4;
  return {.step = step,
          .inner_step = 2 * std::numbers::pi / inner_band,
          .phases = 2 * per_step(2 * cubic_step),
          .truncation = truncation,
          .straight_phases = per_step(3 * std::sqrt(truncation)),
          .kernel_phases = per_step(2 * cubic_step),
          .period = period,
          .nodes_per_period = period - 1,
          .innermost = 3 * std::sqrt(truncation),
          .pair_margin = (exponential ? 0.6 : 1.2) * std::pow(truncation, -0.2)};
}

}  // namespace soundshell::free_part
