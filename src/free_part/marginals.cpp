// Both marginals are trapezoidal sums in a variable t. It is the logarithm of the integration
// variable where that is the larger of the excess and the deficit. Where it is the smaller, g
// vanishes as its square, and t runs through that tail double-exponentially.
#include "free_part/marginals.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "numerics/vector_math.hpp"

namespace soundshell::free_part {
namespace {

/// The tail starts where the integration variable is this part of the other. An earlier start would
/// narrow the strip in which the integrand is analytic.
constexpr double tail_onset = 0.15;
/// Over this distance in t from the start of the tail, the integrand falls by 1e-9.
constexpr double tail_length = 1.3;

/// Nodes that are computed together in vector registers.
struct NodeBatch {
  static constexpr int size = 16;
  std::array<double, size> excess;
  std::array<double, size> deficit;
  std::array<double, size> measure;  ///< the node's share of ln(integration variable)
};

/// Eq. (S28), at falling t from `first` on. The weights include the mirror images at -t.
SOUNDSHELL_VECTORISED void set_deficits(double first, double step, double onset, NodeBatch& nodes) {
#pragma omp simd
  for (int i = 0; i < NodeBatch::size; ++i) {
    const double decay = vector_exp(i * step - first);  // e^-t
    const double ratio = decay * vector_exp(onset * (decay - 1 / decay));
    nodes.deficit[i] = 2 * ratio / (1 + ratio);
    nodes.measure[i] = (2 - nodes.deficit[i]) * (1 + onset * (decay + 1 / decay)) * step;
  }
}

/// Eq. (S29), at rising t from `first` on.
SOUNDSHELL_VECTORISED void set_excesses(double first, double step, NodeBatch& nodes) {
#pragma omp simd
  for (int i = 0; i < NodeBatch::size; ++i) {
    const double t = first + i * step;
    const double tail = tail_onset * vector_exp(-t);
    nodes.excess[i] = nodes.deficit[i] * vector_exp(t - tail);
    nodes.measure[i] = (1 + tail) * step;
  }
}

/// Appends those of the first `count` nodes that matter. `variable` is their excess or deficit.
SOUNDSHELL_VECTORISED void add_pairs(const NodeBatch& nodes, const double* variable, int count,
                                     const Resolution& resolution, double negligible,
                                     WavePairs& pairs) {
  std::array<double, NodeBatch::size> p;
  std::array<double, NodeBatch::size> q;
  std::array<double, NodeBatch::size> weight;
  const double per_step = 1 / resolution.step;
#pragma omp simd
  for (int i = 0; i < NodeBatch::size; ++i) {
    const double excess = nodes.excess[i];
    const double deficit = nodes.deficit[i];
    const double geometry = excess * (2 + excess) * deficit * (2 - deficit);  // Eq. (S13)
    const double sum = excess + deficit;
    p[i] = vector_log(1 + (excess - deficit) / 2) * per_step;
    q[i] = vector_log(sum / 2) * per_step;
    const double capped = sum < 1 ? sum : 1;
    const double balance = excess * deficit / (sum * capped);
    const double bound = balance * balance * balance * capped * nodes.measure[i];  // Eq. (S30)
    weight[i] = bound < negligible ? 0 : variable[i] * nodes.measure[i] * geometry * geometry;
  }
  const int parts = resolution.linear_subdivisions;
  for (int i = 0; i < std::min(count, NodeBatch::size); ++i) {
    if (weight[i] > 0) pairs.push_back({{p[i], parts}, {q[i], parts}, q[i], weight[i]});
  }
}

/// Eq. (S14) over a range of whole blocks: the sum over the pairs of weight F(p) F(q). It takes N
/// points at a time, and then fewer.
template <int Width, int N = 4 * Width>
SOUNDSHELL_INLINE void sum_over(const LinearTable& velocity,
                                std::span<const Marginals::Stencils> pairs, IndexRange range,
                                double* values) {
  using Values = Wide<Width, N>;
  for (; range.size() >= N; range.begin += N, values += N) {
    Values sum{};
    for (const auto& [p, q] : pairs)
      sum += velocity.read<Values>(p, range.begin) * velocity.read<Values>(q, range.begin);
    sum.store(values);
  }
  if constexpr (N > block) sum_over<Width, N / 2>(velocity, pairs, range, values);
}

template <int Width>
SOUNDSHELL_INLINE void sum_pairs(const LinearTable& velocity, const WavePairs& pairs,
                                 PairLimits limits, IndexRange range, Marginals::Stencils* stencils,
                                 double* values) {
  for (std::size_t i = 0; i < pairs.size(); ++i) {
    const auto& [p, q, log_q, weight] = pairs[i];
    stencils[i] = {velocity.stencil(p, {weight * (1 - p.fraction), weight * p.fraction}),
                   velocity.stencil(q, {1 - q.fraction, q.fraction})};
  }
  // The pairs from `first` to `last` matter on a tile. The tiles are fixed on the grid, so that a
  // value does not depend on the range.
  std::size_t first = pairs.size();
  std::size_t last = pairs.size();
  const auto gains_pair = [&](int start) {
    return first > 0 && pairs[first - 1].log_q + (start + tile) > limits.lowest;
  };
  const auto loses_pair = [&](int start) {
    return last > first &&
           pairs[last - 1].log_q > std::max(limits.highest_ratio, limits.highest - start);
  };
  for (int start = range.begin - (range.begin % tile + tile) % tile; start < range.end;) {
    while (gains_pair(start)) --first;
    while (loses_pair(start)) --last;
    int end = start + tile;
    while (end < range.end && !gains_pair(end) && !loses_pair(end)) end += tile;
    const IndexRange run = intersection(range, {start, end});
    sum_over<Width>(velocity, {stencils + first, stencils + last}, run,
                    values + (run.begin - range.begin));
    start = end;
  }
}

}  // namespace

WavePairs over_deficits(double excess, const Resolution& resolution, MarginalAccuracy accuracy) {
  const double onset = tail_onset * excess / (1 + excess);
  const auto count = static_cast<int>(std::lround((tail_length - std::log(onset)) / accuracy.step));
  WavePairs pairs;
  pairs.reserve(count);
  NodeBatch nodes;
  nodes.excess.fill(excess);
  for (int left = count; left > 0; left -= NodeBatch::size) {
    set_deficits((left - 0.5) * accuracy.step, accuracy.step, onset, nodes);
    add_pairs(nodes, nodes.deficit.data(), left, resolution, accuracy.negligible, pairs);
  }
  return pairs;
}

WavePairs over_excesses(double deficit, double largest_excess, const Resolution& resolution,
                        MarginalAccuracy accuracy) {
  const double start = std::log(tail_onset) - tail_length;
  const int count =
      static_cast<int>((std::log(largest_excess / deficit) - start) / accuracy.step) + 2;
  WavePairs pairs;
  pairs.reserve(count);
  NodeBatch nodes;
  nodes.deficit.fill(deficit);
  for (int done = 0; done < count; done += NodeBatch::size) {
    set_excesses(start + done * accuracy.step, accuracy.step, nodes);
    add_pairs(nodes, nodes.excess.data(), count - done, resolution, accuracy.negligible, pairs);
  }
  return pairs;
}

IndexRange range_of(const WavePairs& pairs, PairLimits limits, IndexRange grid) {
  const double least_q = pairs.front().log_q;
  const double last = least_q > limits.highest_ratio ? limits.highest - least_q : grid.end;
  return intersection(grid, blocks(limits.lowest - pairs.back().log_q, last));
}

void Marginals::sum(const WavePairs& pairs, PairLimits limits, IndexRange range, double* values) {
  if (scratch_.size() < pairs.size()) scratch_.resize(2 * pairs.size());
  SOUNDSHELL_WIDEST(sum_pairs)(velocity_, pairs, limits, range, scratch_.data(), values);
}

}  // namespace soundshell::free_part
