// The correlator for an exponential rate: Eq. (F29) of docs/derivations/forced.md for the single
// shell, and Eq. (F36) for the double shell. See exponential.hpp for the symbols.
#include "forced_part/exponential.hpp"

#include <numbers>

#include "forced_part/anisotropy.hpp"
#include "numerics/legendre.hpp"

namespace soundshell::forced_part {
namespace {

constexpr double pi = std::numbers::pi;
/// One matrix product takes this many panels of gaps. With one, its inner sum would be too short to
/// run at full speed.
constexpr int panels_per_product = 2;

/// Eq. (F28): sets chi at [time][excess]. `scratch` has two rows, for the factors that depend on a.
SOUNDSHELL_VECTORISED void set_chi(const SeparationGrid& grid, Matrix& scratch, Matrix& chi) {
  const int stride = chi.stride();
  double* const gamma = scratch[0];
  double* const over_r = scratch[1];
  for (int j = 0; j < stride; ++j) {
    const double a = grid.value[j];
    gamma[j] = incomplete_gamma<2>(a / 2);
    over_r[j] = vector_exp(-a / 2) * a * a / 4;
  }
  for (int i = 0; i < grid.times; ++i) {
    const double t = grid.value[i];
    const double decay = std::exp(-t);
    double* const to = chi[i];
#pragma omp simd
    for (int j = 0; j < stride; ++j) to[j] = decay * (gamma[j] + over_r[j] / (t + grid.value[j]));
  }
}

/// Eq. (F29): sets the single shell from the distance moments z.
SOUNDSHELL_VECTORISED void set_single_shell(const std::array<Matrix, even_count>& z,
                                            const SeparationGrid& grid, const Matrix& chi,
                                            Correlator& correlator) {
  for (int i = 0; i < grid.times; ++i) {
    const double t = grid.value[i];
    const double decay = std::exp(-t);
    SOUNDSHELL_INDEPENDENT
    for (int j = 0, end = chi.stride(); j < end; ++j) {
      const double inverse = 1 / (t + grid.value[j]);
      const double inverse2 = inverse * inverse;
      const double factor = -2 * pi * inverse * decay * chi[i][j] / (1 + chi[i][j]);
      correlator.set_single_shell(i, j, factor * z[0][i][j], factor * inverse2 * z[1][i][j],
                                  factor * inverse2 * inverse2 * z[2][i][j]);
    }
  }
}

/// Adds the Legendre moments of omega_m/delta over a piece of a panel of gaps. The piece's offsets
/// are measured from `from`.
SOUNDSHELL_VECTORISED void add_omega_moments(const Anisotropy& omega, double from,
                                             const LogPanels::Piece& piece, int order,
                                             Matrix& moments) {
  for (int first = 0; first < order; first += lanes) {
    double terms[omega_count][lanes] = {};
    for (int i = first; i < std::min(order, first + lanes); ++i) {
      const double delta = from + piece.offset[i];
      const Anisotropy::Terms values = omega(delta);
      for (int m = 0; m < omega_count; ++m)
        terms[m][i - first] = piece.weight[i] / delta * values[m];
    }
    for_each_legendre(-1 + 2 * Lanes::load(&piece.u[first]), order, [&](int k, const Lanes& value) {
      for (int m = 0; m < omega_count; ++m) {
        moments[m][piece.panel * order + k] += (value * Lanes::load(terms[m])).sum();
      }
    });
  }
}

/// The weights at [m][gap] for integrating omega_m/delta times a smooth function of ln delta.
Matrix omega_weights(const StressPanels& shell, const LogPanels& gaps) {
  const Anisotropy omega(shell);
  Matrix weights(omega_count, gaps.size());
  for (const LegendrePanel& panel : shell.psi) {
    gaps.for_each_piece(panel.start, panel.width, [&](const LogPanels::Piece& piece) {
      add_omega_moments(omega, panel.start, piece, gaps.order(), weights);
    });
  }
  for (int m = 0; m < omega_count; ++m) moments_to_weights(weights.row(m), gaps.order());
  return weights;
}

/// Sets the two factors of J_m(a + 2t) for the gaps from `first` on. of_a[gap][excess] is
/// e^(-a/delta), and of_t[gap][4 n + m] is the weight of omega_m times e^(-2t/delta)/delta^4. Here
/// n = 0 stands for t = 0, and n = i + 1 for the time i.
template <int Width>
SOUNDSHELL_INLINE void set_j_factors(const Matrix& weights, const std::vector<double>& gaps,
                                     int first, const SeparationGrid& grid, Matrix& of_a,
                                     Matrix& of_t) {
  for (int row = 0; row < of_a.rows(); ++row) {
    const double rate = 1 / gaps[first + row];
    double* const decay = of_a[row];
    for (int j = 0, end = of_a.stride(); j < end; j += Width) {
      floored_exp(-rate * Wide<Width>::load(&grid.value[j])).store(decay + j);
    }
    std::array<double, omega_count> scaled;
    for (int m = 0; m < omega_count; ++m)
      scaled[m] = weights[m][first + row] * rate * rate * rate * rate;
    const auto weight = Wide<Width, omega_count>::load(scaled.data());
    double* const to = of_t[row];
    weight.store(to);
    for (int n = 1; omega_count * n < of_t.columns(); ++n) {
      (decay[n - 1] * decay[n - 1] * weight).store(to + omega_count * n);
    }
  }
}

/// J_m(a + 2t) of Eq. (F36) at [4 n + m][excess], with n as in set_j_factors. For each panel of
/// gaps, the times and excesses at which the exponential is negligible are skipped.
Matrix j_integrals(const StressPanels& shell, const LogPanels& gaps,
                   const std::vector<double>& nodes, const SeparationGrid& grid) {
  const Matrix weights = omega_weights(shell, gaps);
  Matrix integrals(omega_count * (grid.times + 1), grid.excesses);
  for (int last = gaps.count() - 1; last >= 0; last -= panels_per_product) {
    const int first = std::max(0, last + 1 - panels_per_product);
    const int rows = (last + 1 - first) * gaps.order();
    const int times = std::min(grid.times, grid.count_below(oldest_age / 2 * gaps.end(last)));
    Matrix of_a = Matrix::unset(rows, grid.count_below(oldest_age * gaps.end(last)));
    Matrix of_t = Matrix::unset(rows, omega_count * (times + 1));
    SOUNDSHELL_WIDEST(set_j_factors)(weights, nodes, first * gaps.order(), grid, of_a, of_t);
    add_products(of_t, of_a, of_a.columns(), integrals);
  }
  return integrals;
}

/// Eq. (F36): sets the double shell from the integrals J_m.
SOUNDSHELL_VECTORISED void set_double_shell(const Matrix& integrals, const SeparationGrid& grid,
                                            const Matrix& chi, Correlator& correlator) {
  for (int i = 0; i < grid.times; ++i) {
    const double t = grid.value[i];
    const double factor = std::exp(-t) / (4 * pi);
    SOUNDSHELL_INDEPENDENT
    for (int j = 0, end = chi.stride(); j < end; ++j) {
      const double a = grid.value[j];
      const double p = a / (2 * (t + a));
      const double later =
          mix_omega(p, load_column<double, omega_count>(integrals, omega_count * (i + 1), j));
      const double earlier = mix_omega(1 - p, load_column<double, omega_count>(integrals, 0, j));
      const double ab = a * (a + 2 * t);
      const double root = ab * ab / (1 + chi[i][j]);
      correlator.double_shell[i][j] = factor * root * root * later * earlier;
    }
  }
}

}  // namespace

Correlator exponential_correlator(const StressPanels& shell, const SeparationGrid& grid,
                                  const Resolution& resolution) {
  const LogPanels gaps = gap_panels(shell, grid.value.front(), resolution);
  const PlanePairs pairs = plane_pairs(shell, gaps, resolution);
  Matrix scratch(2, grid.excesses);
  const auto unset = [&] { return Matrix::unset(grid.times, grid.excesses); };
  Matrix chi = unset();
  set_chi(grid, scratch, chi);
  Correlator correlator{{unset(), unset(), unset()}, unset()};
  set_single_shell(distance_moments(pairs, gaps.order(), grid, shell.mean_radius), grid, chi,
                   correlator);
  set_double_shell(j_integrals(shell, gaps, pairs.gap, grid), grid, chi, correlator);
  return correlator;
}

}  // namespace soundshell::forced_part
