#include "today/peak.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

namespace soundshell {
namespace {

// In ln f. No maximum is so sharp that its nearest sample is below `contender` of its height.
constexpr double scan_step = 0.2;
constexpr double contender = 0.7;

/// The maximum within a step of ln_f. It follows the sign of a difference over a fixed width,
/// which, unlike the values at a flat top, is not lost in rounding.
double climb(const Signal& signal, double ln_f) {
  constexpr double ratio = 1.002;
  constexpr int halvings = 30;
  for (int i = 1; i <= halvings; ++i) {
    const double f = std::exp(ln_f);
    ln_f += std::ldexp(signal(f * ratio) > signal(f / ratio) ? scan_step : -scan_step, -i);
  }
  return std::exp(ln_f);
}

}  // namespace

double shell_thickness(const Profile& profile) {
  return std::max(profile.xi_front() - profile.edges().front(),
                  std::numeric_limits<double>::epsilon());
}

double find_peak(const Signal& signal, double f_min, double f_max) {
  const double start = std::log(f_min);
  const auto steps = static_cast<std::size_t>(std::ceil((std::log(f_max) - start) / scan_step));
  const auto ln_f = [&](std::size_t i) { return start + scan_step * static_cast<double>(i); };
  std::vector<double> samples(steps + 1);
  for (std::size_t i = 0; i <= steps; ++i) samples[i] = signal(std::exp(ln_f(i)));

  const double threshold = contender * *std::max_element(samples.begin(), samples.end());
  double f_peak = f_min;
  double highest = 0;
  for (std::size_t i = 0; i <= steps; ++i) {
    const bool rose = i == 0 || samples[i] > samples[i - 1];
    const bool falls = i == steps || samples[i] >= samples[i + 1];
    if (!rose || !falls || samples[i] < threshold) continue;
    const double f = climb(signal, ln_f(i));
    if (const double height = signal(f); height > highest) {
      highest = height;
      f_peak = f;
    }
  }
  return f_peak;
}

}  // namespace soundshell
