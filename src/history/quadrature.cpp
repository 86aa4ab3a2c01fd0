#include "history/quadrature.hpp"

#include <algorithm>

#include "numerics/gauss.hpp"
#include "numerics/vector_math.hpp"

namespace soundshell::history {
namespace {

SOUNDSHELL_VECTORISED double weighted_sum(std::span<const double> weights, const double* f,
                                          const double* m3, double power) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (std::size_t i = 0; i < weights.size(); ++i) {
    sum += weights[i] * f[i] * vector_exp(-power * m3[i]);
  }
  return sum;
}

}  // namespace

Quadrature::Quadrature(std::vector<double> cuts, int order)
    : times(cuts.empty() ? 0 : order * (cuts.size() - 1)), weights(times.size()) {
  std::ranges::sort(cuts);
  const GaussRule& rule = gauss_rule(order);
  for (std::size_t i = 1, node = 0; i < cuts.size(); ++i) {
    const double width = cuts[i] - cuts[i - 1];
    for (int j = 0; j < order; ++j, ++node) {
      times[node] = cuts[i - 1] + width * rule.x[j];
      weights[node] = width * rule.w[j];
    }
  }
}

double Quadrature::integral(std::span<const double> f, std::span<const double> m3,
                            double power) const {
  return weighted_sum(weights, f.data(), m3.data(), power);
}

}  // namespace soundshell::history
