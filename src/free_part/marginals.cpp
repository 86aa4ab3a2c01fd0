// Both integrals are even sums in a variable t. It is the logarithm of the excess or the deficit
// where that is the larger of the two, and runs double-exponentially through the tail where it is
// the smaller and g vanishes as its square.
#include "free_part/marginals.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/vector_math.hpp"

namespace soundshell::free_part {
namespace {

constexpr double tail_onset = 0.15;  // the ratio of the two at which the tail starts
constexpr double tail_length = 1.3;  // in t; the integrand has then fallen by 1e-9
constexpr double unlimited = 1e6;    // steps

SOUNDSHELL_INLINE void place(double excess, double deficit, double weight, double per_step,
                             double& p, double& q, double& g) {
  const double geometry = excess * (2 + excess) * deficit * (2 - deficit);
  p = vector_log(1 + (excess - deficit) / 2) * per_step;
  q = vector_log((excess + deficit) / 2) * per_step;
  g = weight * geometry * geometry;
}

/// Nodes at deficit = 2/(1 + e^b), b = t + 2 onset sinh t. Those at t < 0 mirror them.
SOUNDSHELL_VECTORISED void place_deficits(double excess, double onset, const double* growth,
                                          double inner_step, double per_step,
                                          Marginals::Pairs& pairs, int count) {
  double* p = pairs.p.data();
  double* q = pairs.q.data();
  double* weight = pairs.weight.data();
#pragma omp simd
  for (int i = 0; i < count; ++i) {
    const double decay = 1 / growth[i];
    const double odds = decay * vector_exp(std::max(onset * (decay - growth[i]), -50.0));
    const double deficit = 2 * odds / (1 + odds);
    const double slope = deficit * (2 - deficit) * (1 + onset * (decay + growth[i]));
    place(excess, deficit, slope * inner_step, per_step, p[i], q[i], weight[i]);
  }
}

SOUNDSHELL_VECTORISED void place_excesses(double deficit, const double* ratios,
                                          const double* spacing, double per_step,
                                          Marginals::Pairs& pairs, int count) {
  double* p = pairs.p.data();
  double* q = pairs.q.data();
  double* weight = pairs.weight.data();
#pragma omp simd
  for (int i = 0; i < count; ++i) {
    place(deficit * ratios[i], deficit, deficit * spacing[i], per_step, p[i], q[i], weight[i]);
  }
}

/// Adds the pairs to `values`, which starts with the range. Returns the part that it touched.
SOUNDSHELL_VECTORISED Range add_pairs(const StraightTable& velocity, const Marginals::Pairs& pairs,
                                      int count, Range range, PairLimits limits, double* values) {
  Range touched{range.end, range.begin};
  for (int done = 0; done < count; done += block) {
    const double* p = &pairs.p[done];
    const double* q = &pairs.q[done];
    const double* weight = &pairs.weight[done];
    std::array<double, block> p_offset;
    std::array<double, block> p_share;
    std::array<double, block> q_offset;
    std::array<double, block> q_share;
    std::array<double, block> begin;
    std::array<double, block> end;
#pragma omp simd
    for (int i = 0; i < block; ++i) {
      velocity.place(p[i], p_offset[i], p_share[i]);
      velocity.place(q[i], q_offset[i], q_share[i]);
      const double highest = p[i] < limits.widest ? unlimited : limits.highest_p - p[i];
      begin[i] = block_of(limits.lowest_q - q[i]);
      end[i] = block_of(highest) + block;
    }
    for (int i = 0; i < std::min(block, count - done); ++i) {
      const Range part = overlap(range, {static_cast<int>(begin[i]), static_cast<int>(end[i])});
      if (part.empty()) continue;
      touched = {std::min(touched.begin, part.begin), std::max(touched.end, part.end)};
      const StraightTable::Row a = velocity.row(p_offset[i], p_share[i], weight[i], part);
      const StraightTable::Row b = velocity.row(q_offset[i], q_share[i], 1, part);
      double* sums = values + (part.begin - range.begin);
      for (std::ptrdiff_t start = 0; start < part.size(); start += block) {
#pragma omp simd
        for (std::ptrdiff_t k = 0; k < block; ++k) sums[start + k] += a[start + k] * b[start + k];
      }
    }
  }
  return touched;
}

}  // namespace

Marginals::Marginals(const ShiftTable& velocity, const Spacing& spacing, PairLimits limits)
    : velocity_(velocity, spacing.straight_phases),
      step_(spacing.step),
      inner_step_(spacing.inner_step),
      limits_(limits) {}

Range Marginals::over_differences(double excess, Range range, double* values) {
  return sum(place_differences(excess), range, limits_, values);
}

Column Marginals::over_all_differences(double excess, Range range) {
  Column values(range.size());
  sum(place_differences(excess), range, {-unlimited, unlimited, unlimited}, values.data());
  return values;
}

Range Marginals::over_sums(double deficit, Range range, double* values) {
  const double start = std::log(tail_onset) - tail_length;
  const double highest = std::max(limits_.widest, limits_.highest_p - range.begin) * step_;
  const int count = static_cast<int>((highest + std::log(2 / deficit) - start) / inner_step_) + 1;
  while (std::ssize(ratios_) < whole_lanes(count)) {
    const double t = start + static_cast<double>(ratios_.size()) * inner_step_;
    const double tail = tail_onset * std::exp(-t);
    ratios_.push_back(std::exp(t - tail));
    spacing_.push_back(ratios_.back() * (1 + tail) * inner_step_);
  }
  reserve(count);
  place_excesses(deficit, ratios_.data(), spacing_.data(), 1 / step_, pairs_, whole_lanes(count));
  return sum(count, range, limits_, values);
}

int Marginals::place_differences(double excess) {
  const double onset = tail_onset * excess / (1 + excess);
  const int count = static_cast<int>(std::lround((tail_length - std::log(onset)) / inner_step_));
  while (std::ssize(growth_) < whole_lanes(count)) {
    growth_.push_back(std::exp((static_cast<double>(growth_.size()) + 0.5) * inner_step_));
  }
  reserve(count);
  place_deficits(excess, onset, growth_.data(), inner_step_, 1 / step_, pairs_, whole_lanes(count));
  return count;
}

void Marginals::reserve(int count) {
  if (std::ssize(pairs_.p) >= count) return;
  for (auto* nodes : {&pairs_.p, &pairs_.q, &pairs_.weight}) nodes->resize(whole_lanes(count));
}

Range Marginals::sum(int count, Range range, PairLimits limits, double* values) {
  std::fill_n(values, range.size(), 0.0);
  return add_pairs(velocity_, pairs_, count, range, limits, values);
}

}  // namespace soundshell::free_part
