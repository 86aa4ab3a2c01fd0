// The correlator for any nucleation history, Eq. (F48) of docs/derivations/forced.md. The weights
// of the sums over the age come from ages.hpp, and those of the sum over T from
// time_quadrature.hpp. See correlator.hpp for the symbols; the unit of length and time is rho.
//
// One table of weights serves a diagonal of the grid, on which t/a is constant. The vector lanes
// run over a bundle of diagonals, and so over t at a fixed excess.
#include <algorithm>
#include <array>
#include <numbers>
#include <numeric>
#include <span>

#include "forced_part/ages.hpp"
#include "forced_part/time_quadrature.hpp"

namespace soundshell::forced_part {
namespace {

/// The correlator is interpolated in t where t is below a times the step of the ages, and also
/// below this many times that step.
constexpr double interpolated_steps = 20;

/// The rising diagonals of a bundle. A diagonal is the index of t minus that of a.
using Bundle = std::array<int, lanes>;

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
    for (std::ptrdiff_t k = first; k < points.end; ++k) {
      const ExpParts<Numbers> e(-c0[k] - c1[k] * inverse_r);
      const Numbers weight = Numbers::load(points.weight + k * points.stride + l);
      const Numbers single = weight * (e.power * e.rest + (e.power - 1));
      const Numbers b_y = mix_omega(
          1 - p, load_column<double, omega_count>(earlier, omega_count * points.excess, k));
      single.store(factors + 2 * Width * k);
      ((weight + single) * b_y).store(factors + 2 * Width * k + Width);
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

/// The diagonals up to `highest` that are nearest to the Chebyshev nodes in t/a.
Bundle chebyshev_bundle(int highest, const TimeQuadrature& times, double step) {
  Bundle bundle;
  bundle.back() = highest;
  for (int l = lanes - 2; l >= 0; --l) {
    const double sine = std::sin(std::numbers::pi / 2 * (l + 0.5) / (lanes - 0.5));
    const int offset = std::max(-times.shorter, node_below(sine * sine, step) + 1);
    bundle[l] = std::min(bundle[l + 1] - 1, highest + offset);
  }
  return bundle;
}

/// The weights of Lagrange interpolation between these nodes, at x.
PerLane interpolation_weights(const PerLane& nodes, double x) {
  PerLane weights;
  for (int l = 0; l < lanes; ++l) {
    double above = 1, below = 1;
    for (int other = 0; other < lanes; ++other) {
      if (other == l) continue;
      above *= x - nodes[other];
      below *= nodes[l] - nodes[other];
    }
    weights[l] = above / below;
  }
  return weights;
}

/// Evaluates Eq. (F48) on one bundle of diagonals after another.
class DiagonalSums {
 public:
  DiagonalSums(const StressPanels& shell, const History& history, const SeparationGrid& grid,
               const Resolution& resolution, const TimeQuadrature& times)
      : grid_(grid),
        times_(times),
        oldest_(std::exp(std::max(times.rate.rows(), times.ages_per_step * grid.times) *
                         times.age_step)),
        as_product_(history.is_simultaneous() &&
                    resolution.burst_ages_per_step > resolution.ages_per_step),
        single_ages_(
            plane_pairs(shell, gap_panels(shell, grid.value.front(), resolution), resolution),
            shell.mean_radius, times.age_step, oldest_),
        double_ages_(shell, times.age_step, oldest_, resolution),
        earlier_(omega_count * grid.excesses, times.rate.columns()),
        weights_(Matrix::unset(times.rate.rows() - shift(0), weight_columns)),
        gathered_(Matrix::unset(times.rate.columns(), lanes)),
        factors_(times.time.size() * 2 * lanes) {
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

  PerLane t_over_a(const Bundle& bundle) const {
    PerLane ratios;
    for (int l = 0; l < lanes; ++l) ratios[l] = std::exp(bundle[l] * grid_.step);
    return ratios;
  }

  /// Sets terms[n][excess][lane] to S_0, S_1, S_2 and D, for these excesses.
  void sum(const Bundle& bundle, IndexRange excesses, std::array<Matrix, 4>& terms) {
    const PerLane ratios = t_over_a(bundle);
    if (const int count = times_.rate.rows() - shift(excesses.begin); count > 0) {
      single_ages_.fill(ratios, count, weights_);
      if (as_product_) double_ages_.fill_product(ratios, count, weights_);
      if (!as_product_) double_ages_.fill_later(ratios, count, weights_);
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
      if (bundle.back() - bundle.front() >= lanes) {
        for (int k = 0; k < points.end; ++k) {
          for (int l = 0; l < lanes; ++l) gathered_[k][l] = times_.weight[k][column + bundle[l]];
        }
        points.weight = gathered_[0];
        points.stride = lanes;
      }
      const auto [f0, f1, f2, product] =
          SOUNDSHELL_WIDEST(sum_points)(times_, weights_, earlier_, points, factors_.data());
      const double a4 = a * a * a * a;
      for (int l = 0; l < lanes; ++l) {
        const auto single = bessel_coefficients(a4 * f0[l], a4 * f1[l], a4 * f2[l]);
        for (int n = 0; n < 3; ++n) terms[n][j][l] = single[n];
        terms[3][j][l] = a4 * a4 / (4 * std::numbers::pi) * product[l];
      }
    }
  }

 private:
  /// The rows of the rate start at the first excess, and the weights are in units of the excess. So
  /// this is the row of the rate that belongs to row 0 of the weights.
  int shift(int excess) const { return first_row_ + times_.ages_per_step * excess; }

  const SeparationGrid& grid_;
  const TimeQuadrature& times_;
  int first_row_ = first_age(times_.age_step);
  double oldest_;
  bool as_product_;
  SingleShellAges single_ages_;
  AnisotropyAges double_ages_;
  Matrix earlier_;
  Matrix weights_;
  Matrix gathered_;  // Delta T U for a bundle whose diagonals are not consecutive
  UnsetVector factors_;
};

}  // namespace

Correlator history_correlator(const StressPanels& shell, const History& history,
                              const SeparationGrid& grid, const Resolution& resolution) {
  const TimeQuadrature times(history, grid, resolution);
  DiagonalSums sums(shell, history, grid, resolution, times);
  const Matrix zeros(grid.times, grid.excesses);
  Correlator correlator{{zeros, zeros, zeros}, zeros};
  auto& [s0, s1, s2] = correlator.single_shell;
  const std::array<Matrix*, 4> results{&s0, &s1, &s2, &correlator.double_shell};
  const Matrix unset(grid.excesses, lanes);
  std::array<Matrix, 4> terms{unset, unset, unset, unset};
  // These are the excesses at which the grid has a point on a diagonal from `low` to `high`.
  const auto excesses = [&](int low, int high) {
    return intersection({-high, grid.times - low}, {0, grid.excesses});
  };

  const double largest_a = grid.value[grid.excesses - 1];
  const int interpolated =
      node_below(times.age_step * std::min(1.0, interpolated_steps / largest_a), grid.step);
  int highest = grid.times - 1;
  for (; highest > interpolated; highest -= lanes) {
    Bundle bundle;
    std::iota(bundle.begin(), bundle.end(), highest + 1 - lanes);
    sums.sum(bundle, excesses(bundle.front(), highest), terms);
    for (int l = 0; l < lanes; ++l) {
      const auto [begin, end] = excesses(bundle[l], bundle[l]);
      for (int n = 0; n < 4; ++n) {
        for (int j = begin; j < end; ++j) (*results[n])[j + bundle[l]][j] = terms[n][j][l];
      }
    }
  }

  // On the remaining diagonals t is so short that the correlator is a polynomial in it.
  const Bundle bundle = chebyshev_bundle(highest, times, grid.step);
  sums.sum(bundle, excesses(-grid.excesses, highest), terms);
  const PerLane nodes = sums.t_over_a(bundle);
  for (int diagonal = highest; diagonal > -grid.excesses; --diagonal) {
    const PerLane shares = interpolation_weights(nodes, std::exp(diagonal * grid.step));
    const auto [begin, end] = excesses(diagonal, diagonal);
    for (int n = 0; n < 4; ++n) {
      for (int j = begin; j < end; ++j) {
        (*results[n])[j + diagonal][j] =
            std::inner_product(shares.begin(), shares.end(), terms[n][j], 0.0);
      }
    }
  }
  return correlator;
}

}  // namespace soundshell::forced_part
