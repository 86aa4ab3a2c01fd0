#include "hydro/panels.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "numerics/simd.hpp"

namespace soundshell::hydro {
namespace {

constexpr std::size_t terms = Panels::terms;
// The errors allowed, in units of the flow's tolerance.
constexpr double integral_margin = 1e3;  // relative to a field's integral over the shell
constexpr double point_margin = 3e3;     // relative to its mean, over the panel or else the shell
constexpr int max_depth = 40;

using Fields = Panels::Fields;
using Series = Panels::Series;
using BasisChange = std::array<std::array<double, terms>, terms>;
enum Field : std::size_t { v, w, tau, lambda };

/// Chebyshev-Lobatto nodes. They include both ends, so that a thin layer at an end is always
/// sampled.
struct LobattoTables {
  std::array<double, terms> nodes{};
  BasisChange from_values{};
  BasisChange to_powers{};

  LobattoTables() {
    const auto weight = [](std::size_t i) { return i == 0 || i == terms - 1 ? 0.5 : 1.0; };
    for (std::size_t i = 0; i < terms; ++i) {
      const double angle = std::numbers::pi * static_cast<double>(i) / (terms - 1);
      nodes[i] = std::cos(angle);
      for (std::size_t n = 0; n < terms; ++n) {
        const double cosine = std::cos(static_cast<double>(n) * angle);
        from_values[n][i] = 2 * weight(n) * weight(i) * cosine / (terms - 1);
      }
    }
    to_powers[0][0] = to_powers[1][1] = 1;
    for (std::size_t n = 2; n < terms; ++n) {
      for (std::size_t i = 0; i <= n; ++i) {
        to_powers[i][n] = (i > 0 ? 2 * to_powers[i - 1][n - 1] : 0) - to_powers[i][n - 2];
      }
    }
  }
};

const LobattoTables& chebyshev() {
  static const LobattoTables tables;
  return tables;
}

SOUNDSHELL_VECTORISED Series multiply(const BasisChange& matrix, const Series& series) {
  Series product{};
  for (std::size_t j = 0; j < terms; ++j) {
    for (std::size_t i = 0; i < terms; ++i) {
#pragma omp simd
      for (std::size_t f = 0; f < 4; ++f) product[i][f] += matrix[i][j] * series[j][f];
    }
  }
  return product;
}

SOUNDSHELL_VECTORISED FluidState evaluate(const Series& c, double x) {
  const double x2 = x * x;
  const double x4 = x2 * x2;
  Fields sum;
#pragma omp simd
  for (std::size_t f = 0; f < 4; ++f) {
    const auto cubic = [&](std::size_t n) __attribute__((always_inline)) {
      return (c[n][f] + c[n + 1][f] * x) + (c[n + 2][f] + c[n + 3][f] * x) * x2;
    };
    sum[f] = (cubic(0) + cubic(4) * x4) + (cubic(8) + cubic(12) * x4) * (x4 * x4);
  }
  return {std::max(0.0, sum[v]), sum[w], std::max(0.0, sum[tau]), sum[lambda]};
}

Series chebyshev_series(const Wave& wave, double from, double to) {
  const LobattoTables& tables = chebyshev();
  std::array<double, terms> gaps;
  for (std::size_t i = 0; i < terms; ++i) {
    gaps[i] = (1 - to) + (to - from) * (1 - tables.nodes[i]) / 2;
  }
  const std::array<FluidState, terms> fluids = wave.at(gaps);
  Series values;
  for (std::size_t i = 0; i < terms; ++i) {
    values[i] = {fluids[i].v, fluids[i].w, fluids[i].tau, fluids[i].lambda};
  }
  return multiply(tables.from_values, values);
}

/// An estimate of the truncation error of a Chebyshev series. It takes the last two terms, since
/// either one can vanish by accident.
double error(const Series& series, Field field) {
  constexpr double last_weight = 0.3;
  constexpr double previous_weight = 0.05;
  return last_weight * std::abs(series[terms - 1][field]) +
         previous_weight * std::abs(series[terms - 2][field]);
}

/// Where to split a panel, as a fraction of its width, if the error of this field is `excess` times
/// the tolerance.
double cut_position(const Series& series, Field field, double excess) {
  constexpr double usual = 0.3;
  constexpr double slow_decay = 0.03;  // from the middle term to the last: an end is singular
  constexpr double margin = 30;
  double at_left = 0;
  double at_right = 0;
  for (std::size_t n = terms - 4; n < terms; ++n) {
    at_left = series[n][field] - at_left;
    at_right += series[n][field];
  }
  double piece = usual;
  if (std::abs(series[terms - 1][field]) > slow_decay * std::abs(series[terms / 2][field])) {
    // Split as close to the singular end as possible, while the singularity stays outside the
    // Bernstein ellipse that the larger part needs to converge.
    const double ellipse = std::pow(margin * excess, 1.0 / (terms - 1));
    piece = std::min(usual, std::pow((ellipse - 1) / (ellipse + 1), 2));
  }
  return std::abs(at_left) > std::abs(at_right) ? piece : 1 - piece;
}

}  // namespace

Panels::Panels(const Flow& flow) : breaks_{flow.xi_inner} {
  panels_.reserve(16);
  if (flow.rarefaction) add_panels(flow, *flow.rarefaction, flow.vw, 0);
  if (flow.compression) add_panels(flow, *flow.compression, flow.xi_front, 0);
}

/// Adds panels from the last break up to `to`.
void Panels::add_panels(const Flow& flow, const Wave& wave, double to, int depth) {
  const double from = breaks_.back();
  const Series series = chebyshev_series(wave, from, to);
  const Fields integrals{flow.shell.v, 0, flow.shell.tau, flow.shell.abs_lambda};
  const auto excess = [&](Field field) {
    return error(series, field) * (to - from) * to * to /
           (integral_margin * flow.tolerance * integrals[field]);
  };
  const Field worst =
      std::max({v, tau, lambda}, [&](Field a, Field b) { return excess(a) < excess(b); });
  if (excess(worst) > 1 && depth < max_depth) {
    const double cut = from + (to - from) * cut_position(series, worst, excess(worst));
    if (from < cut && cut < to) {
      add_panels(flow, wave, cut, depth + 1);
      add_panels(flow, wave, to, depth + 1);
      return;
    }
  }
  const auto good = [&](Field field) {
    const double shell_mean = integrals[field] / (flow.xi_front - flow.xi_inner);
    return error(series, field) <=
           point_margin * flow.tolerance * std::max(series[0][field], shell_mean);
  };
  breaks_.push_back(to);
  panels_.push_back({multiply(chebyshev().to_powers, series), 2 / (to - from),
                     good(v) && good(w) && good(tau) ? nullptr : &wave});
}

FluidState Panels::at(double xi) const {
  std::size_t index = 0;
  for (std::size_t i = 1; i < panels_.size(); ++i) index += breaks_[i] < xi ? 1 : 0;
  const Panel& panel = panels_[index];
  if (panel.exact != nullptr) return panel.exact->at(1 - xi);
  return evaluate(panel.powers, (xi - breaks_[index]) * panel.inverse_half_width - 1);
}

}  // namespace soundshell::hydro
