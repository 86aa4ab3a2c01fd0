#include "forced_part/diagonal_sums.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <span>

namespace soundshell::forced_part {
namespace {

/// The points of a bundle at one excess.
struct Points {
  int excess;
  int shift;  // the row of the rate that belongs to row 0 of the weights
  double a;
  PerLane t_over_a;
  const double* weight;  // Delta T U, at [T stride + lane]
  std::ptrdiff_t stride;
  int end;  // the node of T from which that is negligible
};

/// The blocks of the rate in which the bubbles are old enough for the weights.
std::span<const RateBlock> blocks_from(const TimeQuadrature& times, int shift) {
  return {std::ranges::lower_bound(times.blocks, shift, {}, &RateBlock::age), times.blocks.end()};
}

/// Sums the four terms of b_y over the ages, into earlier[4 excess + m][T]. They do not depend on
/// t.
template <int Width>
SOUNDSHELL_INLINE void set_earlier(const TimeQuadrature& times, const Matrix& weights, int shift,
                                   int excess, Matrix& earlier) {
  using Numbers = Wide<Width, lanes>;
  const auto blocks = blocks_from(times, shift);
  for (int column = 0; column < earlier.columns(); column += lanes) {
    Numbers sums[omega_count] = {};
    int next = 0;  // Two blocks can have the same ages.
    for (const auto& [age, nodes] : blocks) {
      if (age < next || intersection(nodes, {column, column + lanes}).empty()) continue;
      for (next = age; next < age + age_block; ++next) {
        const Numbers rate = Numbers::load(times.rate[next] + column);
#pragma GCC unroll 4
        for (int m = 0; m < omega_count; ++m) sums[m] += weights[next - shift][m] * rate;
      }
    }
#pragma GCC unroll 4
    for (int m = 0; m < omega_count; ++m) sums[m].store(earlier[omega_count * excess + m] + column);
  }
}

/// The sums in Eq. (F48) for F_0, F_1, F_2 and D, without the powers of a. `factors` is scratch
/// space for what multiplies N bar in the single and the double shell, at each T.
template <int Width>
SOUNDSHELL_INLINE std::array<PerLane, 4> sum_points(const TimeQuadrature& times,
                                                    const Matrix& weights, const Matrix& earlier,
                                                    const Points& points, double* factors) {
  using Numbers = Wide<Width>;
  const auto blocks = blocks_from(times, points.shift);
  int first = points.end;
  for (const RateBlock& block : blocks) first = std::min(first, block.nodes.begin);
  const double *c0 = times.c0[points.excess], *c1 = times.c1[points.excess];
  const std::ptrdiff_t stride = times.rate.stride();
  std::array<PerLane, 4> result;
  for (int l = 0; l < lanes; l += Width) {
    const Numbers a_over_r = 1 / (1 + Numbers::load(&points.t_over_a[l]));
    const Numbers inverse_r = a_over_r / points.a;
    const Numbers p = a_over_r / 2;
    for (int k = first; k < points.end; ++k) {
      const ExpParts<Numbers> e(-c0[k] - c1[k] * inverse_r);
      const Numbers weight = Numbers::load(points.weight + k * points.stride + l);
      const Numbers single = weight * (e.power * e.rest + (e.power - 1));
      const Numbers b_y = mix_omega(
          1 - p, load_column<double, omega_count>(earlier, omega_count * points.excess, k));
      double* const to = factors + 2 * Width * std::ptrdiff_t{k};
      single.store(to);
      ((weight + single) * b_y).store(to + Width);
    }

    Numbers totals[4] = {};
    for (const auto& [age, nodes] : blocks) {
      // The sums over T come first, because the three F_n share one.
      Numbers single[age_block] = {};
      Numbers product[age_block] = {};
      const double* const rate = times.rate[age];
      for (std::ptrdiff_t k = nodes.begin; k < std::min(nodes.end, points.end); ++k) {
        const Numbers of_single = Numbers::load(factors + 2 * Width * k);
        const Numbers of_product = Numbers::load(factors + 2 * Width * k + Width);
#pragma GCC unroll 8
        for (int i = 0; i < age_block; ++i) {
          single[i] += rate[i * stride + k] * of_single;
          product[i] += rate[i * stride + k] * of_product;
        }
      }
      const double* const w = weights[age - points.shift] + l;
#pragma GCC unroll 8
      for (int i = 0; i < age_block; ++i) {
#pragma GCC unroll 4
        for (int n = 0; n < 4; ++n) {
          totals[n] += Numbers::load(w + i * weight_columns + n * lanes) *
                       (n < even_count ? single[i] : product[i]);
        }
      }
    }
#pragma GCC unroll 4
    for (int n = 0; n < 4; ++n) totals[n].store(&result[n][l]);
  }
  return result;
}

}  // namespace

PerLane t_over_a(const Bundle& bundle, double step) {
  PerLane ratios;
  for (int l = 0; l < lanes; ++l) ratios[l] = std::exp(bundle[l] * step);
  return ratios;
}

DiagonalSums::DiagonalSums(const StressPanels& shell, const SeparationGrid& grid,
                           const TimeQuadrature& times, const Resolution& resolution,
                           bool simultaneous)
    : grid_(grid),
      times_(times),
      first_age_(first_age(times.age_step)),
      oldest_(
          std::exp(std::max(times.rate.rows(), times.ages_per_step * grid.times) * times.age_step)),
      as_product_(simultaneous && resolution.burst_ages_per_step > resolution.ages_per_step),
      single_ages_(
          plane_pairs(shell, gap_panels(shell, grid.value.front(), resolution), resolution),
          shell.mean_radius, times.age_step, oldest_),
      double_ages_(shell, times.age_step, oldest_, resolution),
      earlier_(omega_count * grid.excesses, times.rate.columns()) {
  // For simultaneous nucleation above level 0, w_x stands for the product b_x b_y, which scales
  // as a^7 and not a^8. The factor b_y is then replaced by 1/a, to which these four terms mix.
  constexpr std::array<double, omega_count> unity{1, 3, 3, 1};
  for (int j = 0; j < grid.excesses; ++j) {
    if (!as_product_)
      SOUNDSHELL_WIDEST(set_earlier)(times, double_ages_.earlier(), shift(j), j, earlier_);
    for (int m = 0; m < omega_count && as_product_; ++m)
      std::ranges::fill(earlier_.row(omega_count * j + m), unity[m] / grid.value[j]);
  }
}

void DiagonalSums::sum(const Bundle& bundle, IndexRange excesses, std::array<Matrix, 4>& terms) {
  const auto blocks = blocks_from(times_, shift(excesses.begin));
  const int count = blocks.empty() ? 0 : blocks.back().age + age_block - shift(excesses.begin);
  Matrix weights = Matrix::unset(count, weight_columns);
  Matrix gathered = Matrix::unset(times_.rate.columns(), lanes);
  UnsetVector factors(times_.time.size() * 2 * lanes);
  const PerLane ratios = t_over_a(bundle, grid_.step);
  if (count > 0) {
    single_ages_.fill(ratios, count, weights);
    if (as_product_) double_ages_.fill_product(ratios, count, weights);
    if (!as_product_) double_ages_.fill_later(ratios, count, weights);
  }
  for (int j = excesses.begin; j < excesses.end; ++j) {
    const double a = grid_.value[j];
    const int column = times_.shorter + j;
    Points points{j,
                  shift(j),
                  a,
                  ratios,
                  times_.weight[0] + column + bundle.front(),
                  times_.weight.stride(),
                  times_.ends[column + bundle.front()]};
    if (bundle.back() - bundle.front() >= lanes) {  // The diagonals are not consecutive.
      for (int k = 0; k < points.end; ++k) {
        for (int l = 0; l < lanes; ++l) gathered[k][l] = times_.weight[k][column + bundle[l]];
      }
      points.weight = gathered[0];
      points.stride = lanes;
    }
    const auto [f0, f1, f2, product] =
        SOUNDSHELL_WIDEST(sum_points)(times_, weights, earlier_, points, factors.data());
    const double a4 = a * a * a * a;
    for (int l = 0; l < lanes; ++l) {
      const auto single = bessel_coefficients(a4 * f0[l], a4 * f1[l], a4 * f2[l]);
      for (int n = 0; n < 3; ++n) terms[n][j][l] = single[n];
      terms[3][j][l] = a4 * a4 / (4 * std::numbers::pi) * product[l];
    }
  }
}

}  // namespace soundshell::forced_part
