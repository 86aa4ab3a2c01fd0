// The SNR, and the power-law-integrated sensitivity of arXiv:1310.5300.
#include "soundshell/detectors.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <utility>

#include "inputs/checks.hpp"
#include "observatories/noise.hpp"
#include "observatories/settled_snr.hpp"
#include "soundshell/errors.hpp"

namespace soundshell {
namespace {

// In the order of the enumerators.
constexpr std::array<std::string_view, 3> conventions{"two-channel", "ptplot", "single-channel"};
constexpr std::array<std::string_view, 4> quantities{"asd", "psd", "characteristic_strain",
                                                     "h2omega"};

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double seconds_per_year = 365.25 * 86400;
constexpr double most_years = 1e6;
constexpr int finest_refinement = 1024;

bool sees(const Band& band, double f) {
  require_positive("f", f);
  return f >= band.f_min && f <= band.f_max;
}

/// ln of the SNR of the signal (f/Hz)^slope, summed so that no term overflows.
double ln_power_law_snr(std::span<const double> ln_f, std::span<const double> ln_weight,
                        double slope) {
  double largest = -infinity;
  for (std::size_t i = 0; i < ln_f.size(); ++i) {
    largest = std::max(largest, ln_weight[i] + slope * ln_f[i]);
  }
  double sum = 0;
  for (std::size_t i = 0; i < ln_f.size(); ++i) {
    sum += std::exp(2 * (ln_weight[i] + slope * ln_f[i] - largest));
  }
  return largest + std::log(sum) / 2;
}

std::vector<double> logarithms(std::vector<double> values) {
  for (double& value : values) value = std::log(value);
  return values;
}

}  // namespace

std::string_view to_string(Convention convention) {
  return conventions.at(static_cast<std::size_t>(convention));
}

std::string_view to_string(NoiseQuantity quantity) {
  return quantities.at(static_cast<std::size_t>(quantity));
}

Convention parse_convention(std::string_view name) {
  return static_cast<Convention>(require_one_of("convention", name, conventions));
}

NoiseQuantity parse_noise_quantity(std::string_view name) {
  return static_cast<NoiseQuantity>(require_one_of("quantity", name, quantities));
}

double SnrRule::snr(std::span<const double> h2omega) const {
  if (h2omega.size() != f.size()) {
    throw InputError("the signal must have one value for each frequency, but has " +
                     std::to_string(h2omega.size()) + " for " + std::to_string(f.size()));
  }
  double largest = 0;
  for (std::size_t i = 0; i < f.size(); ++i) {
    if (h2omega[i] < 0 || !std::isfinite(h2omega[i])) {
      refuse("the signal at " + number_text(f[i], 6) + " Hz", number_text(h2omega[i]),
             "finite and at least 0");
    }
    largest = std::max(largest, weight[i] * h2omega[i]);
  }
  if (largest == 0 || largest == infinity) return largest;
  // The squares of a faint signal would underflow.
  double sum = 0;
  for (std::size_t i = 0; i < f.size(); ++i) {
    const double term = weight[i] * h2omega[i] / largest;
    sum += term * term;
  }
  return largest * std::sqrt(sum);
}

double SnrRule::snr(const Signal& signal) const {
  std::vector<double> h2omega(f.size());
  std::transform(f.begin(), f.end(), h2omega.begin(), std::cref(signal));
  return snr(h2omega);
}

Detector::Detector(std::string_view name) : noise_(mission_noise(name)) {}

Detector::Detector(std::string name, std::span<const double> f, std::span<const double> noise,
                   NoiseQuantity quantity)
    : noise_(tabulated_noise(std::move(name), f, noise, quantity)) {}

const std::string& Detector::name() const {
  return noise_->name;
}

double Detector::f_min() const {
  return noise_->band.f_min;
}

double Detector::f_max() const {
  return noise_->band.f_max;
}

std::string_view Detector::convention(Convention asked) const {
  return noise_->cross_correlated ? "cross-correlation" : to_string(asked);
}

double Detector::noise(double f, const SnrOptions& options) const {
  require_positive("years", options.years, most_years);
  return sees(noise_->band, f) ? noise_->at(f, options) : infinity;
}

std::vector<double> Detector::sensitivity(std::span<const double> f, double snr,
                                          const SnrOptions& options) const {
  constexpr double steepest = 10;
  constexpr int steps = 500;
  require_positive("snr", snr);
  const SnrRule sum = rule(options);
  const std::vector<double> ln_nodes = logarithms(sum.f);
  const std::vector<double> ln_weight = logarithms(sum.weight);
  const std::vector<double> ln_f = logarithms({f.begin(), f.end()});
  std::vector<double> curve(f.size(), -infinity);
  for (int step = -steps; step <= steps; ++step) {
    const double slope = steepest * step / steps;
    const double ln_snr = ln_power_law_snr(ln_nodes, ln_weight, slope);
    for (std::size_t i = 0; i < f.size(); ++i) {
      curve[i] = std::max(curve[i], slope * ln_f[i] - ln_snr);
    }
  }
  for (std::size_t i = 0; i < f.size(); ++i) {
    curve[i] = sees(noise_->band, f[i]) ? snr * std::exp(curve[i]) : infinity;
  }
  return curve;
}

SnrRule Detector::rule(const SnrOptions& options, int refinement) const {
  require_positive("years", options.years, most_years);
  require_between("refinement", refinement, 1, finest_refinement);
  SnrRule rule = noise_->rule(options, refinement);
  const double seconds = noise_->channels(options.convention) * options.years * seconds_per_year;
  for (double& weight : rule.weight) weight *= std::sqrt(seconds);
  return rule;
}

double settled_snr(const std::function<double(const SnrRule&)>& apply, const Detector& detector,
                   const SnrOptions& options) {
  constexpr double settled = 1e-5;
  // The error at a jump in the signal falls only as fast as the spacing.
  constexpr double acceptable = 1e-3;
  double previous = apply(detector.rule(options));
  for (int refinement = 2; refinement <= finest_refinement; refinement *= 2) {
    const double value = apply(detector.rule(options, refinement));
    const double tolerance = refinement == finest_refinement ? acceptable : settled;
    if (value == previous || std::abs(value - previous) <= tolerance * value) return value;
    previous = value;
  }
  throw ConvergenceError("the SNR in " + detector.name() +
                         " does not settle: the signal is noisy, or has a very narrow line");
}

double snr(const Signal& signal, const Detector& detector, const SnrOptions& options) {
  return settled_snr([&](const SnrRule& rule) { return rule.snr(signal); }, detector, options);
}

}  // namespace soundshell
