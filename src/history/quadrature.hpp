// Integrals over the time at which the bubbles nucleate. See history.hpp for the symbols.
#pragma once

#include <span>
#include <vector>

#include "numerics/aligned.hpp"

namespace soundshell::history {

/// A Gauss rule on each of the panels between some times.
struct Quadrature {
  /// The cuts may be in any order.
  Quadrature(std::vector<double> cuts, int order);

  /// The integral of f h^`power`, from the values of f and of M_3 at the nodes.
  double integral(std::span<const double> f, std::span<const double> m3, double power = 1) const;

  UnsetVector times;
  UnsetVector weights;
};

}  // namespace soundshell::history
