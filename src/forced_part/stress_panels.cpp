#include "forced_part/stress_panels.hpp"

#include <algorithm>
#include <cmath>
#include <string>

#include "inputs/checks.hpp"
#include "numerics/legendre.hpp"
#include "soundshell/errors.hpp"

namespace soundshell::forced_part {
namespace {

constexpr std::size_t most_edges = 100;
/// How many panels may be added to those between the edges. The cost goes as their square.
constexpr std::size_t most_splits = 60;
/// Depths are resolved to about 1e-16, so a narrower panel would see only rounding.
constexpr double narrowest = 1e-14;

/// A panel while the shell is being cut up, with series of twice the final length.
struct Sampled {
  double start = 0;
  double width = 0;
  std::vector<double> stress;  // tau eta
  std::vector<double> spread;  // tau/eta
  double misfit2 = 0;          // the mean square of what the final series leave out
  double split = 0.5;          // where to cut it, as a part of its width
  bool settled = false;        // it is not to be cut again
};

/// The mean square of a series, from one term on.
double mean_square(const std::vector<double>& series, std::size_t from) {
  double sum = 0;
  for (std::size_t k = from; k < series.size(); ++k) {
    sum += series[k] * series[k] / static_cast<double>(2 * k + 1);
  }
  return sum;
}

/// Reads tau between two edges, against the depth and in units of the scale.
class Sampler {
 public:
  Sampler(const Stress& stress, int order) : stress_(stress), order_(order) {
    double largest = 0;
    for (std::size_t i = 1; i < stress.edges.size(); ++i) {
      for (int part = 0; part <= 8; ++part) {
        const double xi = std::lerp(stress.edges[i - 1], stress.edges[i], part / 8.0);
        largest = std::max(largest, std::abs(read(xi, i)));
      }
    }
    if (largest > 0) scale_ = largest;
  }

  double scale() const { return scale_; }
  double depth(double xi) const { return (front() - xi) / front(); }

  Sampled sample(double start, double width) const {
    const std::size_t piece = piece_at(start + width / 2);
    const auto tau = [&](double d) { return read(front() - front() * d, piece) / scale_; };
    std::vector<double> stress = gauss_rule(2 * order_).x;
    std::vector<double> spread = stress;
    for (std::size_t i = 0; i < stress.size(); ++i) {
      const double d = start + width * stress[i];
      const double value = tau(d);
      stress[i] = value * (1 - d);
      spread[i] = value / (1 - d);
    }
    Sampled panel{start, width, legendre_series(std::move(stress)),
                  legendre_series(std::move(spread))};

    // A spike at an edge can slip between the nodes, so look at the ends too.
    const double outer_eta = 1 - start;
    const double outer = tau(start) * outer_eta;
    const double inner = tau(start + width) * (outer_eta - width);
    const auto missed = [&](std::size_t terms, double x) {
      return std::abs(legendre_sum({panel.stress.data(), terms}, x) - (x == 0 ? outer : inner));
    };
    const auto order = static_cast<std::size_t>(order_);
    const double at_ends = (missed(2 * order, 0) + missed(2 * order, 1)) / (4 * order_);
    panel.misfit2 = mean_square(panel.stress, order) + at_ends * at_ends +
                    mean_square(panel.spread, order) * std::pow(outer_eta - width / 2, 4);

    const double outer_miss = missed(order, 0) + missed(order + 1, 0);
    const double inner_miss = missed(order, 1) + missed(order + 1, 1);
    const double lean = (inner_miss - outer_miss) / (inner_miss + outer_miss + 1e-300);
    panel.split = 0.5 + std::clamp(0.9 * lean, -0.3, 0.3);
    return panel;
  }

 private:
  double front() const { return stress_.edges.back(); }

  /// The index of the edge just outside this depth.
  std::size_t piece_at(double d) const {
    std::size_t piece = stress_.edges.size() - 1;
    while (piece > 1 && depth(stress_.edges[piece - 1]) < d) --piece;
    return piece;
  }

  double read(double xi, std::size_t piece) const {
    const double from = stress_.edges[piece - 1];
    const double to = stress_.edges[piece];
    if (xi <= from) xi = std::nextafter(from, to);
    if (xi >= to) xi = std::nextafter(to, from);
    const double value = stress_.tau(xi);
    if (!std::isfinite(value)) {
      refuse("tau(" + number_text(xi) + ")", number_text(value), "finite");
    }
    return value;
  }

  const Stress& stress_;
  int order_;
  double scale_ = 1;
};

struct Totals {
  double sum = 0;     // of |tau eta|
  double square = 0;  // of (tau eta)^2
  double moment = 0;  // of |tau eta| eta

  explicit Totals(const std::vector<Sampled>& panels) {
    for (const Sampled& panel : panels) {
      const double part = std::abs(panel.stress[0]) * panel.width;
      sum += part;
      square += mean_square(panel.stress, 0) * panel.width;
      moment += part * (1 - panel.start - panel.width / 2);
    }
  }

  /// A panel's squared misfit against the square of the stress, smoothed over the panel's width.
  double score(const Sampled& panel) const {
    if (panel.settled || panel.misfit2 == 0 || panel.width < narrowest) return 0;
    return panel.misfit2 * panel.width / std::min(square, sum * sum / panel.width);
  }
};

/// Cuts the worst panel in two until all are good. Returns the misfit that is left, if any.
/// From half the tolerance on, a cut slides in from the panel's end, so that it makes no step.
double refine(std::vector<Sampled>& panels, const Sampler& sampler, double tolerance) {
  for (std::size_t splits = 0;; ++splits) {
    const Totals totals(panels);
    const auto worst = std::max_element(
        panels.begin(), panels.end(),
        [&](const Sampled& a, const Sampled& b) { return totals.score(a) < totals.score(b); });
    const double misfit = std::sqrt(totals.score(*worst));
    const double open = std::min(1.0, 2 * misfit / tolerance - 1);
    if (open < 1e-3) return 0;
    if (splits == most_splits) return open < 1 ? 0 : misfit;
    const double cut = worst->start + open * worst->split * worst->width;
    Sampled inner = sampler.sample(cut, worst->start + worst->width - cut);
    *worst = sampler.sample(worst->start, cut - worst->start);
    worst->settled = inner.settled = open < 1;
    panels.insert(worst + 1, std::move(inner));
  }
}

std::vector<Panel> slope_panels(const std::vector<Sampled>& panels, int order) {
  std::vector<Panel> slope;
  double outside = 0;  // Int tau/eta over the panels so far
  for (const Sampled& panel : panels) {
    const std::vector<double> integral = legendre_integral(panel.spread);
    const GaussRule& rule = gauss_rule(2 * order);
    std::vector<double> values = legendre_sums(integral, rule);
    for (std::size_t i = 0; i < values.size(); ++i) {
      const double eta = 1 - (panel.start + panel.width * rule.x[i]);
      values[i] = -3 * eta * (outside + panel.width * values[i]);
    }
    std::vector<double> series = legendre_series(std::move(values));
    series.resize(order);
    for (int k = 0; k < order; ++k) series[k] += panel.stress[k];
    slope.push_back({panel.start, panel.width, series});
    outside += panel.width * panel.spread[0];
  }

  const double inner_edge = panels.back().start + panels.back().width;
  if (const double hollow = 1 - inner_edge; hollow > narrowest) {
    slope.push_back({inner_edge, 2 * hollow, {0, 3 * hollow * outside}});
  }
  for (std::size_t i = panels.size(); i-- > 0;) {
    Panel mirrored = slope[i];
    mirrored.start = 2 - (mirrored.start + mirrored.width);
    for (int k = 0; k < order; k += 2) mirrored.series[k] *= -1;
    slope.push_back(mirrored);
  }
  return slope;
}

}  // namespace

void check_stress(const Stress& stress) {
  if (!stress.tau) throw InputError("the stress needs a function tau");
  const std::vector<double>& edges = stress.edges;
  if (edges.size() < 2 || edges.size() > most_edges) {
    refuse("the number of edges", std::to_string(edges.size()),
           "from 2 to " + std::to_string(most_edges));
  }
  for (std::size_t i = 0; i < edges.size(); ++i) {
    require_between("edges[" + std::to_string(i) + "]", edges[i], i == 0 ? 0 : edges[i - 1], 1);
  }
  if (!(edges.back() - edges.front() > narrowest)) {
    refuse("the shell's thickness", number_text(edges.back() - edges.front()),
           "above " + number_text(narrowest));
  }
}

StressPanels fit_shell(const Stress& stress, const Resolution& resolution) {
  const Sampler sampler(stress, resolution.shell_order);
  std::vector<Sampled> panels;
  for (std::size_t i = stress.edges.size() - 1; i > 0; --i) {
    const double start = sampler.depth(stress.edges[i]);
    const double width = sampler.depth(stress.edges[i - 1]) - start;
    if (width > 0) panels.push_back(sampler.sample(start, width));
  }
  const double misfit = refine(panels, sampler, resolution.shell_tolerance);
  const Totals totals(panels);
  if (!(totals.sum > 0)) throw InputError("the stress tau is 0 all over the shell");

  StressPanels shell{.scale = sampler.scale(),
                     .stress = {},
                     .slope = slope_panels(panels, resolution.shell_order),
                     .radius = totals.moment / totals.sum,
                     .thickness = totals.sum * totals.sum / totals.square,
                     .contrast = std::max(1.0, totals.sum / totals.square),
                     .misfit = misfit};
  for (Sampled& panel : panels) {
    panel.stress.resize(resolution.shell_order);
    shell.stress.push_back({panel.start, panel.width, std::move(panel.stress)});
  }
  return shell;
}

}  // namespace soundshell::forced_part
