#include "calibrated/time_transform.hpp"

#include <algorithm>
#include <numbers>
#include <numeric>

#include "numerics/fourier_filter.hpp"
#include "numerics/pack.hpp"

namespace soundshell::calibrated {
namespace {

using Complex = std::complex<double>;

/// This many frequencies are summed together in vector registers.
constexpr int group = 16;

/// sums[j] = Sum_i weights[i] kernel[shift + 2 i + j], for whole groups of j. The kernel starts
/// with a group of ones, which stands for all smaller phases, and ends with a group of zeros.
template <int Width>
SOUNDSHELL_INLINE void sum_waves(std::span<const double> weights,
                                 const std::vector<Complex>& kernel, int shift,
                                 std::vector<Complex>& sums) {
  const auto times = static_cast<int>(weights.size());
  const auto last = static_cast<int>(kernel.size()) - group;
  AlignedVector before(times + 1);
  std::partial_sum(weights.begin(), weights.end(), before.begin() + 1);
  for (int j = 0; j + group <= std::ssize(sums); j += group) {
    const int plain = std::clamp((1 - shift - j) / 2, 0, times);
    using Sums = Wide<Width, 2 * group>;
    const auto waves = [&](int at) { return reinterpret_cast<const double*>(&kernel[at]); };
    Sums sum = before[plain] * Sums::load(waves(0));
    for (int i = plain; i < times && shift + 2 * i + j < last; ++i) {
      sum += weights[i] * Sums::load(waves(shift + 2 * i + j));
    }
    sum.store(reinterpret_cast<double*>(&sums[j]));
  }
}

}  // namespace

// Making a transform takes a millisecond, so there are only three, and each is made once. Their
// steps were set against converged runs.
const TimeTransform& TimeTransform::with_accuracy(double e_folds) {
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

TimeTransform::TimeTransform(double step) : step_(step) {
  constexpr double edge_widths = 8;      // the filter's pass band, in widths of its edge
  constexpr double least_phase = 1e-17;  // below it, e^(i omega t) is 1 to rounding
  const FourierFilter filter(step, std::numbers::pi / step / edge_widths);
  const LogGrid phases = LogGrid::covering(least_phase, filter.zero_above(), step / 2);
  first_ = phases.range.begin - group;
  kernel_.assign(group, 1);
  const auto even = filter(phases.log_at(0), phases.size() / 2 + 1);
  const auto odd = filter(phases.log_at(1), phases.size() / 2 + 1);
  for (int i = 0; i < phases.size(); ++i) kernel_.push_back((i % 2 == 0 ? even : odd)[i / 2]);
  kernel_.resize(kernel_.size() + group);
}

std::vector<Complex> TimeTransform::operator()(const LogGrid& times, std::span<const double> f,
                                               const LogGrid& frequencies) const {
  AlignedVector weights = times.points();
  for (int i = 0; i < times.size(); ++i) weights[i] *= f[i] * step_;
  std::vector<Complex> sums(frequencies.size() + group);
  SOUNDSHELL_WIDEST(sum_waves)(weights, kernel_,
                               2 * times.range.begin + frequencies.range.begin - first_, sums);
  sums.resize(frequencies.size());
  return sums;
}

}  // namespace soundshell::calibrated
