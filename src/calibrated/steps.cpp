#include "calibrated/steps.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "numerics/fourier_filter.hpp"
#include "numerics/gauss.hpp"
#include "numerics/pack.hpp"

namespace soundshell::calibrated {
namespace {

using Complex = std::complex<double>;

/// The frequencies that are summed together.
constexpr int group = 16;

/// sums[j] = Sum_i weights[i] kernel[shift + 2 i + j], for whole groups of j. The kernel starts
/// with a group of ones, which go on below it, and ends with a group of zeros.
SOUNDSHELL_VECTORISED void sum_waves(const std::vector<double>& weights,
                                     const std::vector<Complex>& kernel, int shift,
                                     std::vector<Complex>& sums) {
  const auto times = static_cast<int>(weights.size());
  const auto last = static_cast<int>(kernel.size()) - group;
  std::vector<double> before(times + 1);
  std::partial_sum(weights.begin(), weights.end(), before.begin() + 1);
  for (int j = 0; j + group <= std::ssize(sums); j += group) {
    const int plain = std::clamp((1 - shift - j) / 2, 0, times);
    using Waves = Pack<2 * group>;
    const auto waves = [&](int at) { return reinterpret_cast<const double*>(&kernel[at]); };
    Waves sum = before[plain] * Waves::load(waves(0));
    for (int i = plain; i < times && shift + 2 * i + j < last; ++i) {
      sum += weights[i] * Waves::load(waves(shift + 2 * i + j));
    }
    sum.store(reinterpret_cast<double*>(&sums[j]));
  }
}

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
  first_ = static_cast<int>(std::lround(phases.origin / phases.step)) - group;
  kernel_.assign(group, 1);
  const auto even = filter(phases.log_at(0), phases.count / 2 + 1);
  const auto odd = filter(phases.log_at(1), phases.count / 2 + 1);
  for (int i = 0; i < phases.count; ++i) kernel_.push_back((i % 2 == 0 ? even : odd)[i / 2]);
  kernel_.resize(kernel_.size() + group);
}

std::vector<std::complex<double>> TimeTransform::operator()(LogGrid times,
                                                            std::span<const double> f,
                                                            LogGrid frequencies) const {
  std::vector<double> weights = times.points();
  for (int i = 0; i < times.count; ++i) weights[i] *= f[i] * step_;
  const auto shift =
      static_cast<int>(std::lround((times.origin + frequencies.origin) / frequencies.step)) -
      first_;
  std::vector<Complex> sums(frequencies.count + group);
  sum_waves(weights, kernel_, shift, sums);
  sums.resize(frequencies.count);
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
