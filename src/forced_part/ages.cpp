// The age weights of the single shell, in the five steps of Eqs. (F40) to (F44) of
// docs/derivations/forced.md. Lengths and times are in units of the excess, so r = 1 + t.
//
//   W, d, delta  the weight, depth and gap of a pair of planes
//   sigma        (1 + t d)/delta, the last age at which the pair counts
//   nu           (1 + t d)/r, so that the pair's cosine at the age s is mu = 1 - nu (1 - s/sigma)
//   step         epsilon_s, the step of ln s. The ages, sigma and 1/delta all use the same nodes
//   L, gamma     the weights of interpolation and of integration up to a node, Eq. (F27)
//
// The tables of sigma start at the node `first_`, one stencil below row 0 of the weights. So the
// age in row i of the weights is the node i + age_stencil of those tables.
#include "forced_part/ages.hpp"

#include <algorithm>
#include <array>
#include <numbers>

#include "forced_part/formulas.hpp"

namespace soundshell::forced_part {
namespace {

/// The polynomials 1, mu^2 and mu^4 in s have 1 + 3 + 5 coefficients.
constexpr int coefficients = 9;

/// Step 2 sums this many nodes of sigma at once.
constexpr int sigma_block = 8;

template <int Width, int Count>
SOUNDSHELL_INLINE std::array<Wide<Width, lanes>, Count> load_row(const double* row) {
  std::array<Wide<Width, lanes>, Count> values;
#pragma GCC unroll 9
  for (int m = 0; m < Count; ++m) values[m] = Wide<Width, lanes>::load(row + m * lanes);
  return values;
}

/// The first node of 1/delta that a pair can reach. No gap exceeds 2.
int first_gap_node(double step) {
  return node_below(0.5, step) - (half_stencil - 1);
}

/// Step 1, Eq. (F40): spreads each pair over the nodes of 1/delta. The smallest gap reaches the
/// highest node.
Matrix spread_pairs(const PlanePairs& pairs, double step) {
  const int first = first_gap_node(step);
  Matrix result(node_below(1 / pairs.gap.front(), step) + half_stencil + 2 - first,
                pairs.weight.columns());
  for (int gap = 0; gap < pairs.weight.rows(); ++gap) {
    spread<age_stencil>(-std::log(pairs.gap[gap]) / step - first, [&](int node, double share) {
      for (int j = 0; j < result.columns(); ++j) result[node][j] += share * pairs.weight[gap][j];
    });
  }
  return transposed(result);
}

/// The factors of Eq. (F41) for one depth. The row l of the table of sigma receives shares[k] times
/// the column l - lowest - k of that of 1/delta. The lanes have different shifts, so together their
/// stencils span more than ten rows. The number of rows is even.
struct DepthShift {
  int lowest;
  Matrix shares;  // at [k][lane]
  alignas(sizeof(PerLane)) std::array<PerLane, power_count> nu_powers;
};

/// Sets nu^m, the whole part of the shift and the ten weights of its remainder, for each lane.
SOUNDSHELL_VECTORISED void split_shifts(double depth, const PerLane& t, double step,
                                        std::array<PerLane, power_count>& nu_powers, PerLane& whole,
                                        std::array<PerLane, age_stencil>& own) {
  SOUNDSHELL_INDEPENDENT
  for (int l = 0; l < lanes; ++l) {
    const double nu = (1 + t[l] * depth) / (1 + t[l]);
    nu_powers[0][l] = 1;
#pragma GCC unroll 4
    for (int m = 1; m < power_count; ++m) nu_powers[m][l] = nu_powers[m - 1][l] * nu;
    const double shift = vector_log(1 + t[l] * depth) / step;
    whole[l] = std::floor(shift);
    const auto all = lagrange_weights<age_stencil>(shift - whole[l] + (half_stencil - 1));
#pragma GCC unroll 10
    for (int k = 0; k < age_stencil; ++k) own[k][l] = all[k];
  }
}

/// The table of sigma starts at the node `first`.
DepthShift depth_shift(double depth, const PerLane& t, double step, int first) {
  std::array<PerLane, power_count> nu_powers;
  std::array<PerLane, age_stencil> own;
  PerLane whole;
  split_shifts(depth, t, step, nu_powers, whole, own);
  const int span = static_cast<int>(whole.back() - whole.front()) + age_stencil;
  Matrix shares(span + span % 2, lanes);
  for (int l = 0; l < lanes; ++l) {
    double* const to = shares[static_cast<int>(whole[l] - whole.front())] + l;
    for (int k = 0; k < age_stencil; ++k) to[k * lanes] = own[k][l];
  }
  const int lowest = first_gap_node(step) - first + static_cast<int>(whole.front());
  return {lowest - (half_stencil - 1), std::move(shares), nu_powers};
}

/// Step 2, Eq. (F41): shifts the row of each depth from 1/delta to sigma, and sums the rows with
/// the factors nu^m, into the first `nodes` rows of `sums`.
template <int Width>
SOUNDSHELL_INLINE void sum_by_last_age(const Matrix& pairs, const std::vector<DepthShift>& shifts,
                                       int nodes, Matrix& sums) {
  using Numbers = Wide<Width>;
  int margin = 0;
  for (const DepthShift& shift : shifts)
    margin = std::max(margin, shift.shares.rows() + sigma_block);
  Matrix padded(pairs.rows(), pairs.columns() + 2 * margin);
  for (int j = 0; j < pairs.rows(); ++j) std::copy_n(pairs[j], pairs.columns(), padded[j] + margin);
  UnsetVector shifted(shifts.size() * sigma_block * Width);
  std::vector<const DepthShift*> reaching(shifts.size());
  for (int node = 0; node < nodes; node += sigma_block) {
    for (int l = 0; l < lanes; l += Width) {
      std::size_t count = 0;
      for (int j = 0; j < pairs.rows(); ++j) {
        const int first = node - shifts[j].lowest;
        const int span = shifts[j].shares.rows();
        if (first + sigma_block <= 0 || first - span >= pairs.columns()) continue;
        Numbers block[sigma_block] = {};
        const double* share = shifts[j].shares[0] + l;
        const double* from = padded[j] + margin + first;
        for (int k = 0; k < span; k += 2, share += 2 * lanes, from -= 2) {
          const Numbers even = Numbers::load(share), odd = Numbers::load(share + lanes);
#pragma GCC unroll 8
          for (int b = 0; b < sigma_block; ++b)
            block[b] = block[b] + from[b] * even + from[b - 1] * odd;
        }
#pragma GCC unroll 8
        for (int b = 0; b < sigma_block; ++b)
          block[b].store(&shifted[(count * sigma_block + b) * Width]);
        reaching[count++] = &shifts[j];
      }
      for (int b = 0; b < sigma_block; b += 2) {
        Numbers even[power_count] = {}, odd[power_count] = {};
        for (std::size_t j = 0; j < count; ++j) {
          const double* const from = &shifted[(j * sigma_block + b) * Width];
#pragma GCC unroll 5
          for (int m = 0; m < power_count; ++m) {
            const Numbers power = Numbers::load(&reaching[j]->nu_powers[m][l]);
            even[m] += power * Numbers::load(from);
            odd[m] += power * Numbers::load(from + Width);
          }
        }
        double* const to = sums[node + b] + l;
#pragma GCC unroll 5
        for (int m = 0; m < power_count; ++m) {
          even[m].store(to + m * lanes);
          odd[m].store(to + (power_count + m) * lanes);
        }
      }
    }
  }
}

/// The factors gamma_l (1 - e^(-l step))^m of Eq. (F42), at [m][l + 4].
Matrix nearby_factors(double step) {
  const auto gamma = end_weights<age_stencil>();
  Matrix factors(power_count, age_stencil - 1);
  for (int k = 0; k < age_stencil - 1; ++k) {
    const int l = k - (half_stencil - 1);
    for (int m = 0; m < power_count; ++m)
      factors[m][k] = gamma[k] * std::pow(-std::expm1(-l * step), m);
  }
  return factors;
}

/// Step 3, Eq. (F42): sets `weights` to the sums of mu^(2n) over the pairs whose last age is within
/// four nodes of each age.
template <int Width>
SOUNDSHELL_INLINE void sum_nearby_pairs(const Matrix& by_last_age, const Matrix& factors, int count,
                                        Matrix& weights) {
  using Numbers = Wide<Width, lanes>;
  for (int i = 0; i < count; ++i) {
    const double* const lowest = by_last_age[age_stencil + i - (half_stencil - 1)];  // l = -4
    std::array<Numbers, power_count> y{};  // These are the sums of (1 - mu)^m.
#pragma GCC unroll 9
    for (int k = 0; k < age_stencil - 1; ++k) {
#pragma GCC unroll 5
      for (int m = 0; m < power_count; ++m)
        y[m] += factors[m][k] * Numbers::load(lowest + (k * power_count + m) * lanes);
    }
    const auto mu = even_powers(-1, y);
#pragma GCC unroll 3
    for (int n = 0; n < even_count; ++n) mu[n].store(weights[i] + n * lanes);
  }
}

/// Step 4, Eq. (F43): sets each row of `later` to the coefficients of 1, mu^2 and mu^4 as
/// polynomials in s, summed over the pairs whose last age is that node or a later one.
template <int Width>
SOUNDSHELL_INLINE void sum_later_pairs(const Matrix& by_last_age, const AlignedVector& sigma,
                                       int nodes, Matrix& later) {
  std::array<Wide<Width, lanes>, coefficients> running{};
  for (int l = nodes - 1; l >= 0; --l) {
    const auto terms = mu_coefficients(load_row<Width, power_count>(by_last_age[l]), 1 / sigma[l]);
    double* const to = later[l];
#pragma GCC unroll 9
    for (int c = 0; c < coefficients; ++c) {
      running[c] += terms[c];
      running[c].store(to + c * lanes);
    }
  }
}

/// Step 5, Eq. (F44): adds the later pairs to the nearby ones that `weights` already holds,
/// subtracts the residual, and multiplies by the prefactor.
template <int Width>
SOUNDSHELL_INLINE void assemble_weights(const Matrix& later, const AlignedVector& age, int count,
                                        const PerLane& times, double mean_radius, double step,
                                        Matrix& weights) {
  using Numbers = Wide<Width, lanes>;
  const Numbers t = Numbers::load(times.data());
  const Numbers inverse_r = 1 / (1 + t);
  const auto residual = load_row<Width, coefficients>(later[0]);  // This is the sum of all pairs.
  for (int i = 0; i < count; ++i) {
    const double s = age[age_stencil + i];
    // This is the radius of the shell over 2r, which switches the subtraction off.
    const Numbers size = mean_radius * s / 2 * inverse_r;
    const Numbers cube = size * size * size;
    const Numbers residual_share = 1 / (1 + cube * cube);
    // The later pairs start five nodes above s.
    auto c = load_row<Width, coefficients>(later[age_stencil + i + half_stencil]);
#pragma GCC unroll 9
    for (int k = 0; k < coefficients; ++k) c[k] -= residual[k] * residual_share;
    const Numbers mu[even_count]{c[0], c[1] + s * (c[2] + s * c[3]),
                                 c[4] + s * (c[5] + s * (c[6] + s * (c[7] + s * c[8])))};
    const Numbers prefactor =
        step * 2 * std::numbers::pi * s * s * s * inverse_r * (t + s) * (t + s);
    double* const row = weights[i];
#pragma GCC unroll 3
    for (int n = 0; n < even_count; ++n) {
      (prefactor * (Numbers::load(row + n * lanes) + mu[n])).store(row + n * lanes);
    }
  }
}

}  // namespace

// The table of sigma is longer than that of 1/delta by the greatest shift, for which 1 + t d stays
// below 4 oldest, and by a margin for the stencils of steps 2 to 5 and for its earlier start.
SingleShellAges::SingleShellAges(const PlanePairs& pairs, double mean_radius, double step,
                                 double oldest)
    : mean_radius_(mean_radius),
      step_(step),
      first_(first_age(step) - age_stencil),
      depth_(pairs.depth),
      pairs_(spread_pairs(pairs, step)),
      by_last_age_(Matrix::unset(pairs_.columns() + node_below(4 * oldest, step) + 6 * age_stencil,
                                 power_count * lanes)),
      later_(Matrix::unset(by_last_age_.rows(), coefficients * lanes)),
      nearby_(nearby_factors(step)),
      age_(LogGrid{0, step, {first_, first_ + later_.rows()}}.points()) {}

void SingleShellAges::fill(const PerLane& t, int count, Matrix& weights) {
  std::vector<DepthShift> shifts;
  shifts.reserve(depth_.size());
  for (const double depth : depth_) shifts.push_back(depth_shift(depth, t, step_, first_));
  const int nodes = std::max(count + age_stencil + half_stencil,
                             pairs_.columns() + shifts.back().lowest + shifts.back().shares.rows());
  SOUNDSHELL_WIDEST(sum_by_last_age)(pairs_, shifts, nodes, by_last_age_);
  SOUNDSHELL_WIDEST(sum_nearby_pairs)(by_last_age_, nearby_, count, weights);
  SOUNDSHELL_WIDEST(sum_later_pairs)(by_last_age_, age_, nodes, later_);
  SOUNDSHELL_WIDEST(assemble_weights)(later_, age_, count, t, mean_radius_, step_, weights);
}

}  // namespace soundshell::forced_part
