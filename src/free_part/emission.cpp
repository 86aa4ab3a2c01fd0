// The integrals are split at the resonance s = 1/c. Each stretch is an even sum in a variable that
// is logarithmic at both its ends, so G's peak is resolved however narrow it is. G's oscillation
// counts only near those ends: a LowPass removes it elsewhere, and what is left goes to the
// ripple of the nearer end, or to the smooth part if that end is the resonance.
#include "free_part/emission.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "free_part/marginals.hpp"
#include "free_part/time_kernel.hpp"
#include "numerics/vector_math.hpp"

namespace soundshell::free_part {
namespace {

PairLimits pair_limits(const Source& source, const Spacing& spacing) {
  const double margin = spacing.pair_margin;
  return {std::log(source.lowest / (2 * margin)) / spacing.step,
          std::log(margin * source.highest) / spacing.step,
          std::log(margin / source.sound_speed) / spacing.step};
}

double resonant_excess(const Source& source) {
  return (1 - source.sound_speed) / source.sound_speed;
}

/// A node's part of one oscillation. Its phases are these numbers times D y.
struct Oscillation {
  double share;
  double offset;  ///< the phase from the end that it belongs to
  double rate;    ///< the phase per unit of the variable that is summed over
};

SOUNDSHELL_VECTORISED void weigh_oscillation(const double* marginal, const double* phases,
                                             Oscillation wave, LowPass kept, double* weights,
                                             int count) {
  const auto weigh = [&](std::ptrdiff_t i) __attribute__((always_inline)) {
    const double size = wave.share * marginal[i] * kept(wave.rate * phases[i]);
    const Phasor turn = vector_phasor(wave.offset * phases[i]);
    weights[i] = size * turn.re;
    weights[count + i] = size * turn.im;
  };
#pragma omp simd
  for (std::ptrdiff_t i = 0; i < count; ++i) weigh(i);
}

class FullIntegral {
 public:
  FullIntegral(const ShiftTable& velocity, const Source& source, const Spacing& spacing, Range grid)
      : c_(source.sound_speed),
        resonance_(resonant_excess(source)),
        step_(spacing.step),
        spacing_(step_ * spacing.period / spacing.nodes_per_period),
        handover_(2 * std::sqrt(spacing_)),
        innermost_(static_cast<int>(std::floor(std::log(spacing.innermost) / spacing_))),
        least_end_(std::cbrt(spacing.truncation)),
        least_share_(spacing.truncation),
        least_ripple_(std::log(least_rippling_phase(spacing.truncation)) / step_),
        lowest_(source.lowest),
        duration_(std::log(source.duration) / step_),
        limits_(pair_limits(source, spacing)),
        marginals_(velocity, spacing, limits_),
        kept_(spacing_) {
    terms_.spacing = spacing;
    terms_.grid = grid;
    terms_.sound_speed = c_;
    terms_.phases = grid_points(grid, step_);
    for (double& phase : terms_.phases) phase *= source.duration;
    for (const Sum sum : {central, slow, fast}) terms_.ripple[sum].reserve(grid.size() * 2UL);
    terms_.smooth[central].reserve(grid.size() * 4UL);
  }

  Terms run() && {
    add_resonance();
    add_below_resonance();
    add_above_resonance();
    add_differences();
    terms_.place();
    return std::move(terms_);
  }

 private:
  /// One node of an integral.
  struct Node {
    const double* marginal;  ///< from the start of the range on
    Range range;
    double weight;
  };

  /// A node with room for its marginal, which `marginal(range, values)` fills.
  template <class Marginal>
  Node node_of(Range wanted, double weight, const Marginal& marginal) {
    double* values = terms_.pool.take(wanted.size());
    const Range range = marginal(wanted, values);
    return {range.empty() ? nullptr : values + (range.begin - wanted.begin), range, weight};
  }

  Node sum_node(double excess, Range wanted, double weight) {
    return node_of(wanted, weight, [&](Range range, double* values) {
      return marginals_.over_differences(excess, range, values);
    });
  }

  /// The y for which a node this near to the end of an integral matters.
  Range range_near_end(double distance) const {
    if (distance > least_end_) return terms_.grid;
    const double lowest = std::log(least_end_ * lowest_ / distance) / step_;
    return overlap(terms_.grid, blocks(lowest, terms_.grid.end));
  }

  /// Adds the smooth part of G(D y gap), and returns ln(D gap) in steps.
  double add_smooth_part(const Node& node, double gap, Sum sum = central) {
    const double shift = duration_ + std::log(gap) / step_;
    terms_.smooth[sum].push_back({node.marginal, node.range, shift, node.weight});
    return shift;
  }

  void add_ripple(const Node& node, double shift, Oscillation wave, Sum sum) {
    if (wave.share < least_share_) return;
    const double* phases = terms_.phases.data();
    const int first = terms_.grid.begin;
    const int begin = std::max(node.range.begin, static_cast<int>(block_of(least_ripple_ - shift)));
    Range range{begin, begin};
    while (range.end < node.range.end && wave.rate * phases[range.end - first] < kept_.reach()) {
      range.end += block;
    }
    if (range.empty()) return;
    wave.share *= node.weight;
    double* weights = terms_.pool.take(2 * range.size());
    weigh_oscillation(node.marginal + (begin - node.range.begin), phases + (begin - first), wave,
                      kept_, weights, range.size());
    terms_.ripple[sum].push_back({weights, range, shift, 1});
  }

  /// The term G(D y (c s + 1)).
  void add_counter_rotating(const Node& node, double excess) {
    add_ripple(node, add_smooth_part(node, 1 + c_ + c_ * excess), {1, c_ * excess, c_ * excess},
               fast);
  }

  /// All the nodes inside the innermost share the marginal at the resonance, and each period of
  /// them repeats the one outside it. So only the outermost period has terms.
  void add_resonance() {
    const Range grid = terms_.grid;
    double* ones = terms_.pool.take(grid.size());
    std::fill_n(ones, grid.size(), 1.0);
    double total_weight = 0;
    for (int j = innermost_ - terms_.spacing.nodes_per_period; j < innermost_; ++j) {
      const double t = std::exp(j * spacing_);
      const double gap = (1 - c_) * t;
      const Node node{ones, grid, 2 * resonance_ * t * spacing_};
      add_ripple(node, add_smooth_part(node, gap, resonant), {1, gap, gap}, resonant);
      total_weight += node.weight / -std::expm1(-terms_.spacing.period * step_);
    }
    terms_.at_resonance = marginals_.over_all_differences(resonance_, grid);
    add_counter_rotating({terms_.at_resonance.data(), grid, total_weight}, resonance_);
  }

  /// 1 < s < 1/c, at excess = resonance/(1 + t).
  void add_below_resonance() {
    for (int j = innermost_;; ++j) {
      const double t = std::exp(j * spacing_);
      const double excess = resonance_ / (1 + t);
      const Range wanted = range_near_end(std::max(1.0, resonance_) / (1 + t));
      if (wanted.empty()) return;
      const Node node = sum_node(excess, wanted, excess * t / (1 + t) * spacing_);
      if (node.range.empty()) continue;
      const double gap = c_ * excess * t;
      const double share = std::erfc(j * spacing_ / handover_) / 2;
      const double shift = add_smooth_part(node, gap);
      add_ripple(node, shift, {share, gap, gap / (1 + t)}, central);
      add_ripple(node, shift, {1 - share, -c_ * excess, gap / (1 + t)}, slow);
      add_counter_rotating(node, excess);
    }
  }

  /// s > 1/c. Near the resonance its nodes continue those from below, to second order in t.
  void add_above_resonance() {
    const double widest = std::max(limits_.widest, limits_.highest_p - terms_.grid.begin);
    const double last = (widest * step_ - std::log(resonance_)) / spacing_;
    for (int j = innermost_; j < last; ++j) {
      const double t = std::exp(j * spacing_);
      const double beyond = resonance_ * t * (1 + 2 * t) / (1 + t);
      const double slope = resonance_ * t * (2 - 1 / ((1 + t) * (1 + t)));
      const Node node = sum_node(resonance_ + beyond, terms_.grid, slope * spacing_);
      if (node.range.empty()) continue;
      add_ripple(node, add_smooth_part(node, c_ * beyond), {1, c_ * beyond, c_ * slope}, central);
      add_counter_rotating(node, resonance_ + beyond);
    }
  }

  /// Both terms in d, at deficit = 2/(1 + t). The marginal is even in d.
  void add_differences() {
    for (int j = 0;; ++j) {
      const double log_t = (j + 0.5) * spacing_;
      const double deficit = 2 / (1 + std::exp(log_t));
      const Range wanted = range_near_end(deficit / std::min(1.0, 2 * resonance_));
      if (wanted.empty()) return;
      const double slope = deficit * (2 - deficit) / 2;
      const Node node = node_of(wanted, 2 * slope * spacing_, [&](Range range, double* values) {
        return marginals_.over_sums(deficit, range, values);
      });
      if (node.range.empty()) continue;
      for (const double side : {1.0, -1.0}) {
        const double from_slow = side > 0 ? deficit : 2 - deficit;
        const double from_fast = side > 0 ? 2 - deficit : deficit;
        // The slow ripple is the larger, so its share reaches past the middle.
        const double share = std::erfc(-side * log_t / handover_ - 0.6 * handover_) / 2;
        const double shift = add_smooth_part(node, 1 - c_ + c_ * from_slow);
        add_ripple(node, shift, {share, c_ * from_slow, c_ * slope}, slow);
        add_ripple(node, shift, {1 - share, -c_ * from_fast, c_ * slope}, fast);
      }
    }
  }

  double c_;
  double resonance_;  ///< the excess there
  double step_;
  double spacing_;    ///< of the nodes, in ln t
  double handover_;   ///< the width in ln t over which one end takes an oscillation from the other
  int innermost_;     ///< the node nearest the resonance that has a marginal of its own
  double least_end_;  ///< g vanishes as the square of the distance to an end, so less is left out
  double least_share_;   ///< of an oscillation
  double least_ripple_;  ///< ln u in steps, below which G has no ripple
  double lowest_;
  double duration_;  ///< ln D in steps
  PairLimits limits_;
  Marginals marginals_;
  LowPass kept_;
  Terms terms_;
};

}  // namespace

Range velocity_range(const Source& source, const Spacing& spacing, Range grid) {
  const PairLimits limits = pair_limits(source, spacing);
  const double resonant_q = std::log(std::min(1.0, resonant_excess(source) / 2)) / spacing.step;
  return table_range(std::min(limits.lowest_q - block, grid.begin + resonant_q),
                     std::max(limits.highest_p + block, limits.widest + grid.end));
}

Terms full_terms(const ShiftTable& velocity, const Source& source, const Spacing& spacing,
                 Range grid) {
  return FullIntegral(velocity, source, spacing, grid).run();
}

Column resonant_emission(const ShiftTable& velocity, const Source& source, const Spacing& spacing,
                         Range grid) {
  Marginals marginals(velocity, spacing, pair_limits(source, spacing));
  return marginals.over_all_differences(resonant_excess(source), grid);
}

}  // namespace soundshell::free_part
