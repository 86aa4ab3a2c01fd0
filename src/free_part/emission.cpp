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

/// The integrals take three nodes to every four steps of the grid.
constexpr int nodes_per_period = 3;
constexpr int period = 4;
constexpr double least_share = 1e-9;  // of an oscillation
constexpr double ripple_onset = 1.4;  // below this D y, the ripples count as smooth

PairLimits pair_limits(const Source& source, const Spacing& spacing) {
  // Each unit of ln p holds p^5 of the integrals below the peak of P, and p^-5 above it.
  const double margin = std::pow(spacing.truncation, -0.2);
  return {std::log(source.lowest / (2 * margin)) / spacing.step,
          std::log(margin * source.highest) / spacing.step,
          std::log(margin / source.sound_speed) / spacing.step};
}

double resonant_excess(const Source& source) {
  return (1 - source.sound_speed) / source.sound_speed;
}

Emission no_emission(Range grid) {
  const Column zeros(grid.size());
  return {zeros, {zeros, zeros}, {zeros, zeros}};
}

SOUNDSHELL_VECTORISED void add_smooth(ShiftTable::Row kernel, const double* marginal, double weight,
                                      double* sums, int count) {
  for (std::ptrdiff_t start = 0; start < count; start += block) {
#pragma omp simd
    for (std::ptrdiff_t i = 0; i < block; ++i) {
      sums[start + i] += weight * marginal[start + i] * kernel[start + i];
    }
  }
}

/// A node's part of one oscillation. Its phases are these numbers times D y.
struct Oscillation {
  double share;
  double offset;  ///< the phase from the end that it belongs to
  double rate;    ///< the phase per unit of the variable that is summed over
};

SOUNDSHELL_VECTORISED void add_oscillation(ShiftTable::Row kernel_re, ShiftTable::Row kernel_im,
                                           const double* marginal, const double* phases,
                                           Oscillation wave, LowPass kept, double* re, double* im,
                                           int count) {
  const auto add = [&](std::ptrdiff_t i) __attribute__((always_inline)) {
    const double size = wave.share * marginal[i] * kept(wave.rate * phases[i]);
    const Phasor term = vector_phasor(wave.offset * phases[i]) * Phasor{kernel_re[i], kernel_im[i]};
    re[i] += size * term.re;
    im[i] += size * term.im;
  };
#pragma omp simd
  for (std::ptrdiff_t i = 0; i < count; ++i) add(i);
}

class FullIntegral {
 public:
  FullIntegral(const ShiftTable& velocity, const Source& source, const Spacing& spacing, Range grid)
      : c_(source.sound_speed),
        resonance_(resonant_excess(source)),
        step_(spacing.step),
        spacing_(step_ * period / nodes_per_period),
        handover_(2 * std::sqrt(spacing_)),
        innermost_(static_cast<int>(std::floor(std::log(spacing.truncation) / (2 * spacing_)))),
        least_end_(std::cbrt(spacing.truncation)),
        lowest_(source.lowest),
        duration_(std::log(source.duration) / step_),
        grid_(grid),
        limits_(pair_limits(source, spacing)),
        marginals_(velocity, spacing, grid, limits_),
        kernel_(time_kernel(source.lifetime, spacing, kernel_range())),
        kept_(spacing_),
        phases_(grid_points(grid, step_)),
        sums_(no_emission(grid)),
        central_(sums_.slow) {
    for (double& phase : phases_) phase *= source.duration;
  }

  Emission run() && {
    add_resonance();
    add_below_resonance();
    add_above_resonance();
    add_differences();
    for (std::size_t i = 0; i < phases_.size(); ++i) finish(i);
    return std::move(sums_);
  }

 private:
  /// One node of an integral, whose marginal is the last one computed.
  struct Node {
    const double* marginal;
    Range range;
    double weight;
  };

  Range kernel_range() const {
    const double widest = std::max(limits_.highest_p, limits_.widest + grid_.end);
    return table_range(
        duration_ + grid_.begin + (innermost_ * spacing_ + std::log(1 - c_)) / step_ - period,
        duration_ + widest + 2 * block + std::log(4.0) / step_);
  }

  /// The y for which a node this near to the end of an integral matters.
  Range range_near_end(double distance) const {
    if (distance > least_end_) return grid_;
    const double lowest = std::log(least_end_ * lowest_ / distance) / step_;
    return overlap(grid_, blocks(lowest, grid_.end));
  }

  /// Adds the smooth part of G(D y gap), and returns its place in the kernel's table.
  ShiftTable::Place add_smooth_part(const Node& node, double gap) {
    const ShiftTable::Place place = kernel_.smooth.place(duration_ + std::log(gap) / step_);
    const int skip = node.range.begin - grid_.begin;
    add_smooth(kernel_.smooth.row(place, node.range), node.marginal + skip, node.weight,
               central_.re.data() + skip, node.range.size());
    return place;
  }

  void add_ripple(const Node& node, const ShiftTable::Place& place, Oscillation wave,
                  Amplitude& sum) {
    if (wave.share < least_share) return;
    Range range{node.range.begin, node.range.begin};
    while (range.end < node.range.end &&
           wave.rate * phases_[range.end - grid_.begin] < kept_.reach()) {
      range.end += block;
    }
    if (range.empty()) return;
    const int skip = range.begin - grid_.begin;
    wave.share *= node.weight;
    add_oscillation(kernel_.ripple_re.row(place, range), kernel_.ripple_im.row(place, range),
                    node.marginal + skip, phases_.data() + skip, wave, kept_, sum.re.data() + skip,
                    sum.im.data() + skip, range.size());
  }

  /// The term G(D y (c s + 1)).
  void add_counter_rotating(const Node& node, double excess) {
    add_ripple(node, add_smooth_part(node, 1 + c_ + c_ * excess), {1, c_ * excess, c_ * excess},
               sums_.fast);
  }

  /// All the nodes inside the innermost share the marginal at the resonance. Their sum at one y is
  /// that at the y a period below, and one period more. It works in place, so it must come first.
  void add_resonance() {
    const Column ones(grid_.size(), 1.0);
    const double decay = std::exp(-period * step_);
    double total_weight = 0;
    for (int j = innermost_ - nodes_per_period; j < innermost_; ++j) {
      const double t = std::exp(j * spacing_);
      const double gap = (1 - c_) * t;
      const Node node{ones.data(), grid_, 2 * resonance_ * t * spacing_};
      add_ripple(node, add_smooth_part(node, gap), {1, gap, gap}, central_);
      total_weight += node.weight / (1 - decay);
    }
    Column& sum = central_.re;
    for (std::size_t i = 0; i < sum.size(); ++i) {
      sum[i] = i < period ? sum[i] / (1 - decay) : sum[i] + decay * sum[i - period];
    }
    const Column& marginal = marginals_.over_all_differences(resonance_);
    for (std::size_t i = 0; i < sum.size(); ++i) sum[i] *= marginal[i];
    add_counter_rotating({marginal.data(), grid_, total_weight}, resonance_);
  }

  /// 1 < s < 1/c, at excess = resonance/(1 + t).
  void add_below_resonance() {
    for (int j = innermost_;; ++j) {
      const double t = std::exp(j * spacing_);
      const double excess = resonance_ / (1 + t);
      const Range wanted = range_near_end(std::max(1.0, resonance_) / (1 + t));
      if (wanted.empty()) return;
      const Node node{marginals_.values().data(), marginals_.over_differences(excess, wanted),
                      excess * t / (1 + t) * spacing_};
      if (node.range.empty()) continue;
      const double gap = c_ * excess * t;
      const double share = std::erfc(j * spacing_ / handover_) / 2;
      const ShiftTable::Place place = add_smooth_part(node, gap);
      add_ripple(node, place, {share, gap, gap / (1 + t)}, central_);
      add_ripple(node, place, {1 - share, -c_ * excess, gap / (1 + t)}, sums_.slow);
      add_counter_rotating(node, excess);
    }
  }

  /// s > 1/c. Near the resonance its nodes continue those from below, to second order in t.
  void add_above_resonance() {
    const double widest = std::max(limits_.widest, limits_.highest_p - grid_.begin);
    const double last = (widest * step_ - std::log(resonance_)) / spacing_;
    for (int j = innermost_; j < last; ++j) {
      const double t = std::exp(j * spacing_);
      const double beyond = resonance_ * t * (1 + 2 * t) / (1 + t);
      const double slope = resonance_ * t * (2 - 1 / ((1 + t) * (1 + t)));
      const Node node{marginals_.values().data(),
                      marginals_.over_differences(resonance_ + beyond, grid_), slope * spacing_};
      if (node.range.empty()) continue;
      add_ripple(node, add_smooth_part(node, c_ * beyond), {1, c_ * beyond, c_ * slope}, central_);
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
      const Node node{marginals_.values().data(), marginals_.over_sums(deficit, wanted),
                      2 * slope * spacing_};
      if (node.range.empty()) continue;
      for (const double side : {1.0, -1.0}) {
        const double from_slow = side > 0 ? deficit : 2 - deficit;
        const double from_fast = side > 0 ? 2 - deficit : deficit;
        // The slow ripple is the larger, so its share reaches past the middle.
        const double share = std::erfc(-side * log_t / handover_ - 0.6 * handover_) / 2;
        const ShiftTable::Place place = add_smooth_part(node, 1 - c_ + c_ * from_slow);
        add_ripple(node, place, {share, c_ * from_slow, c_ * slope}, sums_.slow);
        add_ripple(node, place, {1 - share, -c_ * from_fast, c_ * slope}, sums_.fast);
      }
    }
  }

  /// Moves ripples that have hardly begun to turn into the smooth part, which then goes as the
  /// whole does at small y.
  void finish(std::size_t i) {
    const double ramp = smooth_ramp(phases_[i] / ripple_onset);
    sums_.smooth[i] = central_.re[i];
    if (ramp == 1) return;
    for (const auto& [ripple, rate] : {std::pair{&sums_.slow, 1 - c_}, {&sums_.fast, 1 + c_}}) {
      const Phasor now = Phasor{ripple->re[i], ripple->im[i]} * vector_phasor(rate * phases_[i]);
      sums_.smooth[i] += (1 - ramp) * now.re;
      ripple->re[i] *= ramp;
      ripple->im[i] *= ramp;
    }
  }

  double c_;
  double resonance_;  ///< the excess there
  double step_;
  double spacing_;    ///< of the nodes, in ln t
  double handover_;   ///< the width in ln t over which one end takes an oscillation from the other
  int innermost_;     ///< the node nearest the resonance that has a marginal of its own
  double least_end_;  ///< g vanishes as the square of the distance to an end, so less is left out
  double lowest_;
  double duration_;  ///< ln D in steps
  Range grid_;
  PairLimits limits_;
  Marginals marginals_;
  TimeKernel kernel_;
  LowPass kept_;
  Column phases_;  ///< D y
  Emission sums_;
  Amplitude central_;  ///< its real part is the smooth sum
};

}  // namespace

Range velocity_range(const Source& source, const Spacing& spacing, Range grid) {
  const PairLimits limits = pair_limits(source, spacing);
  const double resonant_q = std::log(std::min(1.0, resonant_excess(source) / 2)) / spacing.step;
  return table_range(std::min(limits.lowest_q - block, grid.begin + resonant_q),
                     std::max(limits.highest_p + block, limits.widest + grid.end));
}

Emission full_emission(const ShiftTable& velocity, const Source& source, const Spacing& spacing,
                       Range grid) {
  return FullIntegral(velocity, source, spacing, grid).run();
}

Emission resonant_emission(const ShiftTable& velocity, const Source& source, const Spacing& spacing,
                           Range grid) {
  Emission emission = no_emission(grid);
  Marginals marginals(velocity, spacing, grid, pair_limits(source, spacing));
  emission.smooth = marginals.over_all_differences(resonant_excess(source));
  return emission;
}

}  // namespace soundshell::free_part
