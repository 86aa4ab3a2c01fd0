// A nucleation history on the grids of the forced part: the nodes of the integral over the time T,
// Eq. (F46) of docs/derivations/forced.md, and every factor of Eq. (F48) that depends on T.
//
// Lengths and times are in units of rho, Eq. (F37). See history.hpp for N, u and h, and
// correlator.hpp for the rest.
//
//   M_n  the moments of the rate, Eq. (F4). M_3 = -ln h is the mean number of fronts passed
//   C    the mean number of bubbles that reach the earlier point but not the later, Eq. (F6)
//   U    u(T) u(T + t) h(T + t)
#pragma once

#include <vector>

#include "forced_part/correlator.hpp"

namespace soundshell::forced_part {

/// The t and a at which the correlator has fallen by about this many e-folds.
Extent extent_of(const History& history, double efolds);

/// A rectangle of N bar that is not negligible: `age_block` rows from `age` on, at these nodes of
/// T.
struct RateBlock {
  int age;
  IndexRange nodes;
};

struct TimeQuadrature {
  TimeQuadrature(const History& history, const SeparationGrid& grid, const Resolution& resolution);

  int ages_per_step = 0;     ///< epsilon/epsilon_s
  double age_step = 0;       ///< epsilon_s
  std::vector<double> time;  ///< the nodes of T
  /// N bar of Eq. (F47), at [age][T]. The ages start at the first node of the separations.
  Matrix rate{0, 0};
  std::vector<RateBlock> blocks;  ///< the parts of `rate` that matter, by rising age
  /// The grid of t is continued by this many nodes below its first, as far as `least_t` times it.
  int shorter = 0;
  static constexpr double least_t = 0.01;
  Matrix weight{0, 0};    ///< Delta T U, at [T][shorter + time]
  std::vector<int> ends;  ///< the node of T from which that is negligible, at [shorter + time]
  Matrix c0{0, 0};        ///< C_0 of Eq. (F7), at [excess][T]
  Matrix c1{0, 0};        ///< C_1 of Eq. (F7), at [excess][T]
};

}  // namespace soundshell::forced_part
