// Both integrals are even sums in a variable t. It is the logarithm of the excess or the deficit
// where that is the larger of the two, and runs double-exponentially through the tail where it is
// the smaller and g vanishes as its square.
#include "free_part/marginals.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "numerics/vector_math.hpp"

namespace soundshell::free_part {
namespace {

constexpr double tail_onset = 0.15;  // the ratio of the two at which the tail starts
constexpr double tail_length = 1.3;  // in t; the integrand has then fallen by 1e-9

/// Nodes of a marginal, before they are placed.
struct Nodes {
  static constexpr int size = 16;
  std::array<double, size> excess;
  std::array<double, size> deficit;
  std::array<double, size> span;  ///< of the logarithm of the variable that is summed over
};

/// At deficit = 2/(1 + e^b), b = t + 2 onset sinh t. Those at t < 0 mirror them.
SOUNDSHELL_VECTORISED void set_deficits(double first, double step, double onset, Nodes& nodes) {
#pragma omp simd
  for (int i = 0; i < Nodes::size; ++i) {
    const double decay = vector_exp(i * step - first);
    const double odds = decay * vector_exp(onset * (decay - 1 / decay));
    nodes.deficit[i] = 2 * odds / (1 + odds);
    nodes.span[i] = (2 - nodes.deficit[i]) * (1 + onset * (decay + 1 / decay)) * step;
  }
}

SOUNDSHELL_VECTORISED void set_excesses(double first, double step, Nodes& nodes) {
#pragma omp simd
  for (int i = 0; i < Nodes::size; ++i) {
    const double t = first + i * step;
    const double tail = tail_onset * vector_exp(-t);
    nodes.excess[i] = nodes.deficit[i] * vector_exp(t - tail);
    nodes.span[i] = (1 + tail) * step;
  }
}

/// Adds those of the first `count` nodes that matter. `summed` is their excess or their deficit.
SOUNDSHELL_VECTORISED void add_pairs(const Nodes& nodes, const double* summed, int count,
                                     const Spacing& spacing, double least, Pairs& pairs) {
  std::array<double, Nodes::size> p;
  std::array<double, Nodes::size> q;
  std::array<double, Nodes::size> weight;
  const double per_step = 1 / spacing.step;
#pragma omp simd
  for (int i = 0; i < Nodes::size; ++i) {
    const double excess = nodes.excess[i];
    const double deficit = nodes.deficit[i];
    const double geometry = excess * (2 + excess) * deficit * (2 - deficit);
    const double sum = excess + deficit;
    p[i] = vector_log(1 + (excess - deficit) / 2) * per_step;
    q[i] = vector_log(sum / 2) * per_step;
    // P falls as q^-4 at most, so each e-fold of a soft q holds no more than q/y of the spectrum.
    const double soft = sum < 1 ? sum : 1;
    const double balance = excess * deficit / (sum * soft);
    const double most = balance * balance * balance * soft * nodes.span[i];
    weight[i] = most < least ? 0 : summed[i] * nodes.span[i] * geometry * geometry;
  }
  const int phases = spacing.straight_phases;
  for (int i = 0; i < std::min(count, Nodes::size); ++i) {
    if (weight[i] > 0) pairs.push_back({{p[i], phases}, {q[i], phases}, q[i], weight[i]});
  }
}

template <int N>
SOUNDSHELL_INLINE void sum_tile(const StraightTable& velocity,
                                std::span<const Marginals::Factors> factors, int k,
                                double* values) {
  Pack<N> sum{};
  for (const auto& [p, q] : factors) sum += velocity.read<N>(p, k) * velocity.read<N>(q, k);
  sum.store(values);
}

SOUNDSHELL_VECTORISED void sum_pairs(const StraightTable& velocity, const Pairs& pairs,
                                     PairLimits limits, Range range, Marginals::Factors* factors,
                                     double* values) {
  for (std::size_t i = 0; i < pairs.size(); ++i) {
    factors[i] = {velocity.row(pairs[i].p, pairs[i].weight), velocity.row(pairs[i].q, 1)};
  }
  // The tiles do not move with the range, so that a longer one changes no value.
  std::size_t first = pairs.size();
  std::size_t last = pairs.size();
  for (int k = range.begin; k < range.end;) {
    const int start = k - (k % tile + tile) % tile;
    const int end = std::min(start + tile, range.end);
    const double highest = std::max(limits.widest, limits.highest - start);
    while (first > 0 && pairs[first - 1].log_q + (start + tile) > limits.lowest) --first;
    while (last > first && pairs[last - 1].log_q > highest) --last;
    if (end - k == tile) {
      sum_tile<tile>(velocity, {factors + first, factors + last}, k, values);
    } else {
      for (int i = 0; i < end - k; i += block) {
        sum_tile<block>(velocity, {factors + first, factors + last}, k + i, values + i);
      }
    }
    values += end - k;
    k = end;
  }
}

}  // namespace

Pairs over_differences(double excess, const Spacing& spacing, Fineness fineness) {
  const double onset = tail_onset * excess / (1 + excess);
  const auto count = static_cast<int>(std::lround((tail_length - std::log(onset)) / fineness.step));
  Pairs pairs;
  pairs.reserve(count);
  Nodes nodes;
  nodes.excess.fill(excess);
  for (int left = count; left > 0; left -= Nodes::size) {
    set_deficits((left - 0.5) * fineness.step, fineness.step, onset, nodes);
    add_pairs(nodes, nodes.deficit.data(), left, spacing, fineness.least, pairs);
  }
  return pairs;
}

Pairs over_sums(double deficit, double widest, const Spacing& spacing, Fineness fineness) {
  const double start = std::log(tail_onset) - tail_length;
  const int count = static_cast<int>((std::log(widest / deficit) - start) / fineness.step) + 2;
  Pairs pairs;
  pairs.reserve(count);
  Nodes nodes;
  nodes.deficit.fill(deficit);
  for (int done = 0; done < count; done += Nodes::size) {
    set_excesses(start + done * fineness.step, fineness.step, nodes);
    add_pairs(nodes, nodes.excess.data(), count - done, spacing, fineness.least, pairs);
  }
  return pairs;
}

Range range_of(const Pairs& pairs, PairLimits limits, Range grid) {
  const double least_q = pairs.front().log_q;
  return overlap(grid, blocks(limits.lowest - pairs.back().log_q,
                              least_q > limits.widest ? limits.highest - least_q : grid.end));
}

// A pair is read over all of a tile if it matters anywhere on it. Its p is at most q + y.
Range velocity_range(PairLimits limits, double least_q, Range grid) {
  return table_range(std::min(limits.lowest - tile, grid.begin + least_q),
                     std::max(limits.highest + tile, limits.widest + grid.end) + 2);
}

Marginals::Marginals(const ShiftTable& velocity, const Spacing& spacing)
    : velocity_(velocity, spacing.straight_phases) {}

void Marginals::sum(const Pairs& pairs, PairLimits limits, Range range, double* values) {
  if (factors_.size() < pairs.size()) factors_.resize(2 * pairs.size());
  sum_pairs(velocity_, pairs, limits, range, factors_.data(), values);
}

}  // namespace soundshell::free_part
