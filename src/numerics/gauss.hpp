// Gauss-Legendre quadrature of any order.
#pragma once

#include <array>
#include <vector>

namespace soundshell {

inline constexpr int max_gauss_order = 48;

/// Rising nodes on [0, 1], and weights that sum to 1.
struct GaussRule {
  std::vector<double> x;
  std::vector<double> w;
  /// The same, and then nodes at 1/2 without weight, for loops in whole vector registers.
  std::array<double, max_gauss_order> padded_x;
  std::array<double, max_gauss_order> padded_w;
};

const GaussRule& gauss_rule(int order);

template <class Function>
double integrate(const Function& f, double from, double to, int order) {
  const GaussRule& rule = gauss_rule(order);
  double sum = 0;
  for (std::size_t i = 0; i < rule.x.size(); ++i) {
    sum += rule.w[i] * f(from + (to - from) * rule.x[i]);
  }
  return sum * (to - from);
}

}  // namespace soundshell
