// The density Y as a matrix product, Eqs. (F30) and (F31) of docs/derivations/forced.md, and the
// start of its running sum, Eq. (F34). See exponential.hpp for the symbols. Here x = t/delta, so
// that s_0 = x d. The vector lanes run over t in the first factor, and over a in the second.
#include <algorithm>
#include <utility>

#include "forced_part/exponential.hpp"
#include "numerics/lane_mask.hpp"

namespace soundshell::forced_part {
namespace {

/// In Eq. (F34), l + m takes this many values.
constexpr int start_powers = 2 * power_count - 1;
/// Below this x, a Taylor series is as precise as the exponentials and faster.
constexpr double series_limit = 0.55;

/// The sums over the depths of W d^m e^(-x d), for one gap and a register of times.
template <class Times>
using DepthSums = std::array<Times, power_count>;

/// Finds them from the gap's depth moments by Horner's rule, for x up to `largest`.
template <class Times>
SOUNDSHELL_INLINE void sum_series(const double* moments, const Times& x, double largest,
                                  DepthSums<Times>& sums) {
  // With these lengths, the terms that are left out stay below 2e-14.
  for (int p = largest < 0.01 ? 7 : largest < 0.12 ? 11 : series_end - 1; p-- > 0;) {
    const Times factor = -reciprocal[p + 1] * x;
#pragma GCC unroll 5
    for (int m = 0; m < power_count; ++m) sums[m] = moments[p + m] + sums[m] * factor;
  }
}

/// Finds them term by term, for x from `smallest` on. It stops where the exponential is negligible.
template <class Times>
SOUNDSHELL_INLINE void sum_exponentials(const double* weight, const Matrix& depth_powers,
                                        const Times& x, double smallest, DepthSums<Times>& sums) {
  // The processor works on the exponentials of this many depths at once.
  constexpr int group = Times::size / 2;
  const Times minus_x = -1 * x;
  for (int j = 0; j < depth_powers.rows() && depth_powers[j][1] * smallest < oldest_age;
       j += group) {
    Wide<Times::size, group * Times::size> exponent;
#pragma GCC unroll 4
    for (int n = 0; n < group; ++n) exponent.part[n] = (depth_powers[j + n][1] * minus_x).part[0];
    const auto decay = floored_exp(exponent);
#pragma GCC unroll 4
    for (int n = 0; n < group; ++n) {
      Times term;
      term.part[0] = weight[j + n] * decay.part[n];
      sums[0] += term;
#pragma GCC unroll 4
      for (int m = 1; m < power_count; ++m) sums[m] += depth_powers[j + n][m] * term;
    }
  }
}

/// The sums in Eq. (F34): `step` times y^(m + 1) e^-y, over all nodes below a given y.
class SumsBelow {
 public:
  explicit SumsBelow(double step) : step_(step), ratio_(std::exp(-step)) {
    double power = 1;
    for (double& sum : geometric_) {
      power *= ratio_;
      sum = step * power / (1 - power);
    }
  }

  /// Nodes are added one by one until y is small. Then e^-y is expanded, and each power of y makes
  /// a geometric series.
  SOUNDSHELL_INLINE std::array<double, start_powers> operator()(double y) const {
    std::array<double, start_powers> sums{};
    while (y > small_y) {
      y *= ratio_;
      double term = y < oldest_age ? step_ * std::exp(-y) : 0;
      for (double& sum : sums) sum += term *= y;
    }
    std::array<double, start_powers> series{};
    double term = 1;
    for (int p = 0; p < series_terms && std::abs(term) > 1e-16; ++p) {
      for (int m = 0; m < start_powers; ++m) series[m] += term * geometric_[m + p];
      term *= -y * reciprocal[p + 1];
    }
    double power = 1;
    for (int m = 0; m < start_powers; ++m) sums[m] += series[m] * (power *= y);
    return sums;
  }

 private:
  /// Below this y, this many terms give e^-y to rounding error.
  static constexpr double small_y = 0.25;
  static constexpr int series_terms = 12;
  double step_;
  double ratio_;
  std::array<double, start_powers + series_terms> geometric_{};
};

/// The two factors of Eq. (F30) for one panel of gaps. The term l of its gap i is in the row
/// l gaps + i.
struct Factors {
  int gaps;
  Matrix of_t;   // A_il(t)
  Matrix of_a;   // y^(l + 1) e^-y
  Matrix start;  // Eq. (F34), summed over all gaps so far
};

/// Sets A_il(t) of Eq. (F31) for one gap, and adds that gap to Eq. (F34).
template <int Width>
SOUNDSHELL_INLINE void set_time_factors(const PlanePairs& pairs, const DepthMoments& moments,
                                        int gap, const SeparationGrid& grid,
                                        const SumsBelow& sums_below, double first_excess,
                                        Factors& factors) {
  using Times = Wide<Width>;
  const double delta = pairs.gap[gap];
  const double inverse_gap = 1 / delta;
  const std::array<double, start_powers> below = sums_below(first_excess * inverse_gap);
  const int stride = factors.of_t.stride();
  const int term_stride = factors.gaps * stride;
  const int first_narrow = grid.count_below(wide_gap_limit * delta);
  double* const to = factors.of_t[gap % factors.gaps];
  double* const start = factors.start[0];
  for (int i = 0; i < grid.times; i += Width) {
    const Times t = Times::load(&grid.value[i]);
    const Times x = inverse_gap * t;
    DepthSums<Times> sums{};
    if (const double largest = inverse_gap * grid.value[i + Width - 1]; largest < series_limit) {
      sum_series(moments.of_gap[gap], x, largest, sums);
    } else {
      sum_exponentials(pairs.weight[gap], moments.powers, x, inverse_gap * grid.value[i], sums);
    }
    const auto a = density_coefficients(t, x, sums);
    // `is_narrow` is 1 for the times at which this gap is narrow, and 0 for the others.
    const Times is_narrow = ones_from<Times>(first_narrow - i);
    Times bracket[start_powers];
#pragma GCC unroll 9
    for (int m = 0; m < start_powers; ++m) bracket[m] = below[m] - factorial[m] * is_narrow;
    double delta_power = 1;
#pragma GCC unroll 5
    for (int m = 0; m < power_count; ++m, delta_power *= delta) {
      a[m].store(to + m * term_stride + i);
      Times total = a[0] * bracket[m];
#pragma GCC unroll 4
      for (int l = 1; l < power_count; ++l) total += a[l] * bracket[l + m];
      (delta_power * total).add_to(start + m * stride + i);
    }
  }
}

/// Sets y^(l + 1) e^-y for one gap, at the first `columns` excesses.
template <int Width>
SOUNDSHELL_INLINE void set_excess_factors(double delta, int row, const double* excess, int columns,
                                          Factors& factors) {
  const double inverse_gap = 1 / delta;
  const int term_stride = factors.gaps * factors.of_a.stride();
  double* const to = factors.of_a[row];
  for (int j = 0; j < columns; j += Width) {
    const Wide<Width> y = inverse_gap * Wide<Width>::load(excess + j);
    Wide<Width> term = floored_exp(-1 * y);
#pragma GCC unroll 5
    for (int l = 0; l < power_count; ++l) {
      term *= y;
      term.store(to + l * term_stride + j);
    }
  }
}

}  // namespace

Density density_of(const PlanePairs& pairs, const DepthMoments& moments, int gap_order,
                   const SeparationGrid& grid, const AlignedVector& excess) {
  const int count = static_cast<int>(excess.size());
  const SumsBelow sums_below(grid.step);
  Factors factors{gap_order, Matrix::unset(power_count * gap_order, grid.times),
                  Matrix::unset(power_count * gap_order, count), Matrix(power_count, grid.times)};
  Matrix density(grid.times, count);
  for (int first = 0; first < pairs.weight.rows(); first += gap_order) {
    const auto end =
        std::ranges::lower_bound(excess, oldest_age * pairs.gap[first + gap_order - 1]);
    const int columns = whole_lanes(static_cast<int>(end - excess.begin()));
    for (int row = 0; row < gap_order; ++row) {
      SOUNDSHELL_WIDEST(set_time_factors)(pairs, moments, first + row, grid, sums_below, excess[0],
                                          factors);
      SOUNDSHELL_WIDEST(set_excess_factors)(pairs.gap[first + row], row, excess.data(), columns,
                                            factors);
    }
    add_products(factors.of_t, factors.of_a, columns, density);
  }
  return {std::move(density), std::move(factors.start)};
}

}  // namespace soundshell::forced_part
