// The stress correlator of one bubble, as weights on a logarithmic grid of its age.
//
// s is the bubble's age at the earlier of two points; see correlator.hpp for the rest. The
// correlator has kinks in s, but a history weighs it with a function that is smooth in ln s. So it
// is gathered onto the ages e^(n step), where a plain sum stands for Int ds. It is homogeneous in
// (s, t, a): one table at a = 1 serves every point of the grid in the direction t/a, times a^4.
#pragma once

#include <vector>

#include "forced_part/plane_pairs.hpp"
#include "forced_part/stress_panels.hpp"
#include "numerics/matrix.hpp"

namespace soundshell::forced_part {

/// The nodes that share a weight which lies between them.
inline constexpr int age_stencil = 10;

class AgeWeights {
 public:
  /// It serves ages up to `oldest`, and t up to as much, in units of a.
  AgeWeights(const StressPanels& shell, const PlanePairs& pairs, double step, double oldest,
             const Resolution& resolution);

  /// The n of column 0 in every table. No younger bubble reaches both points.
  int first() const { return first_; }

  /// Fills the first `count` columns. Rows 0 to 2 get the single shell's sums of 1, mu^2 and mu^4,
  /// and row 3 gets b_x of anisotropy.hpp.
  void fill(double t, int count, Matrix& weights);

  /// Sets row 3 to the product b_x b_y, times a^7. Bubbles of one age need it: the kinks of both
  /// factors then count, and a product of their weights misses a little.
  void fill_product(double t, int count, Matrix& weights) const;

  /// Row m is s^3 omega_m(1/s). Their mix is b_y, in any direction.
  const Matrix& earlier() const { return earlier_; }

 private:
  void fill_single(double t, int count, Matrix& weights);

  const StressPanels& shell_;
  double step_;
  int first_;
  std::vector<double> depth_;
  int first_pair_;
  Matrix pairs_;              // [depth][i], at 1/delta = e^((first_pair + i) step)
  Matrix gathered_;           // scratch
  Matrix later_;              // scratch
  Matrix edge_;               // [m][d]: what a pair adds near the last age at which it counts
  std::vector<double> age_;   // e^((first_pair + i) step)
  std::vector<double> lead_;  // z = 2/delta - 1, evenly in ln z
  Matrix anisotropy_;         // [m][i]: the weights of (1 + z)^3 omega_m dz there
  Matrix earlier_;
};

}  // namespace soundshell::forced_part
