// Eq. (C15) is separable. So the sums over z are tabulated against eta, tau(eta) is a running
// integral, and that is then inverted. The sums are analytic within pi of the real axis of ln eta,
// which allows a coarse grid.
#include "calibrated/decay.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

#include "numerics/roots.hpp"

namespace soundshell::calibrated {
namespace {

/// The grid in eta starts where the largest z eta D_0 is this times truncation^(1/2), and ends
/// where z eta D_0 has the second value at the lowest z of the range.
constexpr double first_damping = 0.03;
constexpr double last_damping = 30;
/// The step in ln eta over truncation^(1/8), which is how the error of interpolation scales.
constexpr double eta_step = 2;
/// ln tau can grow as slowly as 2/3 of ln eta, so its step is smaller by this factor.
constexpr double tau_step = 0.7;
/// The stress counts as faded below this f_Q. That only places the end of a grid.
constexpr double faded = 0.3;

/// The integral over the middle cell of the polynomial through eight evenly spaced values.
constexpr std::array cell_weights{-191.0 / 120960,  1879.0 / 120960,  -9531.0 / 120960,
                                  68323.0 / 120960, 68323.0 / 120960, -9531.0 / 120960,
                                  1879.0 / 120960,  -191.0 / 120960};
constexpr int cell_reach = 3;  ///< the number of those values on each side of the cell

/// The terms of the two sums over z before any decay.
struct Terms {
  AlignedVector loss;          ///< z D_0, which multiplies eta in Eq. (C14)
  AlignedVector large_scales;  ///< of u_L^2, Eq. (C15)
  AlignedVector stress;        ///< of f_Q^2, Eq. (C20)
};

/// The sum of `terms` and of the series that continues them past the grid, falling as z^power.
double close_series(std::span<double> terms, double power, double step) {
  terms.back() /= -std::expm1(power * step);
  return std::reduce(terms.begin(), terms.end());
}

Terms terms_of(const LogGrid& z, std::span<const double> initial) {
  Terms terms{z.points(), z.points(-1), z.points(-1.5)};
  for (int i = 0; i < z.size(); ++i) {
    terms.loss[i] *= initial[i];
    terms.large_scales[i] *= initial[i] * z.step;
    terms.stress[i] *= initial[i];
  }
  close_series(terms.large_scales, -2, z.step);
  const double largest = std::ranges::max(terms.stress);  // keeps the squares from underflowing
  for (double& term : terms.stress) term = std::pow(term / largest, 2);
  const double total = std::reduce(terms.stress.begin(), terms.stress.end());
  for (double& term : terms.stress) term /= total;
  return terms;
}

/// u_L^2 and f_Q at each eta, for whole lanes of them.
SOUNDSHELL_VECTORISED void sum_terms(const Terms& terms, std::span<const double> eta,
                                     double* large_scales, double* fading) {
  for (std::size_t first = 0; first < eta.size(); first += lanes) {
    Batch energy{};
    Batch stress{};
    for (std::size_t i = 0; i < terms.loss.size(); ++i) {
#pragma omp simd
      for (int j = 0; j < lanes; ++j) {
        const double left = 1 / (1 + eta[first + j] * terms.loss[i]);  // D/D_0
        energy[j] += terms.large_scales[i] * left;
        stress[j] += terms.stress[i] * left * left;
      }
    }
#pragma omp simd
    for (int j = 0; j < lanes; ++j) {
      large_scales[first + j] = energy[j];
      fading[first + j] = std::sqrt(stress[j]);
    }
  }
}

/// ln x at the points of a grid in f, for a rising f whose logarithm is nearly linear in ln x. Each
/// correction uses the slope across a cell of the grid `x`, and gains almost two digits.
AlignedVector inverse_logs(const LogCurve& f, const LogGrid& x, const LogGrid& grid) {
  constexpr int corrections = 3;
  const AlignedVector known = f.logs_on(x);
  AlignedVector log_x(grid.size());
  AlignedVector slopes(grid.size());
  for (int j = 0, cell = 0; j < grid.size(); ++j) {
    while (cell + 2 < x.size() && known[cell + 1] < grid.log_at(j)) ++cell;
    slopes[j] = x.step / (known[cell + 1] - known[cell]);
    log_x[j] = x.log_at(cell) + (grid.log_at(j) - known[cell]) * slopes[j];
  }
  for (int n = 0; n < corrections; ++n) {
    const AlignedVector reached = f.logs_at(log_x);
    for (int j = 0; j < grid.size(); ++j) log_x[j] += (grid.log_at(j) - reached[j]) * slopes[j];
  }
  return log_x;
}

/// The ln x between two ends at which a falling curve has dropped to a value, or else the upper
/// end.
double falls_to(const LogCurve& f, double log_value, double low, double high) {
  const auto excess = [&](double log_x) { return f.log_at(log_x) - log_value; };
  const Sample end{high, excess(high)};
  return end.f < 0 ? find_root(excess, {low, excess(low)}, end) : high;
}

/// The inverse of Eq. (C16).
double time_of(double tau, double delay) {
  return tau / 2 + std::sqrt(tau) * std::sqrt(tau / 4 + delay);
}

}  // namespace

Decay solve_decay(const LogGrid& z, std::span<const double> initial, TabulatedRange range,
                  const Profile& profile, double b, double size, const Constants& constants,
                  const Resolution& resolution) {
  const Terms terms = terms_of(z, initial);
  const auto lowest = static_cast<std::size_t>(z.position_of(std::log(range.low)));
  const LogGrid eta = LogGrid::covering(
      first_damping * std::sqrt(resolution.truncation) / std::ranges::max(terms.loss),
      last_damping / terms.loss[lowest], eta_step * std::pow(resolution.truncation, 1.0 / 8));

  // The running integral needs a few more points on each side.
  const int first = eta.range.begin - cell_reach;
  const AlignedVector wider =
      LogGrid{0, eta.step, {first, first + whole_lanes(eta.size() + 2 * cell_reach)}}.points();
  AlignedVector large_scales(wider.size());
  AlignedVector fading(wider.size());
  sum_terms(terms, wider, large_scales.data(), fading.data());

  const auto slowness = [&](double u_squared) {  // dtau/deta, by Eq. (C15)
    return (std::sqrt(u_squared) + constants.weak_speed) * (b / (constants.decay_rate * size));
  };
  AlignedVector integrand(wider.size());
  for (std::size_t j = 0; j < wider.size(); ++j)
    integrand[j] = wider[j] * slowness(large_scales[j]);
  const double at_first =
      slowness(std::reduce(terms.large_scales.begin(), terms.large_scales.end()));
  AlignedVector taus(eta.size());
  taus[0] = (wider[cell_reach] * at_first + integrand[cell_reach]) / 2;
  for (int j = 1; j < eta.size(); ++j) {
    taus[j] = taus[j - 1] + eta.step * std::inner_product(cell_weights.begin(), cell_weights.end(),
                                                          &integrand[j - 1], 0.0);
  }

  // At late times u_L falls as eta^(-1/3), and the rate tends to a constant.
  constexpr double late_rate = 1.0 / 3;
  const auto falling = [&](std::span<const double> values, double power) {
    return LogCurve(eta, values.subspan(cell_reach), {0, 1}, {-power, late_rate});
  };
  const LogCurve tau_of(eta, taus, {1, 1}, {1, late_rate});
  const LogCurve energy_of = falling(large_scales, 2 * late_rate);
  const LogCurve fading_of = falling(fading, fading_power);

  const LogGrid tau = LogGrid::covering(taus.front(), taus.back(), tau_step * eta.step);
  AlignedVector damping = inverse_logs(tau_of, eta, tau);
  for (double& value : damping) value = std::exp(value);
  LogCurve damping_of(tau, damping, {1, 1}, {1, late_rate});

  AlignedVector energies(initial.begin(), initial.end());
  const double mean_square = z.step * close_series(energies, -1, z.step);
  const double delay = constants.steepening * (1 - profile.vw() / profile.xi_front()) * b * size /
                       std::sqrt(mean_square);  // Eq. (C16)
  const auto time_to = [&](const LogCurve& curve, double log_value, double log_start) {
    const double log_end = std::max(eta.log_at(eta.size() - 1), log_start + 1);
    return time_of(std::exp(tau_of.log_at(falls_to(curve, log_value, log_start, log_end))), delay);
  };
  // A strong transition loses most of D_0 at once, so the half-life counts from t = 1.
  const double start = damping_of.log_at(-std::log1p(delay));
  return {.damping = std::move(damping_of),
          .fading = LogCurve(tau, fading_of.at(damping), {0, 1}, {-fading_power, late_rate}),
          .delay = delay,
          .mean_square = mean_square,
          .half_life = time_to(energy_of, energy_of.log_at(start) - std::log(2.0), start),
          .fading_time = time_to(fading_of, std::log(faded), eta.log_at(0))};
}

}  // namespace soundshell::calibrated
