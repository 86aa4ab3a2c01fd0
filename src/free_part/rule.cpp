// The integrals are split at the resonance s = 1/c. Each stretch is an even sum in a variable that
// is logarithmic at both its ends, so G's peak is resolved however narrow it is. G's oscillation
// counts only near those ends: a LowPass removes it elsewhere, and what is left goes to the
// ripple of the nearer end, or to the smooth part if that end is the resonance.
#include "free_part/rule.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "free_part/time_kernel.hpp"
#include "numerics/memo.hpp"
#include "numerics/vector_math.hpp"

namespace soundshell::free_part {
namespace {

/// A node's part of one oscillation. Its phases are these numbers times y.
struct Oscillation {
  double share;
  double offset;  ///< the phase from the end that it belongs to
  double rate;    ///< the phase per unit of the variable that is summed over
};

SOUNDSHELL_VECTORISED void weigh_oscillation(const double* y, Oscillation wave, LowPass kept,
                                             double* weights, std::ptrdiff_t count) {
#pragma omp simd
  for (std::ptrdiff_t i = 0; i < count; ++i) weights[i] = wave.share * kept(wave.rate * y[i]);
  const auto turn = [&](std::ptrdiff_t i) __attribute__((always_inline)) {
    const Phasor phasor = vector_phasor(wave.offset * y[i]);
    weights[count + i] = weights[i] * phasor.im;
    weights[i] *= phasor.re;
  };
#pragma omp simd
  for (std::ptrdiff_t i = 0; i < count; ++i) turn(i);
}

/// The nodes within 1/t of an end hold at most 1/t of the spectrum, so they may lie ever further
/// apart. This is what ln t gains on the variable x that is summed over.
class Thinning {
 public:
  /// The integrand turns toward the end at about this t. The numbers are measured.
  Thinning(double truncation, double turn)
      : onset_(std::log(turn) - 0.2 * std::log(truncation)), growth_(-5 / std::log(truncation)) {}

  double operator()(double x) const { return growth_ * past(x) * past(x); }
  double slope(double x) const { return 2 * growth_ * past(x) / (1 + std::exp(onset_ - x)); }

 private:
  double past(double x) const { return std::log1p(std::exp(x - onset_)); }

  double onset_;
  double growth_;
};

class RuleMaker {
 public:
  RuleMaker(double sound_speed, const Spacing& spacing, double widest)
      : spacing_(spacing),
        c_(sound_speed),
        resonance_(resonant_excess(c_)),
        widest_(widest),
        step_(spacing.step * spacing.period / spacing.nodes_per_period),
        handover_(2 * std::sqrt(step_)),
        innermost_(static_cast<int>(std::floor(std::log(spacing.innermost) / step_))),
        kept_(step_),
        most_phase_(kept_.reach(spacing.truncation)),
        least_ripple_(std::log(least_rippling_phase(spacing.truncation)) / spacing.step),
        span_(blocks(least_ripple_ - std::log(4 * widest) / spacing.step,
                     -2 * std::log(spacing.truncation) / spacing.step)),
        y_(grid_points(span_, spacing.step)) {}

  Rule run() && {
    // Most nodes have two or three ripples, each over some five e-folds.
    nodes_.reserve(static_cast<std::size_t>((30 + std::log(widest_)) / step_));
    ripples_.reserve(3 * nodes_.capacity());
    weights_.reserve(ripples_.capacity() * static_cast<std::size_t>(12 / spacing_.step));

    std::vector<Node> innermost;
    double inner_weight = 0;
    for (int j = innermost_ - spacing_.nodes_per_period; j < innermost_; ++j) {
      const double t = std::exp(j * step_);
      const double gap = (1 - c_) * t;
      const double weight = 2 * resonance_ * t * step_;
      innermost.push_back({{}, {place(gap, weight), place(gap, 0)}, {}});
      add_ripple(innermost.back(), gap, {weight, gap, gap}, Rule::central);
      inner_weight += weight / -std::expm1(-spacing_.period * spacing_.step);
    }
    Node resonance{over_differences(resonance_, spacing_, fineness(1)),
                   {place(2, 0), place(2, inner_weight)},
                   {}};
    add_ripple(resonance, 2, {inner_weight, 1 - c_, 1 - c_}, Rule::fast);

    add_below_resonance();
    add_above_resonance();
    add_differences();
    return {spacing_,
            c_,
            std::move(nodes_),
            std::move(innermost),
            std::move(resonance),
            std::move(ripples_),
            std::move(weights_)};
  }

 private:
  using Node = Rule::Node;

  ShiftTable::Place place(double gap, double weight) const {
    return ShiftTable::place({std::log(gap) / spacing_.step, spacing_.kernel_phases}, weight);
  }

  /// For a node that lies `stretch` times further from its neighbours than most.
  Fineness fineness(double stretch) const {
    // The numbers are measured. Fast sound has its resonance among the pairs that would be cut.
    const double narrow = std::min(1.0, resonance_);
    return {spacing_.inner_step * std::pow(stretch, 0.7),
            0.05 * spacing_.truncation * narrow * narrow * narrow};
  }

  void add_ripple(Node& node, double gap, Oscillation wave, Rule::Sum sum) {
    const double shift = std::log(gap) / spacing_.step;
    const Range range = overlap(
        span_, blocks(least_ripple_ - shift, std::log(most_phase_ / wave.rate) / spacing_.step));
    if (range.empty()) return;
    const std::size_t start = weights_.size();
    weights_.resize(start + 2UL * range.size());
    weigh_oscillation(&y_[range.begin - span_.begin], wave, kept_, &weights_[start], range.size());
    if (node.ripples.empty()) node.ripples.begin = static_cast<int>(ripples_.size());
    ripples_.push_back({sum, ShiftTable::place({shift, spacing_.kernel_phases}), range, start});
    node.ripples.end = static_cast<int>(ripples_.size());
  }

  /// Adds the share of a ripple that belongs to one end, if it matters.
  void add_shared(Node& node, double gap, double share, Oscillation wave, Rule::Sum sum) {
    wave.share *= share;
    if (share > spacing_.truncation) add_ripple(node, gap, wave, sum);
  }

  /// A node at a sum s, with gap = |c s - 1|. It lacks the ripple of G(y gap).
  Node sum_node(double excess, double gap, double weight, double stretch) {
    const double other = 1 + c_ + c_ * excess;
    Node node{over_differences(excess, spacing_, fineness(stretch)),
              {place(gap, weight), place(other, weight)},
              {}};
    add_ripple(node, other, {weight, c_ * excess, c_ * excess * stretch}, Rule::fast);
    return node;
  }

  /// 1 < s < 1/c, at excess = resonance/(1 + t).
  void add_below_resonance() {
    const Thinning thinning(spacing_.truncation, std::max(1.0, resonance_));
    for (int j = innermost_;; ++j) {
      const double x = j * step_;
      const double stretch = 1 + thinning.slope(x);
      const double t = std::exp(x + thinning(x));
      const double excess = resonance_ / (1 + t);
      const double gap = c_ * excess * t;
      const double weight = excess * t / (1 + t) * stretch * step_;
      Node node = sum_node(excess, gap, weight, stretch);
      if (node.pairs.empty()) return;
      const double share = std::erfc(x / handover_) / 2;
      const double rate = gap / (1 + t) * stretch;
      add_shared(node, gap, share, {weight, gap, rate}, Rule::central);
      add_shared(node, gap, 1 - share, {weight, -c_ * excess, rate}, Rule::slow);
      nodes_.push_back(std::move(node));
    }
  }

  /// s > 1/c. Near the resonance its nodes continue those from below, to second order in t.
  void add_above_resonance() {
    for (int j = innermost_;; ++j) {
      const double t = std::exp(j * step_);
      const double beyond = resonance_ * t * (1 + 2 * t) / (1 + t);
      if (beyond > widest_) return;
      const double slope = resonance_ * t * (2 - 1 / ((1 + t) * (1 + t)));
      Node node = sum_node(resonance_ + beyond, c_ * beyond, slope * step_, 1);
      add_ripple(node, c_ * beyond, {slope * step_, c_ * beyond, c_ * slope}, Rule::central);
      nodes_.push_back(std::move(node));
    }
  }

  /// Both terms in d, at deficit = 2/(1 + t). The marginal is even in d.
  void add_differences() {
    const Thinning thinning(spacing_.truncation, std::max(2.0, 1 / resonance_));
    for (int j = 0;; ++j) {
      const double x = (j + 0.5) * step_;
      const double stretch = 1 + thinning.slope(x) + thinning.slope(-x);
      const double deficit = 2 / (1 + std::exp(x + thinning(x) - thinning(-x)));
      const double slope = deficit * (2 - deficit) / 2 * stretch;
      const double weight = 2 * slope * step_;
      Node node{over_sums(deficit, widest_, spacing_, fineness(stretch)),
                {place(1 - c_ + c_ * deficit, weight), place(1 + c_ - c_ * deficit, weight)},
                {}};
      if (node.pairs.empty()) return;
      for (const double side : {1.0, -1.0}) {
        const double from_slow = side > 0 ? deficit : 2 - deficit;
        const double from_fast = side > 0 ? 2 - deficit : deficit;
        // The slow ripple is the larger, so its share reaches past the middle.
        const double share = std::erfc(-side * x / handover_ - 0.6 * handover_) / 2;
        const double gap = 1 - c_ + c_ * from_slow;
        add_shared(node, gap, share, {weight, c_ * from_slow, c_ * slope}, Rule::slow);
        add_shared(node, gap, 1 - share, {weight, -c_ * from_fast, c_ * slope}, Rule::fast);
      }
      nodes_.push_back(std::move(node));
    }
  }

  const Spacing& spacing_;
  double c_;
  double resonance_;  ///< the excess there
  double widest_;     ///< the largest excess
  double step_;       ///< of the nodes, in ln t
  double handover_;   ///< the width in ln t over which one end takes an oscillation from the other
  int innermost_;     ///< the node nearest the resonance that has a marginal of its own
  LowPass kept_;
  double most_phase_;    ///< that it keeps
  double least_ripple_;  ///< ln u in steps, below which G has no ripple
  Range span_;           ///< of the y that can have a ripple
  Column y_;
  std::vector<Node> nodes_;
  std::vector<Rule::Ripple> ripples_;
  UnsetVector weights_;
};

struct Key {
  double sound_speed;
  Spacing spacing;
  double reach;
};

}  // namespace

std::shared_ptr<const Rule> rule_for(double sound_speed, const Spacing& spacing, double reach) {
  constexpr double spare = 0.5;
  // A lock that all threads shared could be held at a fork, and never be let go in the child.
  thread_local const Memo<Key, Rule, 6> kept;
  const auto serves = [&](const Key& key) {
    return key.sound_speed == sound_speed && key.spacing == spacing && key.reach >= reach;
  };
  const Key key{sound_speed, spacing, reach + spare};
  return kept(key, serves,
              [&] { return RuleMaker(sound_speed, spacing, 2 * std::exp(key.reach)).run(); });
}

}  // namespace soundshell::free_part
