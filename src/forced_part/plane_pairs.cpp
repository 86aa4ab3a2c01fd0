// Eq. (F26) of docs/derivations/forced.md. For each panel of depth, add_pairs runs over the panels
// of psi two at a time, add_moments integrates psi psi times polynomials in d and delta, and
// store_weights turns those moments into weights at the nodes. The vector lanes run over delta.
#include "forced_part/plane_pairs.hpp"

#include <algorithm>
#include <array>

#include "numerics/legendre.hpp"
#include "numerics/pack.hpp"

namespace soundshell::forced_part {
namespace {

/// The ratio of the ends of a panel of depth.
constexpr double depth_ratio = 8;
/// A wall counts as slow below this mean radius, and fully so once it is this much lower.
constexpr double slow_radius = 0.6;
constexpr double slow_transition = 0.1;
/// A gap reaches across the bubble if it exceeds this fraction of the mean radius, or this value.
constexpr double cross_fraction = 0.7;
constexpr double cross_limit = 0.49;
/// A panel of less than this relative width is not made.
constexpr double least_width = 1e-6;
/// This bounds every order of a Resolution.
constexpr int most_terms = max_gauss_order / 2;

/// The rising ends of the panels of depth. Pairs near the front decide the correlator near the
/// light cone, so the panels shrink toward it.
std::vector<double> depth_ends(const StressPanels& shell, const Resolution& resolution) {
  const double finest = resolution.front_depth * shell.thickness;
  // The two sides of a slow wall nearly cancel, so they share the panel from 0.75 to 1.25. Its
  // neighbours open from zero width at the ends of the usual panel, which keeps the result
  // continuous.
  std::vector<double> ends{2};
  if (const double opening = std::min(1.0, (slow_radius - shell.mean_radius) / slow_transition);
      opening > least_width) {
    const double usual = std::clamp(finest, 2 / depth_ratio, 2.0);
    const double start = std::lerp(usual, 0.5, opening);
    ends = {2, 2 - 0.75 * opening, start + 0.25 * opening, start};
  }
  while (ends.back() > finest * (1 + least_width)) {
    ends.push_back(std::max(finest, ends.back() / depth_ratio));
  }
  ends.push_back(0);
  std::reverse(ends.begin(), ends.end());
  return ends;
}

/// A panel of psi, in powers of a coordinate that runs from -1 to 1 over it. Its series falls fast,
/// so the powers lose no digits.
struct PowerPanel {
  double start;
  double width;
  std::vector<double> powers;

  explicit PowerPanel(const LegendrePanel& panel)
      : start(panel.start), width(panel.width), powers(legendre_powers(panel.series)) {}

  /// The part between two depths. Its coefficients follow by a Taylor shift and a change of scale.
  PowerPanel part(double from, double to) const {
    PowerPanel cut = *this;
    cut.start = from;
    cut.width = to - from;
    const double scale = cut.width / width;
    const double middle = (2 * (from - start) + cut.width) / width - 1;
    double factor = 1;
    for (std::size_t n = 0; n < powers.size(); ++n, factor *= scale) {
      for (std::size_t k = powers.size() - 1; k > n; --k)
        cut.powers[k - 1] += middle * cut.powers[k];
      cut.powers[n] *= factor;
    }
    return cut;
  }
};

/// At a fixed gap, the two planes can slide together over some length while each stays in its
/// panel. This describes an interval of delta over which that length is linear. Positions are
/// measured from the panels' facing ends, to keep thin panels precise. A Line holds the value at
/// the start of the interval and the slope in delta.
struct Slide {
  using Line = std::array<double, 2>;

  const PowerPanel& outer;
  const PowerPanel& inner;
  Line outer_from;  // the outer plane starts here, and moves away by the length
  Line inner_from;  // the inner plane starts here, and follows it
  Line length;
};

/// The integrals of psi psi times Legendre polynomials in the gap, and times the powers of a
/// coordinate that runs from -1 to 1 over the depths [start, end].
struct PairMoments {
  double start;
  double end;
  int gap_order;
  Matrix sums;  // [gap][depth]
};

/// Replaces each y by the value of a polynomial there. The processor works on them at once.
template <class Gaps, int Count>
SOUNDSHELL_INLINE void sum_powers(const std::vector<double>& powers, Gaps (&y)[Count]) {
  Gaps sum[Count];
#pragma GCC unroll 4
  for (int n = 0; n < Count; ++n) sum[n] = Gaps::all(powers.back());
  for (std::size_t k = powers.size() - 1; k > 0; --k) {
#pragma GCC unroll 4
    for (int n = 0; n < Count; ++n) sum[n] = powers[k - 1] + sum[n] * y[n];
  }
#pragma GCC unroll 4
  for (int n = 0; n < Count; ++n) y[n] = sum[n];
}

/// Adds the moments of one interval, within one panel of gaps. `rule` integrates along the slide.
template <int Width>
SOUNDSHELL_INLINE void add_moments(const Slide& planes, const LogPanels::Piece& gaps,
                                   const GaussRule& rule, PairMoments& moments) {
  using Gaps = Wide<Width, lanes>;
  using Four = Wide<Width, 4>;
  constexpr int group = Width / 2;  // This many nodes fill four registers.
  const auto& [outer, inner, outer_from, inner_from, lengths] = planes;
  const int depth_order = moments.sums.columns();
  const double outer_scale = 2 / outer.width;
  const double inner_scale = 2 / inner.width;
  const double depth_scale = 2 / (moments.end - moments.start);
  const double outer_end = (outer.start + outer.width - moments.start) * depth_scale - 1;
  for (int first = 0; first < moments.gap_order; first += lanes) {
    const Gaps offset = Gaps::load(&gaps.offset[first]);
    const Gaps length = lengths[0] + lengths[1] * offset;
    const Gaps outer_start = outer_from[0] + outer_from[1] * offset;
    const Gaps inner_start = inner_from[0] + inner_from[1] * offset;
    // First come psi psi and the depth at each node of the slide.
    Gaps weight[most_terms];
    Gaps depth[most_terms];
    for (std::size_t node = 0; node < rule.x.size(); node += group) {
      Gaps on_outer[group];
      Gaps on_inner[group];
#pragma GCC unroll 4
      for (int n = 0; n < group; ++n) {
        const Gaps moved = rule.padded_x[node + n] * length;
        const Gaps back = outer_start + moved;
        depth[node + n] = outer_end - depth_scale * back;
        on_outer[n] = 1 - outer_scale * back;
        on_inner[n] = -1 + inner_scale * (inner_start - moved);
      }
      sum_powers(outer.powers, on_outer);
      sum_powers(inner.powers, on_inner);
#pragma GCC unroll 4
      for (int n = 0; n < group; ++n)
        weight[node + n] = rule.padded_w[node + n] * on_outer[n] * on_inner[n];
    }

    // Then come the Legendre polynomials in the gap, times the weight of its Gauss rule.
    double in_gap[most_terms][lanes];
    const Gaps size = length * Gaps::load(&gaps.weight[first]);
    for_each_legendre(-1 + 2 * Gaps::load(&gaps.u[first]), moments.gap_order,
                      [&](std::size_t k, const Gaps& value)
                          __attribute__((always_inline)) { (size * value).store(in_gap[k]); });

    // Four powers of the depth at a time are summed along the slide, and then over the gaps.
    for (int column = 0; column < depth_order; column += Four::size) {
      Gaps sums[Four::size] = {};
      for (std::size_t node = 0; node < rule.x.size(); ++node) {
        Gaps term = weight[node];
#pragma GCC unroll 4
        for (Gaps& sum : sums) {
          sum += term;
          term *= depth[node];
        }
        weight[node] = term;
      }
      Four rows[lanes];
#pragma GCC unroll 8
      for (int l = 0; l < lanes; ++l) {
        rows[l] = Four::load(std::array{sums[0][l], sums[1][l], sums[2][l], sums[3][l]}.data());
      }
      for (int k = 0; k < moments.gap_order; ++k) {
        Four sum{};
#pragma GCC unroll 8
        for (int l = 0; l < lanes; ++l) sum += in_gap[k][l] * rows[l];
        sum.add_to(moments.sums[gaps.panel * moments.gap_order + k] + column);
      }
    }
  }
}

/// Adds all pairs with the first plane in `outer` and the second in `inner`, which may be the same.
void add_pairs(const PowerPanel& outer, const PowerPanel& inner, const LogPanels& gaps,
               const GaussRule& rule, PairMoments& moments) {
  const bool same = &outer == &inner;
  const double between =
      same ? -outer.width : std::max(0.0, inner.start - (outer.start + outer.width));
  const auto add = [&](double from, double width, const Slide& planes) {
    gaps.for_each_piece(between + from, width, [&](const LogPanels::Piece& piece) {
      SOUNDSHELL_WIDEST(add_moments)(planes, piece, rule, moments);
    });
  };
  // As delta rises, the overlap of the two panels grows, stays and shrinks.
  const double narrow = std::min(outer.width, inner.width);
  const double wide = std::max(outer.width, inner.width);
  if (!same) {
    const double moves = inner.width < outer.width ? 1 : 0;  // It is 1 if the outer start moves.
    add(0, narrow, {outer, inner, {0, 0}, {0, 1}, {0, 1}});
    add(narrow, wide - narrow, {outer, inner, {0, moves}, {narrow, 1 - moves}, {narrow, 0}});
  }
  add(wide, narrow, {outer, inner, {wide - inner.width, 1}, {inner.width, 0}, {narrow, -1}});
}

/// Turns the moments of one panel of depth into weights, from `column` on. It goes through the
/// Legendre moments, since only the high ones then lose digits, and those matter little.
void store_weights(const PairMoments& moments, int column, Matrix& weight) {
  const Matrix& sums = moments.sums;
  Matrix legendre(sums.columns(), sums.rows());
  add_products(legendre_table(sums.columns()).by_power, transposed(sums), sums.rows(), legendre);
  for (int k = 0; k < legendre.rows(); ++k) moments_to_weights(legendre.row(k), moments.gap_order);
  Matrix weights(sums.rows(), sums.columns());
  add_products(legendre, legendre_table(sums.columns()).to_weights, sums.columns(), weights);
  for (int row = 0; row < sums.rows(); ++row) {
    std::ranges::copy(weights.row(row), weight[row] + column);
  }
}

}  // namespace

LogPanels gap_panels(const StressPanels& shell, double shortest, const Resolution& resolution) {
  // Pairs from opposite sides of the bubble are large and cancel, so their gaps get finer panels.
  // The last of those opens from zero width as the radius falls.
  const double across = std::min(cross_limit, cross_fraction * shell.mean_radius);
  const auto ratio = [&](double end) {
    return end > across * (1 + least_width) ? std::min(resolution.cross_ratio, end / across)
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
  const std::vector<PowerPanel> panels(shell.psi.begin(), shell.psi.end());
  for (int d = 0; d < depth_panels; ++d) {
    const double start = ends[d];
    const double end = ends[d + 1];
    for (const double x : gauss_rule(order).x) pairs.depth.push_back(start + (end - start) * x);
    PairMoments moments{start, end, gaps.order(), Matrix(gaps.size(), order)};
    const auto add = [&](const PowerPanel& outer, const PowerPanel& inner) {
      add_pairs(outer, inner, gaps, rule, moments);
    };
    for (auto panel = panels.begin(); panel != panels.end(); ++panel) {
      const double panel_end = panel->start + panel->width;
      const double from = std::max(start, panel->start);
      const double to = d == depth_panels - 1 ? panel_end : std::min(end, panel_end);
      if (to <= from) continue;
      const PowerPanel outer =
          from == panel->start && to == panel_end ? *panel : panel->part(from, to);
      add(outer, outer);
      if (to < panel_end) add(outer, panel->part(to, panel_end));
      for (auto inner = panel + 1; inner != panels.end(); ++inner) add(outer, *inner);
    }
    store_weights(moments, d * order, pairs.weight);
  }
  return pairs;
}

}  // namespace soundshell::forced_part
