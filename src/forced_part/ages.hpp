// Weights for the integral over a bubble's age s, Eq. (F38) of docs/derivations/forced.md.
//
// The functions f_n, b_x and b_y of one bubble have kinks in s, but the nucleation rate that
// multiplies them is smooth in ln s. So each is turned into weights at the ages s_i = e^(i step),
// and the integral over s becomes a plain sum. Lengths and times here are in units of the excess,
// so a = 1 and r = 1 + t. See correlator.hpp and plane_pairs.hpp for the other symbols.
//
// The weights are made for `lanes` values of t at once, and the vector lanes run over t.
#pragma once

#include <array>
#include <cmath>
#include <vector>

#include "forced_part/formulas.hpp"
#include "forced_part/plane_pairs.hpp"
#include "forced_part/stencil.hpp"
#include "forced_part/stress_panels.hpp"
#include "numerics/matrix.hpp"

namespace soundshell::forced_part {

/// The number of nodes over which Eq. (F39) spreads a weight, and half of it.
inline constexpr int age_stencil = 10;
inline constexpr int half_stencil = age_stencil / 2;

/// The number of ages that the sums over the time take at once.
inline constexpr int age_block = 4;

/// The index of the last node e^(i step) that is not above x.
inline int node_below(double x, double step) {
  return floor_index(std::log(x) / step);
}

/// The index i of row 0 in every table of weights. A bubble younger than 1/2 cannot reach both
/// points. The stencil needs a margin below that, and so does a sum that starts at a whole block.
inline int first_age(double step) {
  return node_below(0.5, step) - age_stencil - (age_block - 1);
}

/// One number for each vector lane.
using PerLane = std::array<double, lanes>;

/// A table of weights has a row for each age. The row holds w_0, w_1, w_2 and w_x, each for every
/// lane, so w_x starts at this column.
inline constexpr int w_x_column = even_count * lanes;
inline constexpr int weight_columns = w_x_column + lanes;

/// The weights w_n of the single shell, Eqs. (F40) to (F44).
class SingleShellAges {
 public:
  /// Both the ages and t can then be as large as `oldest`.
  SingleShellAges(const PlanePairs& pairs, double mean_radius, double step, double oldest);

  /// Sets w_0, w_1 and w_2 in the first `count` rows. The values of t must rise.
  void fill(const PerLane& t, int count, Matrix& weights);

 private:
  double mean_radius_;
  double step_;
  int first_;  // the index of the first node in the tables of sigma
  std::vector<double> depth_;
  Matrix pairs_;        // W bar of Eq. (F40), at [depth][node of 1/delta]
  Matrix by_last_age_;  // G of Eq. (F41), at [node of sigma][m, lane]
  Matrix later_;        // Pi of Eq. (F43), at [node of sigma][coefficient, lane]
  Matrix nearby_;       // the factors of G in Eq. (F42), at [m][l + 4]
  AlignedVector age_;   // the nodes themselves
};

/// The weights w_x and w_y of the double shell, Eq. (F45).
class AnisotropyAges {
 public:
  /// Both the ages and t can then be as large as `oldest`. The shell must outlive this object.
  AnisotropyAges(const StressPanels& shell, double step, double oldest,
                 const Resolution& resolution);

  /// Sets w_x in the first `count` rows.
  void fill_later(const PerLane& t, int count, Matrix& weights) const;
  /// Sets it to the weights of the product b_x b_y, for bubbles that all have one age.
  void fill_product(const PerLane& t, int count, Matrix& weights) const;
  /// Column m has the weights of s^3 omega_m(1/s). Eq. (F23) mixes them into those of b_y.
  const Matrix& earlier() const { return earlier_; }

 private:
  using Mixes = std::array<std::array<double, omega_count>, lanes>;

  /// Eq. (F45) with the factor mixes[lane][m] for omega_m, into the columns from `column` on.
  void spread_over_ages(const PerLane& t, const Mixes& mixes, int count, Matrix& weights,
                        int column) const;

  const StressPanels& shell_;
  double step_;
  LogGrid zeta_;
  Matrix at_zeta_;  // the weights of (1 + zeta)^3 omega_m dzeta, at [m][node of zeta]
  Matrix earlier_;
};

}  // namespace soundshell::forced_part
