// Z_n on the light cone: the integral of g z^(2n) over the ages up to s_0 = t d/delta. See
// exponential.hpp for the symbols.
#include "forced_part/exponential.hpp"

namespace soundshell::forced_part {
namespace {

/// The coefficient of s^n in e^-s.
constexpr double exp_term(int n) {
  return n < 0 ? 0 : (n % 2 == 0 ? 1 : -1) / factorial[n];
}

/// The sum over wide gaps, as a series in t.
class WideGaps {
 public:
  void add(const double* mu, double delta) {
    const double inverse = 1 / delta;
    double scale = inverse * inverse;
    for (int p = 3; p < series_end; ++p) {
      scale *= inverse;
      for (int m = 0; m < 5; ++m) sums_[p][m] += scale * mu[p + m];
    }
  }

  std::array<double, 3> operator()(double t) const {
    std::array<double, 3> z{};
#pragma GCC unroll 16
    for (int p = series_end - 1; p >= 3; --p) {
      // With s = u s_0, z/t = 1 - d (1 - u). These are Int_0^1 du u^(p - 1) (1 - u)^m.
      const double b0 = 1.0 / p;
      const double b1 = b0 / (p + 1);
      const double b2 = b1 * 2 / (p + 2);
      const double b3 = b2 * 3 / (p + 3);
      const double b4 = b3 * 4 / (p + 4);
      const auto [s0, s1, s2, s3, s4] = sums_[p];
      const double g = exp_term(p - 5) + t * (2 * exp_term(p - 4) + t * exp_term(p - 3));
      z[0] = z[0] * t + g * b0 * s0;
      z[1] = z[1] * t + g * (b0 * s0 - 2 * b1 * s1 + b2 * s2);
      z[2] = z[2] * t + g * (b0 * s0 - 4 * b1 * s1 + 6 * b2 * s2 - 4 * b3 * s3 + b4 * s4);
    }
    const double t2 = t * t;
    return {z[0] * t2 * t, z[1] * t2 * t2 * t, z[2] * t2 * t2 * t2 * t};
  }

 private:
  std::array<std::array<double, 5>, series_end> sums_{};  // the weights times d^(p + m)/delta^p
};

/// The integral over all ages, for narrow gaps.
class NarrowGaps {
 public:
  void add(const double* mu, double delta) {
    // The weights times (1 - d)^l.
    const std::array<double, 5> eta{mu[0], mu[0] - mu[1], mu[0] - 2 * mu[1] + mu[2],
                                    mu[0] - 3 * mu[1] + 3 * mu[2] - mu[3],
                                    mu[0] - 4 * mu[1] + 6 * mu[2] - 4 * mu[3] + mu[4]};
    double power = 1;
    for (int m = 0; m < 5; ++m, power *= delta) {
      for (int l = 0; l < 5; ++l) sums_[m][l] += power * eta[l];
    }
  }

  std::array<double, 3> operator()(double t) const {
    const auto term = [&](int m, int l) {
      return sums_[m][l] * (factorial[m + 4] + t * (2 * factorial[m + 3] + t * factorial[m + 2]));
    };
    return {term(0, 0), term(2, 0) + t * (2 * term(1, 1) + t * term(0, 2)),
            term(4, 0) + t * (4 * term(3, 1) +
                              t * (6 * term(2, 2) + t * (4 * term(1, 3) + t * term(0, 4))))};
  }

 private:
  std::array<std::array<double, 5>, 5> sums_{};  // the weights times delta^m (1 - d)^l
};

Matrix transposed(const Matrix& matrix) {
  Matrix result(matrix.columns(), matrix.rows());
  for (int i = 0; i < matrix.rows(); ++i) {
    for (int j = 0; j < matrix.columns(); ++j) result[j][i] = matrix[i][j];
  }
  return result;
}

}  // namespace

DepthMoments::DepthMoments(const PlanePairs& pairs)
    : of_depth(pairs.weight.stride(), series_end + 4), of_gap(pairs.weight.rows(), series_end + 4) {
  for (int j = 0; j < pairs.weight.columns(); ++j) {
    double power = 1;
    for (double& value : of_depth.row(j)) {
      value = power;
      power *= pairs.depth[j];
    }
  }
  add_products(transposed(pairs.weight), of_depth, of_gap.columns(), of_gap);
}

std::vector<std::array<double, 3>> light_cone(const PlanePairs& pairs, const DepthMoments& moments,
                                              const Separations& grid) {
  const int gaps = pairs.weight.rows();
  const auto is_wide = [&](int gap, int time) {
    return grid.value[time] < series_reach * pairs.gap[gap];
  };
  std::vector<std::array<double, 3>> cone(grid.times);
  NarrowGaps narrow;
  for (int i = 0, gap = 0; i < grid.times; ++i) {
    for (; gap < gaps && !is_wide(gap, i); ++gap) narrow.add(moments.of_gap[gap], pairs.gap[gap]);
    cone[i] = narrow(grid.value[i]);
  }
  WideGaps wide;
  for (int i = grid.times - 1, gap = gaps - 1; i >= 0; --i) {
    for (; gap >= 0 && is_wide(gap, i); --gap) wide.add(moments.of_gap[gap], pairs.gap[gap]);
    const std::array<double, 3> part = wide(grid.value[i]);
    for (int n = 0; n < 3; ++n) cone[i][n] += part[n];
  }
  return cone;
}

}  // namespace soundshell::forced_part
