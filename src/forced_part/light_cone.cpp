// Z_n on the light cone: the integral of g z^(2n) over the ages up to s_0 = t d/delta. See
// exponential.hpp for the symbols.
#include "forced_part/exponential.hpp"
#include "numerics/pack.hpp"

namespace soundshell::forced_part {
namespace {

/// The powers of t in the series, from t^2 on. The first has no term.
constexpr int orders = series_end - 2;
using Series = Pack<orders>;

/// 1, x, x^2 and so on, times `first`.
SOUNDSHELL_INLINE Series powers_of(double x, double first) {
  const double x2 = x * x;
  std::array<double, orders> all;
  Quad some = first * Quad::load(std::array{1.0, x, x2, x2 * x}.data());
#pragma GCC unroll 4
  for (int p = 0; p < orders; p += Quad::size) {
    some.store(&all[p]);
    some = x2 * x2 * some;
  }
  return Series::load(all.data());
}

/// Adds the sum over the wide gaps, as a series in t.
SOUNDSHELL_VECTORISED void add_wide_gaps(const PlanePairs& pairs, const DepthMoments& moments,
                                         const Separations& grid,
                                         std::vector<std::array<double, 3>>& cone) {
  // With s = u s_0, z/t = 1 - d (1 - u). These are Int_0^1 du u^(p - 1) (1 - u)^m, at [m][p - 2].
  static constexpr auto beta = [] {
    std::array<std::array<double, orders>, 5> all{};
    for (int p = 2; p < series_end; ++p) {
      all[0][p - 2] = 1.0 / p;
      for (int m = 1; m < 5; ++m) all[m][p - 2] = all[m - 1][p - 2] * m / (p + m);
    }
    return all;
  }();
  // The coefficient of s^(p - 5) in e^-s, at [p - 2].
  static constexpr auto decay = [] {
    std::array<double, orders + 2> all{};
    for (int n = 0; n + 3 < orders + 2; ++n) all[n + 3] = (n % 2 == 0 ? 1 : -1) / factorial[n];
    return all;
  }();

  double sums[5][orders] = {};  // the weights times d^(p + m)/delta^p
  for (int i = grid.times - 1, gap = pairs.weight.rows() - 1; i >= 0; --i) {
    const double t = grid.value[i];
    for (; gap >= 0 && t < series_reach * pairs.gap[gap]; --gap) {
      const double inverse = 1 / pairs.gap[gap];
      const Series scale = powers_of(inverse, inverse * inverse);
      for (int m = 0; m < 5; ++m) {
        (scale * Series::load(moments.of_gap[gap] + 2 + m)).add_to(sums[m]);
      }
    }
    const Series g =
        powers_of(t, t * t) *
        (Series::load(&decay[0]) + t * (2 * Series::load(&decay[1]) + t * Series::load(&decay[2])));
    std::array<double, 5> z;
    for (int m = 0; m < 5; ++m) {
      z[m] = (g * Series::load(beta[m].data()) * Series::load(sums[m])).sum();
    }
    cone[i][0] += z[0];
    cone[i][1] += t * t * (z[0] - 2 * z[1] + z[2]);
    cone[i][2] += t * t * t * t * (z[0] - 4 * z[1] + 6 * z[2] - 4 * z[3] + z[4]);
  }
}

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
  std::vector<std::array<double, 3>> cone(grid.times);
  NarrowGaps narrow;
  for (int i = 0, gap = 0; i < grid.times; ++i) {
    for (; gap < gaps && grid.value[i] >= series_reach * pairs.gap[gap]; ++gap) {
      narrow.add(moments.of_gap[gap], pairs.gap[gap]);
    }
    cone[i] = narrow(grid.value[i]);
  }
  add_wide_gaps(pairs, moments, grid, cone);
  return cone;
}

}  // namespace soundshell::forced_part
