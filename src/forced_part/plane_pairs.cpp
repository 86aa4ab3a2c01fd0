#include "forced_part/plane_pairs.hpp"

#include <algorithm>
#include <array>

#include "numerics/legendre.hpp"
#include "numerics/pack.hpp"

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
  const GaussRule& rule = gauss_rule(static_cast<int>(panel.series.size()));
  return {from, to - from,
          legendre_series(legendre_sums(panel.series, (from - panel.start) / panel.width,
                                        (to - from) / panel.width, rule))};
}

/// A stretch of delta for one pair of panels, over which their overlap changes evenly. Lengths run
/// from the panels' facing ends, to keep thin panels exact. Each is its value at the stretch's
/// start, and its slope in delta.
struct Overlap {
  using Line = std::array<double, 2>;

  const Panel& outer;
  const Panel& inner;
  Line outer_from;  // the outer plane starts here, and moves away by the length
  Line inner_from;  // the inner plane starts here, and follows it
  Line length;
};

/// The Legendre moments of the pairs, in the gap and in the panel of depth [start, end].
struct Moments {
  double start;
  double end;
  int gap_order;
  Matrix sums;  // [gap][depth]
};

SOUNDSHELL_VECTORISED void add_moments(const Overlap& overlap, const LogPanels::Piece& gaps,
                                       const GaussRule& rule, Moments& moments) {
  const auto& [outer, inner, outer_from, inner_from, lengths] = overlap;
  const int depth_order = moments.sums.columns();
  const double outer_scale = 1 / outer.width;
  const double inner_scale = 1 / inner.width;
  const double depth_scale = 2 / (moments.end - moments.start);
  const double outer_end = (outer.start + outer.width - moments.start) * depth_scale - 1;
  for (int first = 0; first < moments.gap_order; first += lanes) {
    const Lanes offset = Lanes::load(&gaps.offset[first]);
    const Lanes length = lengths[0] + lengths[1] * offset;
    Lanes weight[most_terms];
    Lanes depth[most_terms];
    for (std::size_t node = 0; node < rule.x.size(); ++node) {
      const Lanes moved = rule.x[node] * length;
      const Lanes back = (outer_from[0] + outer_from[1] * offset) + moved;
      const Lanes ahead = (inner_from[0] + inner_from[1] * offset) - moved;
      depth[node] = outer_end - depth_scale * back;
      weight[node] = rule.w[node] * legendre_sum(outer.series, 1 - outer_scale * back) *
                     legendre_sum(inner.series, inner_scale * ahead);
    }

    double in_depth[most_terms][lanes];
    Lanes before[most_terms];
    for (int k = 0; k < depth_order; ++k) {
      Lanes sum{};
      for (std::size_t node = 0; node < rule.x.size(); ++node) {
        const Lanes term = weight[node];
        sum += term;
        weight[node] = next_legendre(k, depth[node], term, k > 0 ? before[node] : term);
        before[node] = term;
      }
      (sum * length * Lanes::load(&gaps.weight[first])).store(in_depth[k]);
    }

    double in_gap[most_terms][lanes];
    for_each_legendre(-1 + 2 * Lanes::load(&gaps.u[first]), moments.gap_order,
                      [&](std::size_t k, const Lanes& value) { value.store(in_gap[k]); });
    for (int column = 0; column < depth_order; column += lanes) {
      double rows[lanes][lanes] = {};
      for (int k = column; k < std::min(depth_order, column + lanes); ++k) {
        for (int l = 0; l < lanes; ++l) rows[l][k - column] = in_depth[k][l];
      }
      for (int k = 0; k < moments.gap_order; ++k) {
        Lanes sum{};
        for (int l = 0; l < lanes; ++l) sum += in_gap[k][l] * Lanes::load(rows[l]);
        sum.add_to(moments.sums[gaps.panel * moments.gap_order + k] + column);
      }
    }
  }
}

void add_pairs(const Panel& outer, const Panel& inner, const LogPanels& gaps, const GaussRule& rule,
               Moments& moments) {
  const bool same = &outer == &inner;
  const double between =
      same ? -outer.width : std::max(0.0, inner.start - (outer.start + outer.width));
  const auto add = [&](double from, double width, const Overlap& overlap) {
    gaps.for_each_piece(between + from, width, [&](const LogPanels::Piece& piece) {
      add_moments(overlap, piece, rule, moments);
    });
  };
  // As delta rises, the overlap of the two panels grows, stays and shrinks.
  const double narrow = std::min(outer.width, inner.width);
  const double wide = std::max(outer.width, inner.width);
  if (!same) {
    const double moves = inner.width < outer.width ? 1 : 0;  // whether the outer plane does
    add(0, narrow, {outer, inner, {0, 0}, {0, 1}, {0, 1}});
    add(narrow, wide - narrow, {outer, inner, {0, moves}, {narrow, 1 - moves}, {narrow, 0}});
  }
  add(wide, narrow, {outer, inner, {wide - inner.width, 1}, {inner.width, 0}, {narrow, -1}});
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

  const GaussRule& rule = gauss_rule(resolution.shell_order);
  for (int d = 0; d < depth_panels; ++d) {
    const double start = ends[d];
    const double end = ends[d + 1];
    for (const double x : gauss_rule(order).x) pairs.depth.push_back(start + (end - start) * x);
    Moments moments{start, end, gaps.order(), Matrix(gaps.size(), order)};
    const auto add = [&](const Panel& outer, const Panel& inner) {
      add_pairs(outer, inner, gaps, rule, moments);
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
    store_weights(moments.sums, gaps.order(), d * order, pairs.weight);
  }
  return pairs;
}

}  // namespace soundshell::forced_part
