#include "calibrated/overlap.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "numerics/sampling.hpp"
#include "numerics/vector_math.hpp"

namespace soundshell::calibrated {
namespace {

using std::numbers::pi;

/// C is smooth at mach = 1, but its numerator and denominator both have a shell of no thickness.
constexpr double thinnest_shell = 1e-7;
/// The grids are not refined any further for slower walls.
constexpr double slowest_mach = 0.01;
/// Near this omega the first form of Eq. (C9) gives way to the second. Neither cancels badly here.
constexpr double crossover = 5;
/// The error of S counts above this omega, where it is noise or extrapolation. Below, it is that of
/// interpolation, which averages out of the integrals over z.
constexpr double noise_onset = 100;
/// Rounding adds this times omega/mach^2 to the error of the extrapolation. It was measured.
constexpr double rounding_noise = 5e-12;

/// S falls as omega^-6 once omega |1 - mach| is large, and is computed up to where that law and its
/// first correction hold to the truncation. For slow walls the law's coefficient is of the order of
/// mach^2, and rounding errors set an earlier limit.
double highest_frequency(double mach, const Resolution& resolution, const LogGrid& wanted) {
  const double asymptotic = std::min(6 / std::sqrt(resolution.truncation),
                                     1.5e5 * std::cbrt(std::pow(std::max(mach, slowest_mach), 2)));
  return std::clamp(2 * std::exp(wanted.log_at(wanted.size())), asymptotic,
                    asymptotic / std::min(1.0, std::abs(1 - mach)));
}

/// Puts `count` more points before the first, where the function is proportional to s.
AlignedVector continued_to_zero(const AlignedVector& values, double step, int count) {
  AlignedVector all = LogGrid{0, step, {-count, 0}}.points();
  for (double& ratio : all) ratio *= values.front();
  all.insert(all.end(), values.begin(), values.end());
  return all;
}

/// Turns each omega into S(omega), by Eq. (C9). The transforms are those of R and its curvature.
SOUNDSHELL_VECTORISED void blend(const std::complex<double>* first,
                                 const std::complex<double>* second, std::span<double> spectrum) {
#pragma omp simd
  for (std::size_t j = 0; j < spectrum.size(); ++j) {
    const double omega = spectrum[j];
    const double cube = omega * omega * omega / (crossover * crossover * crossover);
    const double share = vector_exp(-std::min(cube * cube, 100.0));
    spectrum[j] =
        2 / omega * ((1 - share) * second[j].imag() / (omega * omega) - share * first[j].imag());
  }
}

}  // namespace

// In the units of WaveAmplitude::linear the front has unit speed.
Overlap::Overlap(double mach, const Resolution& resolution, const LogGrid& z)
    : mach_(std::abs(mach - 1) < thinnest_shell ? 1 - thinnest_shell : mach),
      resolution_(resolution),
      omega_(z.scaled(-std::log(bubble_separation(mach_)))),
      highest_(highest_frequency(mach_, resolution, omega_)),
      x_(z.scaled(-std::log(bubble_separation(std::min(mach_, 1.0))))),
      isolated_(acoustics::WaveAmplitude::linear(mach_), resolution, x_) {}

// S is constant at small omega. The grid starts where that holds to the truncation.
LogCurve Overlap::covariance_spectrum(const History& history) const {
  const TimeTransform& transform = resolution_.transform();
  const double margin = std::pow(resolution_.truncation, -0.25);
  // For slow walls, S at large omega is what remains of terms that are 1/mach^2 times larger.
  const double e_folds = resolution_.e_folds - 2 * std::log(std::clamp(mach_, slowest_mach, 1.0));
  const PhaseCovariance covariance(history, e_folds);
  const double reach = Projection::standard_reach(covariance);
  const double linear_below = 0.5 / (margin * highest_);  // Far below 1/omega, R is linear in s.
  const auto projection = projections_(
      reach, [&] { return Projection(mach_, linear_below, transform.step(), reach, e_folds); });
  const Projection::Slope slope = (*projection)(covariance);

  LogGrid s = slope.s;
  const int more = floor_index(std::log(2 * margin) / s.step) + 1;
  s.range.begin -= more;
  const double lowest = 25 / (margin * reach * std::max(1.0, mach_));
  const LogGrid omega = LogGrid::covering(lowest, highest_, s.step / 2);
  AlignedVector spectrum = omega.points();
  blend(transform(s, continued_to_zero(slope.value, s.step, more), omega).data(),
        transform(s, continued_to_zero(slope.curvature, s.step, more), omega).data(), spectrum);
  // At the highest omega, the fitted correction can be mere rounding noise of the transform.
  return {omega, spectrum, {0, 2}, {.power = -6, .rate = 1, .uncertain = true}};
}

// Eq. (C12).
Overlap::Factor Overlap::operator()(const History& history,
                                    const acoustics::LifetimeAverage& average) const {
  const LogCurve spectrum = covariance_spectrum(history);
  const AlignedVector isolated = isolated_(average);
  const AlignedVector x_squared = x_.points(2);
  const double scale = pi / 3 * std::pow(std::min(mach_, 1.0), 6);
  const double log_highest = std::log(highest_);
  const double noise = rounding_noise * highest_ / std::pow(std::min(mach_, 1.0), 2) *
                       std::min(1.0, std::abs(1 - mach_));
  Factor factor{spectrum.sample(omega_), std::vector<double>(omega_.size())};
  in_log_batches(omega_.points(),
                 [&](std::size_t first, std::size_t count, const Batch& log_omega) {
                   const Batch errors = spectrum.errors_at(log_omega);
                   for (std::size_t i = 0, j = first; i < count; ++i, ++j) {
                     factor.value[j] *= scale * x_squared[j] / isolated[j];
                     const double beyond = std::max(log_omega[i] - log_highest, 0.0);
                     if (log_omega[i] > std::log(noise_onset))
                       factor.error[j] = errors[i] + noise * beyond / (1 + beyond);
                   }
                 });
  return factor;
}

}  // namespace soundshell::calibrated
