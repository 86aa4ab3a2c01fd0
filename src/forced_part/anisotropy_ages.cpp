// The age weights of the double shell, Eq. (F45) of docs/derivations/forced.md. Lengths and times
// are in units of the excess. The variable zeta = 2/delta - 1 fixes the kinks of omega_m(delta) for
// every t, and the age is s = 1/2 + (t + 1/2) zeta.
#include <algorithm>

#include "forced_part/ages.hpp"
#include "forced_part/anisotropy.hpp"
#include "forced_part/formulas.hpp"

namespace soundshell::forced_part {
namespace {

/// Gauss nodes in each cell. Three suffice on the fine grid of zeta, and four on that of the ages.
constexpr int zeta_order = 3;
constexpr int product_order = 4;
/// A cell narrower than this many steps is a kink that coincides with a node.
constexpr double narrowest_cell = 1e-9;
/// The grid of zeta starts at e^(-zeta_depth efolds). The part below adds about zeta^2.
constexpr double zeta_depth = 0.4;

/// Calls visit(position, weight) for a Gauss rule on each cell between two nodes or kinks.
template <class Visit>
void integrate_cells(int from, int to, std::vector<double> kinks, int order, const Visit& visit) {
  std::erase_if(kinks, [&](double kink) { return std::isnan(kink) || kink <= from || kink >= to; });
  for (int node = from; node <= to; ++node) kinks.push_back(node);
  std::sort(kinks.begin(), kinks.end());
  const GaussRule& rule = gauss_rule(order);
  for (std::size_t cell = 1; cell < kinks.size(); ++cell) {
    const double width = kinks[cell] - kinks[cell - 1];
    for (int i = 0; i < order && width > narrowest_cell; ++i) {
      visit(kinks[cell - 1] + width * rule.x[i], width * rule.w[i]);
    }
  }
}

/// Spreads (1 + zeta)^3 omega_m dzeta over a grid of zeta, into the row m.
Matrix zeta_weights(const StressPanels& shell, const LogGrid& grid) {
  std::vector<double> kinks;
  kinks.reserve(shell.psi.size());
  for (const LegendrePanel& panel : shell.psi)
    kinks.push_back(std::log(2 / panel.start - 1) / grid.step);
  const Anisotropy omega(shell);
  Matrix weights(omega_count, grid.size());
  const auto add = [&](double position, double width) {
    const double zeta = std::exp(position * grid.step);
    const double weight = width * grid.step * zeta * (1 + zeta) * (1 + zeta) * (1 + zeta);
    const Anisotropy::Terms terms = omega(2 / (1 + zeta));
    spread<age_stencil>(position - grid.range.begin, [&](int node, double share) {
      for (int m = 0; m < omega_count; ++m) weights[m][node] += share * weight * terms[m];
    });
  };
  integrate_cells(grid.range.begin + half_stencil, grid.range.end - half_stencil - 1, kinks,
                  zeta_order, add);
  return weights;
}

/// Eq. (F39): spreads from[i][lane], which lies at the age 1/2 + offset[lane] nodes[i], over the
/// rows of `to`. The offsets are within one step of 1, so the stencils of all lanes start at one of
/// two rows.
SOUNDSHELL_VECTORISED void spread_lanes(const Matrix& from, const AlignedVector& nodes,
                                        const PerLane& offset, double step, Matrix& to) {
  const int first = first_age(step);
  Matrix positions = Matrix::unset(from.rows(), lanes);
  for (int i = 0; i < from.rows(); ++i) {
#pragma omp simd
    for (int l = 0; l < lanes; ++l)
      positions[i][l] = vector_log(0.5 + offset[l] * nodes[i]) * (1 / step) - first;
  }
  const auto lowest = std::ranges::min_element(offset) - offset.begin();
  for (int i = 0; i < from.rows(); ++i) {
    const double *position = positions[i], *weight = from[i];
    const int row = static_cast<int>(position[lowest]) - (half_stencil - 1);
    double* const sums = to[row];
    SOUNDSHELL_INDEPENDENT
    for (int l = 0; l < lanes; ++l) {
      const double x = position[l] - row;
      const double next = x < half_stencil ? 0.0 : 1.0;
      const auto shares = lagrange_weights<age_stencil>(x - next);
      const double in_next = next * weight[l];
      const double in_row = weight[l] - in_next;
      sums[l] += in_row * shares[0];
#pragma GCC unroll 9
      for (int k = 1; k < age_stencil; ++k)
        sums[k * lanes + l] += in_row * shares[k] + in_next * shares[k - 1];
      sums[age_stencil * lanes + l] += in_next * shares[age_stencil - 1];
    }
  }
}

/// The nodes of zeta are denser than the ages, or their pattern would show in the weights.
LogGrid zeta_grid(double step, double oldest, const Resolution& resolution) {
  const double fine = step / (resolution.burst_ages_per_step > 2 ? 3 : 2);
  const int first = node_below(std::exp(-zeta_depth * resolution.efolds), fine);
  return {0, fine, {first, node_below(2 * oldest, fine) + 4 * age_stencil}};
}

}  // namespace

AnisotropyAges::AnisotropyAges(const StressPanels& shell, double step, double oldest,
                               const Resolution& resolution)
    : shell_(shell),
      step_(step),
      zeta_(zeta_grid(step, oldest, resolution)),
      at_zeta_(zeta_weights(shell, zeta_)),
      earlier_(node_below(oldest, step) + age_stencil - first_age(step), lanes) {
  Mixes only_m{};
  for (int m = 0; m < omega_count; ++m) only_m[m][m] = 1;
  spread_over_ages({}, only_m, earlier_.rows(), earlier_, 0);
}

// The age is 1/2 + (t + 1/2) zeta. Each lane's nodes of zeta are moved by the whole number of steps
// in its factor t + 1/2, so that all lanes of a row have nearly the same age.
void AnisotropyAges::spread_over_ages(const PerLane& t, const Mixes& mixes, int count,
                                      Matrix& weights, int column) const {
  const double oldest = std::exp((first_age(step_) + count + half_stencil) * step_);
  const int lowest = zeta_.range.begin + node_below(t.front() + 0.5, zeta_.step);
  const IndexRange rows{lowest, std::max(lowest, node_below(oldest, zeta_.step) + 1)};
  Matrix moved(rows.size(), lanes);
  PerLane offset;
  for (int l = 0; l < lanes; ++l) {
    const double scale = t[l] + 0.5;
    const int steps = node_below(scale, zeta_.step);
    offset[l] = scale * std::exp(-steps * zeta_.step);
    const auto [m0, m1, m2, m3] = mixes[l];
    const int first = zeta_.range.begin + steps - rows.begin;
    for (int i = 0; i < std::min(zeta_.size(), moved.rows() - first); ++i) {
      moved[first + i][l] =
          (scale * scale * scale * scale) *
          (m0 * at_zeta_[0][i] + m1 * at_zeta_[1][i] + m2 * at_zeta_[2][i] + m3 * at_zeta_[3][i]);
    }
  }
  // The last stencils reach past `count`, and past the age 1 if that is greater.
  Matrix sums(std::max(count, -first_age(step_)) + node_below(2, step_) + 2 * age_stencil, lanes);
  spread_lanes(moved, LogGrid{0, zeta_.step, rows}.points(), offset, step_, sums);
  for (int i = 0; i < count; ++i) Lanes::load(sums[i]).store(weights[i] + column);
}

void AnisotropyAges::fill_later(const PerLane& t, int count, Matrix& weights) const {
  Mixes mixes;
  for (int l = 0; l < lanes; ++l) {
    const double p = 1 / (2 * (1 + t[l]));
    const double q = 1 - p;
    mixes[l] = {q * q * q, q * q * p, q * p * p, p * p * p};
  }
  spread_over_ages(t, mixes, count, weights, w_x_column);
}

void AnisotropyAges::fill_product(const PerLane& times, int count, Matrix& weights) const {
  const Anisotropy omega(shell_);
  const int first = first_age(step_);
  for (int l = 0; l < lanes; ++l) {
    const double t = times[l];
    // Each end of a panel makes one kink in b_y and one in b_x, by the arguments in Eq. (F23).
    std::vector<double> kinks{std::log(0.5) / step_};
    for (const LegendrePanel& panel : shell_.psi) {
      kinks.push_back(-std::log(panel.start) / step_);
      kinks.push_back(std::log((1 + 2 * t) / panel.start - t) / step_);
    }
    const double p = 1 / (2 * (1 + t));
    for (int i = 0; i < count; ++i) weights[i][w_x_column + l] = 0;
    const auto add = [&](double position, double width) {
      const double s = std::exp(position * step_);
      if (s <= 0.5) return;
      const double b_x = (s + t) * (s + t) * (s + t) * mix_omega(p, omega((1 + 2 * t) / (s + t)));
      const double weight = width * step_ * s * b_x * s * s * s * mix_omega(1 - p, omega(1 / s));
      spread<age_stencil>(position - first, [&](int node, double share) {
        if (node < count) weights[node][w_x_column + l] += share * weight;
      });
    };
    integrate_cells(first + half_stencil, first + count + half_stencil, kinks, product_order, add);
  }
}

}  // namespace soundshell::forced_part
