// The likelihood of pulsar timing data with two nuisance parameters, Eqs. (D13) and (D14) of
// docs/physics/detectors.md.
//
//   u  the signal's place in its error band, in standard deviations. It is marginalised.
//   A  the strain at 1/yr of a background from binaries. It is given, or maximised over.
//
// Tabulated densities are noisy and have several maxima, so both parameters are scanned on grids.
// An adaptive quadrature or a local optimiser would follow the noise.
#include <algorithm>
#include <cmath>
#include <limits>

#include "inputs/checks.hpp"
#include "observatories/band_prior.hpp"
#include "observatories/noise.hpp"
#include "observatories/settled.hpp"
#include "soundshell/errors.hpp"
#include "soundshell/pulsars.hpp"

namespace soundshell {
namespace {

constexpr double largest_u = 5;
constexpr int steps_to_largest_u = 80;

/// The search for the best A takes these steps in log10 A, and then finer ones around the best.
constexpr double coarse_step = 0.05;
constexpr int fine_steps = 10;
/// Beside a signal, A is searched down to this fraction of the best A without one, and at 0.
constexpr double negligible_amplitude = 1e-3;
/// If the binaries raise ln L by less than this, they only fit its noise, and A is taken as 0.
constexpr double negligible_gain = 0.01;

constexpr double largest_h2omega = 1e300;

}  // namespace

/// The possible signals, one after another, with the logarithms of weights that sum to 1.
struct PulsarLikelihood::Prior {
  std::vector<double> h2omega;
  std::vector<double> ln_weights{0.0};

  /// The trapezoidal rule for the integral in Eq. (D14), with the signals of Eq. (D13).
  static Prior of_band(std::span<const double> h2omega, std::span<const double> low,
                       std::span<const double> high) {
    Prior prior{{}, {}};
    double total = 0;
    for (int step = -steps_to_largest_u; step <= steps_to_largest_u; ++step) {
      const double u = largest_u * step / steps_to_largest_u;
      for (std::size_t bin = 0; bin < h2omega.size(); ++bin) {
        const double ratio = h2omega[bin] > 0 ? (u < 0 ? low : high)[bin] / h2omega[bin] : 1;
        const double moved = h2omega[bin] * std::pow(ratio, std::abs(u) / band_sigmas);
        prior.h2omega.push_back(std::min(moved, largest_h2omega));
      }
      const bool is_end = std::abs(step) == steps_to_largest_u;
      prior.ln_weights.push_back(-square(u) / 2 - (is_end ? std::log(2.0) : 0));
      total += std::exp(prior.ln_weights.back());
    }
    for (double& ln_weight : prior.ln_weights) ln_weight -= std::log(total);
    return prior;
  }
};

PulsarLikelihood::PulsarLikelihood(const PulsarData& data, const PulsarOptions& options)
    : data_(&data), options_(options) {
  require_between("binaries", options.binary_amplitude.value_or(0), 0, 1);
  for (const double f : data.f()) binaries_.push_back(strain_power_law(f, 1, options.gamma));
  // The binaries do not matter below the grid, and cannot help once they pass every bin's maximum.
  for (std::size_t bin = 0; !options.binary_amplitude && bin < binaries_.size(); ++bin) {
    const auto amplitude_at = [&](std::ptrdiff_t point) {
      const double log10_rho = data.grid()[static_cast<std::size_t>(point)];
      return std::min(1.0, std::sqrt(data.h2omega(bin, log10_rho) / binaries_[bin]));
    };
    const std::span<const double> row = data.ln_density(bin);
    const std::ptrdiff_t mode = std::ranges::max_element(row) - row.begin();
    lowest_amplitude_ = std::min(lowest_amplitude_, amplitude_at(0));
    highest_amplitude_ = std::max(highest_amplitude_, amplitude_at(mode));
  }
  binaries_alone_ = fit({std::vector<double>(binaries_.size())});
  lowest_amplitude_ =
      std::max(lowest_amplitude_, negligible_amplitude * binaries_alone_.binary_amplitude);
}

double PulsarLikelihood::marginalised(const Prior& prior, double amplitude) const {
  const std::size_t bins = binaries_.size();
  std::vector<double> total(bins);
  std::vector<double> terms = prior.ln_weights;
  for (std::size_t i = 0; i < terms.size(); ++i) {
    for (std::size_t bin = 0; bin < bins; ++bin) {
      total[bin] = prior.h2omega[i * bins + bin] + square(amplitude) * binaries_[bin];
    }
    terms[i] += options_.width ? data_->smooth_log_likelihood(total, *options_.width).value
                               : data_->log_likelihood(total);
  }
  const double largest = std::ranges::max(terms);
  if (std::isinf(largest)) return largest;
  double sum = 0;
  for (const double term : terms) sum += std::exp(term - largest);
  return largest + std::log(sum);
}

PulsarFit PulsarLikelihood::fit(const Prior& prior) const {
  const double first = options_.binary_amplitude.value_or(0);
  const PulsarFit unfitted{marginalised(prior, first), first};
  if (options_.binary_amplitude) return unfitted;

  PulsarFit best = unfitted;
  const auto attempt = [&](double amplitude) {
    const double value = marginalised(prior, std::min(amplitude, 1.0));
    if (value > best.log_likelihood) best = {value, std::min(amplitude, 1.0)};
  };
  // With this candidate, a negligible signal does at least as well as the binaries alone.
  attempt(binaries_alone_.binary_amplitude);
  const double decades = std::log10(highest_amplitude_ / lowest_amplitude_);
  for (int step = 0; step * coarse_step <= decades; ++step) {
    attempt(highest_amplitude_ * std::pow(10, -step * coarse_step));
  }
  const double centre = best.binary_amplitude;
  for (int step = 1 - fine_steps; centre > 0 && step < fine_steps; ++step) {
    attempt(centre * std::pow(10, step * coarse_step / fine_steps));
  }
  return best.log_likelihood > unfitted.log_likelihood + negligible_gain ? best : unfitted;
}

PulsarFit PulsarLikelihood::operator()(std::span<const double> h2omega, std::span<const double> low,
                                       std::span<const double> high) const {
  require_signal(h2omega, data_->f());
  if (low.empty() && high.empty()) return fit({{h2omega.begin(), h2omega.end()}});
  require_signal(low, data_->f());
  require_signal(high, data_->f());
  for (std::size_t bin = 0; bin < h2omega.size(); ++bin) {
    if (low[bin] <= h2omega[bin] && h2omega[bin] <= high[bin]) continue;
    throw InputError("the band must contain the signal, but at " + number_text(data_->f()[bin], 6) +
                         " Hz it runs from " + number_text(low[bin]) + " to " +
                         number_text(high[bin]) + " and the signal is " + number_text(h2omega[bin]),
                     "band");
  }
  return fit(Prior::of_band(h2omega, low, high));
}

}  // namespace soundshell
