#include "forced_part/plane_pairs.hpp"

#include <algorithm>
#include <array>

#include "numerics/legendre.hpp"
#include "numerics/simd.hpp"

namespace soundshell::forced_part {
namespace {

/// The ratio of the ends of a panel of depth.
constexpr double depth_ratio = 8;
constexpr int most_terms = max_gauss_order / 2;

/// The rising ends of the panels of depth. Pairs near the front decide the correlator near the
/// light cone, so the panels shrink toward it.
std::vector<double> depth_ends(const StressPanels& shell, const Resolution& resolution) {
  const double finest = resolution.front_depth * shell.thickness;
  // The two sides of a slow wall nearly cancel, so they share a narrow panel. Its neighbours open
  // from nothing as the radius falls, which keeps the result continuous.
  std::vector<double> ends{2};
  if (const double open = std::min(1.0, (0.6 - shell.radius) / 0.1); open > 1e-6) {
    ends = {2, 2 - 0.75 * open, 0.5 + 0.25 * open, 0.5};
  }
  while (ends.back() > finest * (1 + 1e-6)) {
    ends.push_back(std::max(finest, ends.back() / depth_ratio));
  }
  ends.push_back(0);
  std::reverse(ends.begin(), ends.end());
  return ends;
}

/// The part of a panel between two depths.
Panel part_of(const Panel& panel, double from, double to) {
  std::vector<double> values = gauss_rule(static_cast<int>(panel.series.size())).x;
  for (double& x : values) {
    x = legendre_sum(panel.series, (from - panel.start + (to - from) * x) / panel.width);
  }
  return {from, to - from, legendre_series(std::move(values))};
}

/// Values of delta for one pair of panels, a lane each, with the depths at which both planes lie
/// in their panels. Lengths run from the panels' facing ends, to keep thin panels exact.
struct Slices {
  int count = 0;
  std::vector<int> gap_panel;
  std::vector<double> gap_coordinate;
  std::vector<double> weight;      // of delta, times the length
  std::vector<double> outer_from;  // the outer plane starts here, and moves away by the length
  std::vector<double> inner_from;  // the inner plane starts here, and follows it
  std::vector<double> length;

  explicit Slices(int most)
      : gap_panel(most),
        gap_coordinate(most),
        weight(most),
        outer_from(most),
        inner_from(most),
        length(most) {}
};

void slice(const Panel& outer, const Panel& inner, const LogPanels& gaps, Slices& slices) {
  const bool same = &outer == &inner;
  const double between =
      same ? -outer.width : std::max(0.0, inner.start - (outer.start + outer.width));
  // As delta rises, the overlap of the two panels grows, stays and shrinks.
  const double narrow = std::min(outer.width, inner.width);
  const double wide = std::max(outer.width, inner.width);
  const std::array<double, 3> starts{0, narrow, wide};
  const std::array<double, 3> widths{narrow, wide - narrow, narrow};
  slices.count = 0;
  for (int part = same ? 2 : 0; part < 3; ++part) {
    const auto add = [&](int panel, double offset, double weight, double u) {
      const int i = slices.count++;
      slices.gap_panel[i] = panel;
      slices.gap_coordinate[i] = u;
      slices.outer_from[i] = std::max(0.0, (starts[part] - inner.width) + offset);
      slices.inner_from[i] = std::min(inner.width, starts[part] + offset);
      slices.length[i] = part == 0 ? offset : part == 1 ? narrow : narrow - offset;
      slices.weight[i] = weight * slices.length[i];
    };
    gaps.for_each_node(between + starts[part], widths[part], add);
  }
}

using Lanes = std::array<double, lanes>;

/// Calls visit(k, P_k(y)) for the first `count` Legendre polynomials, a lane each.
template <class Visit>
SOUNDSHELL_INLINE void for_each_legendre(const Lanes& y, int count, const Visit& visit) {
  Lanes previous{};
  Lanes current;
  current.fill(1);
  for (int k = 0; k < count; ++k) {
    visit(k, current);
#pragma omp simd
    for (int l = 0; l < lanes; ++l) {
      const double next = next_legendre(k, y[l], current[l], previous[l]);
      previous[l] = current[l];
      current[l] = next;
    }
  }
}

SOUNDSHELL_INLINE Lanes series_at(const std::vector<double>& series, const Lanes& y) {
  Lanes sum{};
  for_each_legendre(y, static_cast<int>(series.size()), [&](int k, const Lanes& value) {
#pragma omp simd
    for (int l = 0; l < lanes; ++l) sum[l] += series[k] * value[l];
  });
  return sum;
}

/// Adds the slices' Legendre moments, in the gap and in the depth panel [start, end], to `moments`.
SOUNDSHELL_VECTORISED void add_moments(const Slices& slices, const Panel& outer, const Panel& inner,
                                       const GaussRule& rule, double start, double end,
                                       int gap_order, Matrix& moments) {
  const int depth_order = moments.columns();
  const double outer_scale = 2 / outer.width;
  const double inner_scale = 2 / inner.width;
  const double depth_scale = 2 / (end - start);
  const double outer_end = (outer.start + outer.width - start) * depth_scale - 1;
  for (int first = 0; first < slices.count; first += lanes) {
    std::array<Lanes, most_terms> in_depth;
    std::fill_n(in_depth.begin(), depth_order, Lanes{});
    for (std::size_t node = 0; node < rule.x.size(); ++node) {
      Lanes y_outer, y_inner, y_depth, weight;
#pragma omp simd
      for (int l = 0; l < lanes; ++l) {
        const double moved = slices.length[first + l] * rule.x[node];
        const double back = slices.outer_from[first + l] + moved;
        y_outer[l] = 1 - back * outer_scale;
        y_inner[l] = (slices.inner_from[first + l] - moved) * inner_scale - 1;
        y_depth[l] = outer_end - back * depth_scale;
      }
      const Lanes psi_outer = series_at(outer.series, y_outer);
      const Lanes psi_inner = series_at(inner.series, y_inner);
#pragma omp simd
      for (int l = 0; l < lanes; ++l) {
        weight[l] = rule.w[node] * slices.weight[first + l] * psi_outer[l] * psi_inner[l];
      }
      for_each_legendre(y_depth, depth_order, [&](int k, const Lanes& value) {
#pragma omp simd
        for (int l = 0; l < lanes; ++l) in_depth[k][l] += weight[l] * value[l];
      });
    }

    Lanes y_gap;
    for (int l = 0; l < lanes; ++l) y_gap[l] = 2 * slices.gap_coordinate[first + l] - 1;
    std::array<Lanes, most_terms> in_gap;
    for_each_legendre(y_gap, gap_order, [&](int k, const Lanes& value) { in_gap[k] = value; });
    for (int l = 0; l < std::min(lanes, slices.count - first); ++l) {
      std::array<double, most_terms> row{};
      for (int k = 0; k < depth_order; ++k) row[k] = in_depth[k][l];
      for (int k = 0; k < gap_order; ++k) {
        double* to = moments[slices.gap_panel[first + l] * gap_order + k];
        for (int column = 0; column < depth_order; column += lanes) {
#pragma omp simd
          for (int j = 0; j < lanes; ++j) to[column + j] += in_gap[k][l] * row[column + j];
        }
      }
    }
  }
}

/// Turns the moments of one panel of depth into weights, from `column` on.
void store_weights(Matrix& moments, int gap_order, int column, Matrix& weight) {
  const int depth_order = moments.columns();
  for (int row = 0; row < moments.rows(); ++row) {
    moments_to_weights(moments.row(row), depth_order);
  }
  std::vector<double> in_gap(moments.rows());
  for (int j = 0; j < depth_order; ++j) {
    for (int row = 0; row < moments.rows(); ++row) in_gap[row] = moments[row][j];
    moments_to_weights(in_gap, gap_order);
    for (int row = 0; row < moments.rows(); ++row) weight[row][column + j] = in_gap[row];
  }
}

}  // namespace

LogPanels gap_panels(const StressPanels& shell, double shortest, const Resolution& resolution) {
  // Pairs from opposite sides of the bubble are large and cancel, so their gaps get finer panels.
  // The last of those opens from nothing as the radius falls.
  const double across = std::min(0.49, 0.7 * shell.radius);
  const auto ratio = [&](double end) {
    return end > across * (1 + 1e-6) ? std::min(resolution.cross_ratio, end / across)
                                     : resolution.gap_ratio;
  };
  return {shortest / 2, 2, ratio, resolution.gap_order};
}

PlanePairs plane_pairs(const StressPanels& shell, const LogPanels& gaps,
                       const Resolution& resolution) {
  const std::vector<double> ends = depth_ends(shell, resolution);
  const int depth_panels = static_cast<int>(ends.size()) - 1;
  const int order = resolution.depth_order;
  PlanePairs pairs{gaps.nodes(), {}, Matrix(gaps.size(), depth_panels * order)};

  Slices slices(whole_lanes(3 * gaps.size()));
  const GaussRule& rule = gauss_rule(resolution.shell_order);
  for (int d = 0; d < depth_panels; ++d) {
    const double start = ends[d];
    const double end = ends[d + 1];
    for (const double x : gauss_rule(order).x) pairs.depth.push_back(start + (end - start) * x);
    Matrix moments(gaps.size(), order);
    const auto add = [&](const Panel& outer, const Panel& inner) {
      slice(outer, inner, gaps, slices);
      add_moments(slices, outer, inner, rule, start, end, gaps.order(), moments);
    };
    for (auto panel = shell.slope.begin(); panel != shell.slope.end(); ++panel) {
      const double panel_end = panel->start + panel->width;
      const double from = std::max(start, panel->start);
      const double to = d == depth_panels - 1 ? panel_end : std::min(end, panel_end);
      if (to <= from) continue;
      const Panel outer =
          from == panel->start && to == panel_end ? *panel : part_of(*panel, from, to);
      add(outer, outer);
      if (to < panel_end) add(outer, part_of(*panel, to, panel_end));
      for (auto inner = panel + 1; inner != shell.slope.end(); ++inner) add(outer, *inner);
    }
    store_weights(moments, gaps.order(), d * order, pairs.weight);
  }
  return pairs;
}

}  // namespace soundshell::forced_part
