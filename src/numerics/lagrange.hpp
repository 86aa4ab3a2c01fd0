// Polynomial interpolation by Lagrange's formula.
#pragma once

#include <array>
#include <span>
#include <vector>

namespace soundshell {

/// The weights of the nodes 0 to Count - 1 at x. They are best with x between the middle two.
template <int Count>
std::array<double, Count> lagrange_weights(double x) {
  static constexpr auto scale = [] {
    std::array<double, Count> all{};
    for (int i = 0; i < Count; ++i) {
      double product = 1;
      for (int j = 0; j < Count; ++j) product *= j == i ? 1 : i - j;
      all[i] = 1 / product;
    }
    return all;
  }();
  std::array<double, Count> weights = scale;
  double below = 1;
  double above = 1;
  for (int i = 0; i < Count; ++i) {
    weights[i] *= below;
    weights[Count - 1 - i] *= above;
    below *= x - i;
    above *= x - (Count - 1 - i);
  }
  return weights;
}

/// Interpolates evenly spaced values, of which there are at least eight, by the polynomial through
/// the eight that are nearest to a position. The position is an index into the values.
double interpolate(std::span<const double> values, double position);

/// The same weights for any distinct nodes.
class LagrangeBasis {
 public:
  explicit LagrangeBasis(std::vector<double> given = {});

  /// Adds `factor` times the weight of each node at x to `sums`.
  void add_weights(double x, double factor, double* sums) const;

 private:
  std::vector<double> nodes_;
  std::vector<double> scales_;
};

}  // namespace soundshell
