#include "numerics/legendre.hpp"

#include <algorithm>

#include "numerics/matrix.hpp"
#include "numerics/pack.hpp"

namespace soundshell {
namespace {

/// (2k + 1) w_i P_k(x_i) of a Gauss rule, at [i][k] and at [k][i].
struct Projector {
  Matrix to_series;
  Matrix to_weights;
};

const Projector& projector(int order) {
  static const auto all = [] {
    std::vector<Projector> tables;
    for (int n = 1; n <= max_gauss_order; ++n) {
      const GaussRule& rule = gauss_rule(n);
      Projector table{Matrix(n, n), Matrix(n, n)};
      for (int i = 0; i < n; ++i) {
        for_each_legendre(2 * rule.x[i] - 1, n, [&](int k, double value) {
          table.to_series[i][k] = table.to_weights[k][i] = (2 * k + 1) * rule.w[i] * value;
        });
      }
      tables.push_back(std::move(table));
    }
    return tables;
  }();
  return all.at(order - 1);
}

/// Replaces each run of values, as a row, by its product with a square matrix.
SOUNDSHELL_VECTORISED void multiply_runs(std::span<double> values, const Matrix& matrix) {
  const int n = matrix.rows();
  for (double* run = values.data(); run != values.data() + values.size(); run += n) {
    double result[max_gauss_order];
    for (int column = 0; column < n; column += lanes) {
      Lanes sum{};
      for (int i = 0; i < n; ++i) sum += run[i] * Lanes::load(matrix[i] + column);
      sum.store(result + column);
    }
    std::copy_n(result, n, run);
  }
}

SOUNDSHELL_VECTORISED void fill_sums(std::span<const double> series, double from, double width,
                                     const GaussRule& rule, double* sums) {
  for (std::size_t i = 0; i < rule.x.size(); i += lanes) {
    legendre_sum(series, from + width * Lanes::load(&rule.padded_x[i])).store(sums + i);
  }
}

}  // namespace

std::vector<double> legendre_sums(std::span<const double> series, double from, double width,
                                  const GaussRule& rule) {
  std::array<double, max_gauss_order> sums;
  fill_sums(series, from, width, rule, sums.data());
  return {sums.begin(), sums.begin() + std::ssize(rule.x)};
}

std::vector<double> legendre_integral(std::span<const double> series) {
  std::vector<double> integral(series.size() + 1);
  integral[0] = series[0] / 2;
  for (std::size_t k = 0; k < series.size(); ++k) {
    const double term = series[k] / static_cast<double>(4 * k + 2);
    integral[k + 1] += term;
    if (k > 0) integral[k - 1] -= term;
  }
  return integral;
}

std::vector<double> legendre_series(std::vector<double> values) {
  multiply_runs(values, projector(static_cast<int>(values.size())).to_series);
  return values;
}

void moments_to_weights(std::span<double> moments, int order) {
  multiply_runs(moments, projector(order).to_weights);
}

}  // namespace soundshell
