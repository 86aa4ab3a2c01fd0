#include "numerics/lagrange.hpp"

#include <algorithm>
#include <utility>

#include "numerics/pack.hpp"

namespace soundshell {
namespace {

constexpr int nodes = 8;
constexpr double middle = (nodes - 1) / 2.0;

/// [p][i] is the coefficient of (x - middle)^p in the weight of the node i.
constexpr auto basis = [] {
  std::array<std::array<double, nodes>, nodes> table{};
  for (int i = 0; i < nodes; ++i) {
    table[0][i] = 1;
    for (int j = 0; j < nodes; ++j) {
      for (int p = nodes - 1; p >= 0 && j != i; --p) {
        table[p][i] = ((p > 0 ? table[p - 1][i] : 0) + (middle - j) * table[p][i]) / (i - j);
      }
    }
  }
  return table;
}();

SOUNDSHELL_VECTORISED double evaluate(const double* values, double x) {
  using Weights = Pack<nodes>;
  const double t = x - middle;
  const double t2 = t * t;
  const auto line = [&](int p) __attribute__((always_inline)) {
    return Weights::load(basis[p].data()) + t * Weights::load(basis[p + 1].data());
  };
  const Weights weights = (line(0) + t2 * line(2)) + t2 * t2 * (line(4) + t2 * line(6));
  // The weights sum to 1 only to rounding error, so they multiply the differences from one value.
  return values[3] + (weights * (-values[3] + Weights::load(values))).sum();
}

}  // namespace

double interpolate(std::span<const double> values, double position) {
  const int first =
      std::clamp(static_cast<int>(position) - 3, 0, static_cast<int>(values.size()) - nodes);
  return evaluate(&values[first], position - first);
}

LagrangeBasis::LagrangeBasis(std::vector<double> given) : nodes_(std::move(given)) {
  for (const double node : nodes_) {
    double product = 1;
    for (const double other : nodes_) product *= other == node ? 1 : node - other;
    scales_.push_back(1 / product);
  }
}

void LagrangeBasis::add_weights(double x, double factor, double* sums) const {
  if (const auto node = std::ranges::find(nodes_, x); node != nodes_.end()) {
    sums[node - nodes_.begin()] += factor;
    return;
  }
  for (const double node : nodes_) factor *= x - node;
  for (std::size_t i = 0; i < nodes_.size(); ++i) sums[i] += factor * scales_[i] / (x - nodes_[i]);
}

}  // namespace soundshell
