// A nucleation history on the grids of the forced part. See history.hpp and correlator.hpp for the
// symbols. Lengths and times here are in units of rho, which makes every history about as long.
//
// T is the time of the earlier point. Both points are unreached with the chance h(T + t) e^-C,
// where
//
//   C = M_3(T) - M_3(T - a/2) - (a/2 - a^2/(4r)) M_2(T - a/2)
//
// counts the bubbles that reach the earlier point alone, and M_n are the history's moments.
#pragma once

#include <vector>

#include "forced_part/correlator.hpp"
#include "numerics/matrix.hpp"
#include "soundshell/history.hpp"

namespace soundshell::forced_part {

/// The t and a by which the correlator has fallen by about `fade` e-folds.
Extent extent_of(const History& history, double fade);

/// Each column is a node of the integral over T.
struct Timeline {
  Timeline(const History& history, const Separations& grid, const Resolution& resolution);

  int ages_per_step = 0;  ///< of the grid
  double age_step = 0;
  int first_age = 0;  ///< row i of `rate` is the age e^((first_age + i) age_step)
  /// N(T - s), smoothed to what the ages resolve.
  Matrix rate{0, 0};
  /// Where all bubbles form at once, each column has one age, a row after that of the last column.
  /// These are their values. Otherwise it is empty.
  AlignedVector burst;
  /// The rows of `rate` that are not 0, for each lane of columns.
  std::vector<std::pair<int, int>> ages;
  Matrix later{0, 0};        ///< [time]: the node's weight times u(T) u(T + t) h(T + t)
  std::vector<int> ends;     ///< [time]: `later` is negligible from this column on
  Matrix cost{0, 0};         ///< [excess]: C is this,
  Matrix cost_over_r{0, 0};  ///< plus this over r
};

}  // namespace soundshell::forced_part
