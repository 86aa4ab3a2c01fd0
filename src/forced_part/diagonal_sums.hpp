// The sums over the time and the ages in Eq. (F48) of docs/derivations/forced.md. The weights of
// the ages come from ages.hpp, and those of the time from time_quadrature.hpp. See correlator.hpp
// for the symbols; the unit of length and time is rho.
//
// One table of age weights serves a diagonal of the grid, on which t/a is constant. The vector
// lanes run over a bundle of diagonals, and so over t at a fixed excess.
#pragma once

#include <array>

#include "forced_part/ages.hpp"
#include "forced_part/time_quadrature.hpp"

namespace soundshell::forced_part {

/// Rising diagonals. A diagonal is named by the index of t minus that of a.
using Bundle = std::array<int, lanes>;

/// The values of t/a on these diagonals, for a grid with this step.
PerLane t_over_a(const Bundle& bundle, double step);

class DiagonalSums {
 public:
  /// The shell, the grid and the quadrature must outlive this object.
  DiagonalSums(const StressPanels& shell, const SeparationGrid& grid, const TimeQuadrature& times,
               const Resolution& resolution, bool simultaneous);

  /// Sets terms[n][excess][lane] to S_0, S_1, S_2 and D, for these excesses. Each t must be one at
  /// which the quadrature has weights.
  void sum(const Bundle& bundle, IndexRange excesses, std::array<Matrix, 4>& terms);

 private:
  /// The rows of the rate start at the first excess, and the weights are in units of the excess. So
  /// this is the row of the rate that belongs to row 0 of the weights.
  int shift(int excess) const { return first_age_ + times_.ages_per_step * excess; }

  const SeparationGrid& grid_;
  const TimeQuadrature& times_;
  int first_age_;
  double oldest_;    // bounds both the ages and t, in units of the excess
  bool as_product_;  // whether w_x stands for the product b_x b_y
  SingleShellAges single_ages_;
  AnisotropyAges double_ages_;
  Matrix earlier_;  // the four terms of b_y summed over the ages, at [4 excess + m][T]
};

}  // namespace soundshell::forced_part
