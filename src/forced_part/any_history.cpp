// The correlator for any nucleation history. It covers the grid with bundles of diagonals, on which
// diagonal_sums.hpp evaluates Eq. (F48) of docs/derivations/forced.md, and interpolates where t is
// much shorter than a. See correlator.hpp for the symbols; the unit of length and time is rho.
#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <numeric>
#include <vector>

#include "forced_part/diagonal_sums.hpp"
#include "numerics/lagrange.hpp"

namespace soundshell::forced_part {
namespace {

/// The correlator is interpolated on the diagonals where t/a is below the step of the ages, and
/// where no t exceeds this many times that step.
constexpr double interpolated_steps = 20;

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

}  // namespace

Correlator history_correlator(const StressPanels& shell, const History& history,
                              const SeparationGrid& grid, const Resolution& resolution) {
  const TimeQuadrature times(history, grid, resolution);
  DiagonalSums sums(shell, grid, times, resolution, history.is_simultaneous());
  const Matrix zeros(grid.times, grid.excesses);
  Correlator correlator{{zeros, zeros, zeros}, zeros};
  auto& [s0, s1, s2] = correlator.single_shell;
  const std::array<Matrix*, 4> results{&s0, &s1, &s2, &correlator.double_shell};
  const Matrix one_term(grid.excesses, lanes);
  std::array<Matrix, 4> terms{one_term, one_term, one_term, one_term};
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
  const PerLane nodes = t_over_a(bundle, grid.step);
  const LagrangeBasis basis(std::vector<double>(nodes.begin(), nodes.end()));
  for (int diagonal = highest; diagonal > -grid.excesses; --diagonal) {
    PerLane shares{};
    basis.add_weights(std::exp(diagonal * grid.step), 1, shares.data());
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
