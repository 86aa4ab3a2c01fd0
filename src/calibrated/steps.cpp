#include "calibrated/steps.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "numerics/fourier_filter.hpp"
#include "numerics/gauss.hpp"

namespace soundshell::calibrated {
namespace {

/// Making a transform takes a millisecond, so there are three, and each is made once.
const TimeTransform& transform_for(double e_folds) {
  if (e_folds < 7.5) {
    static const TimeTransform coarse(0.18);
    return coarse;
  }
  if (e_folds < 12) {
    static const TimeTransform medium(0.125);
    return medium;
  }
  static const TimeTransform fine(0.09);
  return fine;
}

}  // namespace

TimeTransform::TimeTransform(double step) : step_(step) {
  constexpr double edge_widths = 8;  // in the pass band
  constexpr double least_phase = 1e-17;
  const FourierFilter filter(step, std::numbers::pi / step / edge_widths);
  const LogGrid phases = LogGrid::covering(least_phase, filter.zero_above(), step / 2);
  first_ = static_cast<int>(std::lround(phases.origin / phases.step));
  const auto even = filter(phases.log_at(0), phases.count / 2 + 1);
  const auto odd = filter(phases.log_at(1), phases.count / 2 + 1);
  for (int i = 0; i < phases.count; ++i) kernel_.push_back((i % 2 == 0 ? even : odd)[i / 2]);
}

std::vector<std::complex<double>> TimeTransform::operator()(LogGrid times,
                                                            std::span<const double> f,
                                                            LogGrid frequencies) const {
  std::vector<double> weights = times.points();
  for (int i = 0; i < times.count; ++i) weights[i] *= f[i] * step_;
  const auto shift =
      static_cast<int>(std::lround((times.origin + frequencies.origin) / frequencies.step)) -
      first_;
  const auto size = static_cast<int>(kernel_.size());
  std::vector<std::complex<double>> sums(frequencies.count);
  for (int i = 0; i < times.count; ++i) {
    const int start = shift + 2 * i;
    const int plain = std::clamp(-start, 0, frequencies.count);
    const int end = std::min(frequencies.count, size - start);
    for (int j = 0; j < plain; ++j) sums[j] += weights[i];
    for (int j = plain; j < end; ++j) sums[j] += weights[i] * kernel_[start + j];
  }
  return sums;
}

Steps::Steps(double rtol, const History& history)
    : spacing(free_part::spacing_for(rtol, history.is_flat_exponential()
                                               ? Nucleation::exponential
                                               : Nucleation::simultaneous)),
      e_folds(-std::log(std::min(rtol, 1e-2))),
      transform(&transform_for(history.is_flat_exponential() ? e_folds : e_folds + 3)),
      smooth(history.is_flat_exponential()) {}

int Steps::order(double per_e_fold) const {
  return std::min(2 + static_cast<int>(per_e_fold * e_folds), max_gauss_order);
}

}  // namespace soundshell::calibrated
