#include "free_part/emission.hpp"

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include "free_part/time_kernel.hpp"
#include "numerics/vector_math.hpp"

namespace soundshell::free_part {
namespace {

constexpr double ripple_onset = 1.4;  // below this y, the ripples count as smooth

PairLimits pair_limits(const Source& source, const Spacing& spacing) {
  const double margin = spacing.pair_margin;
  return {std::log(source.lowest / (2 * margin)) / spacing.step,
          std::log(margin * source.highest) / spacing.step,
          std::log(margin / source.sound_speed) / spacing.step};
}

/// By Rule::Sum, from the index `first` on.
using Sums = std::array<Amplitude, 3>;

SOUNDSHELL_VECTORISED void add_terms(const Rule& rule, std::span<const FullEmission::Term> terms,
                                     const double* marginals, const TimeKernel& kernel, int first,
                                     Sums& sums) {
  for (const auto& [node, range, start] : terms) {
    const double* marginal = marginals + start;
    const ShiftTable::Row one = kernel.smooth.row(node->gaps[0], range);
    const ShiftTable::Row other = kernel.smooth.row(node->gaps[1], range);
    double* smooth = sums[Rule::central].re.data() + (range.begin - first);
    for (std::ptrdiff_t i = 0, count = range.size(); i < count; i += block) {
      (Quad::load(marginal + i) * (one.at(i) + other.at(i))).add_to(smooth + i);
    }

    for (int n = node->ripples.begin; n < node->ripples.end; ++n) {
      const Rule::Ripple& ripple = rule.ripples[n];
      const Range part = overlap(range, ripple.range);
      if (part.empty()) continue;
      const ShiftTable::Row row_re = kernel.ripple_re.row(ripple.gap, part);
      const ShiftTable::Row row_im = kernel.ripple_im.row(ripple.gap, part);
      const double* sizes = marginal + (part.begin - range.begin);
      const double* weights = &rule.weights[ripple.weights + (part.begin - ripple.range.begin)];
      const std::ptrdiff_t imaginary = ripple.range.size();
      double* re = sums[ripple.sum].re.data() + (part.begin - first);
      double* im = sums[ripple.sum].im.data() + (part.begin - first);
      for (std::ptrdiff_t i = 0, count = part.size(); i < count; i += block) {
        const Quad g_re = row_re.at(i);
        const Quad g_im = row_im.at(i);
        const Quad w_re = Quad::load(weights + i);
        const Quad w_im = Quad::load(weights + imaginary + i);
        const Quad size = Quad::load(sizes + i);
        (size * (w_re * g_re - w_im * g_im)).add_to(re + i);
        (size * (w_re * g_im + w_im * g_re)).add_to(im + i);
      }
    }
  }
}

/// Moves a ripple that has hardly begun to turn into the smooth part, which then goes as the whole
/// does at small y.
SOUNDSHELL_VECTORISED void absorb(const Column& phases, double rate, Amplitude& ripple,
                                  double* smooth) {
  constexpr double all_ripple = 7 * ripple_onset;
  const auto count = std::ranges::lower_bound(phases, all_ripple) - phases.begin();
  const double* phase = phases.data();
  double* re = ripple.re.data();
  double* im = ripple.im.data();
  const auto move = [&](std::ptrdiff_t i) __attribute__((always_inline)) {
    const double ramp = smooth_ramp(phase[i] / ripple_onset);
    smooth[i] += (1 - ramp) * (Phasor{re[i], im[i]} * vector_phasor(rate * phase[i])).re;
    re[i] *= ramp;
    im[i] *= ramp;
  };
#pragma omp simd
  for (std::ptrdiff_t i = 0; i < count; ++i) move(i);
}

}  // namespace

Range velocity_range(const Source& source, const Spacing& spacing, Range grid) {
  const double resonant_q = std::min(1.0, resonant_excess(source.sound_speed) / 2);
  return velocity_range(pair_limits(source, spacing), std::log(resonant_q) / spacing.step, grid);
}

FullEmission::FullEmission(const ShiftTable& velocity, const Source& source, const Spacing& spacing,
                           Range grid)
    : grid_(grid), y_(grid_points(grid, spacing.step)) {
  const PairLimits limits = pair_limits(source, spacing);
  const double reach = std::max(limits.widest, limits.highest - grid.begin + tile);
  rule_ = rule_for(source.sound_speed, spacing, reach * spacing.step);

  // The innermost nodes have a marginal of 1, which stands first.
  std::size_t size = grid.size();
  Range shifts{grid.end, grid.begin};
  const auto add = [&](std::vector<Term>& terms, const Rule::Node& node, Range range,
                       std::size_t start) {
    terms.push_back({&node, range, start});
    for (const ShiftTable::Place& gap : node.gaps) {
      shifts = {std::min(shifts.begin, gap.offset.whole + range.begin),
                std::max(shifts.end, gap.offset.whole + range.end)};
    }
  };
  for (const Rule::Node& node : rule_->innermost) add(innermost_, node, grid, 0);
  terms_.reserve(rule_->nodes.size() + 1);
  add(terms_, rule_->resonance, grid, std::exchange(size, size + grid.size()));
  for (const Rule::Node& node : rule_->nodes) {
    const Range range = range_of(node.pairs, limits, grid);
    if (!range.empty()) add(terms_, node, range, std::exchange(size, size + range.size()));
  }
  kernel_range_ = table_range(shifts.begin, shifts.end);

  marginals_.resize(size);
  std::fill_n(marginals_.begin(), grid.size(), 1.0);
  Marginals marginals(velocity, spacing);
  for (const Term& term : terms_) {
    marginals.sum(term.node->pairs, term.node == &rule_->resonance ? all_pairs : limits, term.range,
                  &marginals_[term.marginal]);
  }
}

Emission FullEmission::operator()(double lifetime) const {
  const Spacing& spacing = rule_->spacing;
  const TimeKernel kernel = time_kernel(lifetime, spacing, kernel_range_);
  const Column zeros(grid_.size());
  Sums sums{{{zeros, zeros}, {zeros, zeros}, {zeros, zeros}}};
  Column& sum = sums[Rule::central].re;

  // The sum near the resonance at one y is that at the y a period below, and one period more.
  add_terms(*rule_, innermost_, marginals_.data(), kernel, grid_.begin, sums);
  const int period = spacing.period;
  const double decay = std::exp(-period * spacing.step);
  for (int i = 0; i < grid_.size(); ++i) {
    sum[i] = i < period ? sum[i] / (1 - decay) : sum[i] + decay * sum[i - period];
  }
  for (int i = 0; i < grid_.size(); ++i) sum[i] *= marginals_[terms_.front().marginal + i];

  add_terms(*rule_, terms_, marginals_.data(), kernel, grid_.begin, sums);
  Emission emission{std::move(sum), std::move(sums[Rule::slow]), std::move(sums[Rule::fast])};
  absorb(y_, 1 - rule_->sound_speed, emission.slow, emission.smooth.data());
  absorb(y_, 1 + rule_->sound_speed, emission.fast, emission.smooth.data());
  return emission;
}

Column resonant_emission(const ShiftTable& velocity, const Source& source, const Spacing& spacing,
                         Range grid) {
  Column values(grid.size());
  Marginals(velocity, spacing)
      .sum(over_differences(resonant_excess(source.sound_speed), spacing, {spacing.inner_step, 0}),
           all_pairs, grid, values.data());
  return values;
}

}  // namespace soundshell::free_part
