#include "free_part/emission.hpp"

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include "free_part/time_kernel.hpp"

namespace soundshell::free_part {
namespace {

using acoustics::ComplexArray;

/// Below this y the ripples have hardly begun to oscillate, and count as smooth.
constexpr double ripple_onset = 1.4;
/// From here on the smooth step is 1 to rounding.
constexpr double ripple_complete = 7 * ripple_onset;

PairLimits pair_limits(const SoundScales& scales, const Resolution& resolution) {
  const double margin = resolution.pair_margin;
  return {std::log(scales.lowest / (2 * margin)) / resolution.step,
          std::log(margin * scales.highest) / resolution.step,
          std::log(margin / scales.sound_speed) / resolution.step};
}

/// Adds each node's marginal times its terms in G to the sums, which start at the index `first`:
/// the smooth part of G by Eq. (S16), and its ripple by Eq. (S38).
template <int Width>
SOUNDSHELL_INLINE void add_nodes(const QuadratureRule& rule,
                                 std::span<const FullEmission::ActiveNode> nodes,
                                 const double* marginals, const TimeKernel& kernel, int first,
                                 Emission& sums) {
  for (const auto& [node, range, start] : nodes) {
    const double* marginal = marginals + start;
    const auto one = kernel.smooth.stencil(node->detunings[0].shift, node->detunings[0].weights);
    const auto other = kernel.smooth.stencil(node->detunings[1].shift, node->detunings[1].weights);
    double* smooth = sums[smooth_part].re.data() + (range.begin - first);
    const std::ptrdiff_t k = range.begin;
    for_each_pack<Width>(range.size(), [&]<class Values>(const Values&, std::ptrdiff_t i)
                                           __attribute__((always_inline)) {
                                             const Values g =
                                                 kernel.smooth.read<Values>(one, k + i) +
                                                 kernel.smooth.read<Values>(other, k + i);
                                             (Values::load(marginal + i) * g).add_to(smooth + i);
                                           });

    for (int n = node->oscillations.begin; n < node->oscillations.end; ++n) {
      const auto& [part, detuning, filtered, first_weight] = rule.oscillations[n];
      const IndexRange both = intersection(range, filtered);
      if (both.empty()) continue;
      const auto stencil = kernel.ripple_re.stencil(detuning.shift, detuning.weights);
      const double* sizes = marginal + (both.begin - range.begin);
      const double* weights_re = &rule.weights[first_weight + (both.begin - filtered.begin)];
      const double* weights_im = weights_re + filtered.size();
      double* re = sums[part].re.data() + (both.begin - first);
      double* im = sums[part].im.data() + (both.begin - first);
      for_each_pack<Width>(
          both.size(),
          [&]<class Values>(const Values&, std::ptrdiff_t i) __attribute__((always_inline)) {
            const Values g_re = kernel.ripple_re.read<Values>(stencil, both.begin + i);
            const Values g_im = kernel.ripple_im.read<Values>(stencil, both.begin + i);
            const Values w_re = Values::load(weights_re + i);
            const Values w_im = Values::load(weights_im + i);
            const Values size = Values::load(sizes + i);
            (size * (w_re * g_re - w_im * g_im)).add_to(re + i);
            (size * (w_re * g_im + w_im * g_re)).add_to(im + i);
          });
    }
  }
}

/// Moves a ripple of the phase `frequency` times y into the smooth part at small y, without
/// changing J. The smooth part then has the power law of J there.
SOUNDSHELL_VECTORISED void absorb_ripple(const AlignedVector& y, double frequency,
                                         ComplexArray& ripple, double* smooth) {
  const auto count = std::ranges::lower_bound(y, ripple_complete) - y.begin();
  const auto move = [&](std::ptrdiff_t i) __attribute__((always_inline)) {
    const double step = acoustics::smooth_step<2>(y[i] / ripple_onset);
    smooth[i] +=
        (1 - step) * (Phasor{ripple.re[i], ripple.im[i]} * vector_phasor(frequency * y[i])).re;
    ripple.re[i] *= step;
    ripple.im[i] *= step;
  };
#pragma omp simd
  for (std::ptrdiff_t i = 0; i < count; ++i) move(i);
}

}  // namespace

// A pair is read over a whole tile if it matters anywhere on it, and its p is at most q + y. All
// the pairs at the resonance are read.
IndexRange velocity_range(const SoundScales& scales, const Resolution& resolution,
                          IndexRange grid) {
  const PairLimits limits = pair_limits(scales, resolution);
  const double resonant_q = std::min(1.0, resonant_excess(scales.sound_speed) / 2);
  return table_range(
      std::min(limits.lowest - tile, grid.begin + std::log(resonant_q) / resolution.step),
      std::max(limits.highest + tile, limits.highest_ratio + grid.end) + 2);
}

FullEmission::FullEmission(const CubicTable& velocity, const SoundScales& scales,
                           const Resolution& resolution, IndexRange grid)
    : grid_(grid), y_(LogGrid{0, resolution.step, grid}.points()) {
  const PairLimits limits = pair_limits(scales, resolution);
  const double reach = std::max(limits.highest_ratio, limits.highest - grid.begin + tile);
  rule_ = rule_for(scales.sound_speed, resolution, reach * resolution.step);

  // The innermost nodes are summed with a marginal of 1, which is stored first.
  std::size_t size = grid.size();
  IndexRange phases{grid.end, grid.begin};  // the theta at which G is read, in steps
  const auto activate = [&](const QuadratureRule::Node& node, IndexRange range, std::size_t start) {
    for (const CubicShift& detuning : node.detunings) {
      phases = {std::min(phases.begin, detuning.shift.whole + range.begin),
                std::max(phases.end, detuning.shift.whole + range.end)};
    }
    return ActiveNode{&node, range, start};
  };
  for (const auto& node : rule_->innermost) innermost_.push_back(activate(node, grid, 0));
  nodes_.reserve(rule_->nodes.size());
  for (const auto& node : rule_->nodes) {
    const IndexRange range = nodes_.empty() ? grid : range_of(node.pairs, limits, grid);
    if (!range.empty())
      nodes_.push_back(activate(node, range, std::exchange(size, size + range.size())));
  }
  kernel_range_ = table_range(phases.begin, phases.end);

  marginals_.resize(size);
  std::fill_n(marginals_.begin(), grid.size(), 1.0);
  Marginals marginals(velocity, resolution);
  for (const auto& [node, range, start] : nodes_) {
    marginals.sum(node->pairs, node == rule_->nodes.data() ? all_pairs : limits, range,
                  &marginals_[start]);
  }
}

Emission FullEmission::operator()(double growth) const {
  const Resolution& resolution = rule_->resolution;
  const TimeKernel kernel = time_kernel(growth, resolution, kernel_range_);
  Emission sums{ComplexArray(y_.size()), ComplexArray(y_.size()), ComplexArray(y_.size())};
  AlignedVector& smooth = sums[smooth_part].re;

  // Eq. (S39). At the lowest y, G is constant and the recurrence is a geometric series.
  SOUNDSHELL_WIDEST(add_nodes)(*rule_, innermost_, marginals_.data(), kernel, grid_.begin, sums);
  const int period = resolution.period;
  const double decay = std::exp(-period * resolution.step);
  for (int i = 0; i < grid_.size(); ++i) {
    smooth[i] = i < period ? smooth[i] / (1 - decay) : smooth[i] + decay * smooth[i - period];
  }
  for (int i = 0; i < grid_.size(); ++i) smooth[i] *= marginals_[nodes_.front().marginal + i];

  SOUNDSHELL_WIDEST(add_nodes)(*rule_, nodes_, marginals_.data(), kernel, grid_.begin, sums);
  absorb_ripple(y_, 1 - rule_->sound_speed, sums[slow_ripple], smooth.data());
  absorb_ripple(y_, 1 + rule_->sound_speed, sums[fast_ripple], smooth.data());
  return sums;
}

AlignedVector resonant_emission(const CubicTable& velocity, const SoundScales& scales,
                                const Resolution& resolution, IndexRange grid) {
  const WavePairs pairs =
      over_deficits(resonant_excess(scales.sound_speed), resolution, {resolution.marginal_step, 0});
  AlignedVector values(grid.size());
  Marginals(velocity, resolution).sum(pairs, all_pairs, grid, values.data());
  return values;
}

}  // namespace soundshell::free_part
