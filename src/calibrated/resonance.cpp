#include "calibrated/resonance.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <span>
#include <vector>

namespace soundshell::calibrated {
namespace {

/// One node of the integral over q, at a batch of z.
struct Pair {
  Batch undamped;  ///< the node's part of E before any decay
  Batch loss_p;    ///< p z D_0(p z), which multiplies eta in Eq. (C14)
  Batch loss_q;    ///< the same for q
};

/// Eq. (C18) at a batch of z.
SOUNDSHELL_VECTORISED void sum_pairs(std::span<const Pair> pairs, const double* z,
                                     const EmissionTimes& times, double* omega) {
  Batch sum{};
  for (std::size_t j = 0; j < times.weight.size(); ++j) {
    const double eta = times.damping[j];
    Batch rate{};
    for (const Pair& pair : pairs) {
#pragma omp simd
      for (int i = 0; i < lanes; ++i) {
        rate[i] += pair.undamped[i] / ((1 + eta * pair.loss_p[i]) * (1 + eta * pair.loss_q[i]));
      }
    }
#pragma omp simd
    for (int i = 0; i < lanes; ++i) {
      const double share = onset(z[i] * times.phase_per_z[j]);
      sum[i] += times.weight[j] * share * share * rate[i];
    }
  }
  std::ranges::copy(sum, omega);
}

}  // namespace

// Eq. (C17), by a Gauss rule in ln q over the half with q < p. There d(p - q) = 2 dq.
AlignedVector resonant_emission(const LogCurve& velocity, double c, const LogGrid& z,
                                const EmissionTimes& times, const Resolution& resolution) {
  constexpr double smallest_q = 1e-6;  // keeps the logarithm finite as c tends to 1
  const double sum = 1 / c;
  const double least_q = std::max((sum - 1) / 2, smallest_q);
  const double width = std::log(sum / 2 / least_q);
  // For c near 1 the range of q is wide, and the peak of D can be narrow in it.
  const double extra_nodes = (resolution.exponential ? 1.5 : 3) * std::max(width - 1, 0.0);
  const GaussRule& rule = resolution.gauss(0.5 + 0.3 * width, static_cast<int>(extra_nodes));
  const std::size_t nodes = rule.x.size();

  const LogGrid padded{z.origin, z.step, {z.range.begin, z.range.begin + whole_lanes(z.size())}};
  const AlignedVector points = padded.points();
  const AlignedVector inverses = padded.points(-1);
  const std::size_t batches = points.size() / lanes;
  std::vector<Pair, UnsetAllocator<Pair>> pairs(batches * nodes);
  for (std::size_t n = 0; n < nodes; ++n) {
    const double q = least_q * std::exp(width * rule.x[n]);
    const double p = sum - q;
    const double transverse = (sum * sum - 1) * (1 - (p - q) * (p - q)) / 4;
    const double weight = 3 * std::numbers::pi / (16 * c) * 4 * q * width * rule.w[n] *
                          std::pow(transverse / (p * p * q * q), 2);
    const AlignedVector at_p = velocity.sample(padded.scaled(std::log(p)));
    const AlignedVector at_q = velocity.sample(padded.scaled(std::log(q)));
    for (std::size_t batch = 0; batch < batches; ++batch) {
      Pair& pair = pairs[batch * nodes + n];
#pragma omp simd
      for (std::size_t lane = 0; lane < lanes; ++lane) {
        const std::size_t i = batch * lanes + lane;
        pair.undamped[lane] = weight * inverses[i] * at_p[i] * at_q[i];
        pair.loss_p[lane] = p * points[i] * at_p[i];
        pair.loss_q[lane] = q * points[i] * at_q[i];
      }
    }
  }
  AlignedVector omega(points.size());
  for (std::size_t batch = 0; batch < batches; ++batch) {
    sum_pairs({&pairs[batch * nodes], nodes}, &points[batch * lanes], times, &omega[batch * lanes]);
  }
  omega.resize(z.size());
  return omega;
}

}  // namespace soundshell::calibrated
