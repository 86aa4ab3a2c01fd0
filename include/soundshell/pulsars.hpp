// The likelihood of a spectrum, given a pulsar timing array's free spectrum.
//
// The data are the posterior densities of log10 rho_k, where rho_k in s is the timing residual at
// the frequency f_k. The observing time is T = 1/f_1, and f_k is close to k/T:
//
//   rho_k^2 = H100^2 h^2 Omega(f_k)/(8 pi^4 f_k^5 T),     ln L = Sum_k (ln density_k + ln step)
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "soundshell/detectors.hpp"

namespace soundshell {

/// The strain at 1/yr of the supermassive binaries that would explain NANOGrav's 15-year data.
inline constexpr double binary_amplitude = 2.4e-15;

/// h^2 Omega at f in Hz of the strain A (f yr)^((3 - gamma)/2). Circular binaries have gamma =
/// 13/3.
double strain_power_law(double f, double amplitude, double gamma = 13.0 / 3);

/// A free spectrum. It is immutable. Only differences of ln L for the same data mean anything.
class PulsarData {
 public:
  /// `f` in Hz starts at 1/T. `grid` is an even, rising grid of log10(rho/s). `ln_density` has a
  /// row over that grid for each frequency; a NaN counts as -36. The lowest `bins` frequencies are
  /// used.
  PulsarData(std::span<const double> f, std::span<const double> grid,
             std::span<const double> ln_density, int bins = 14);

  const std::vector<double>& f() const { return f_; }
  const std::vector<double>& grid() const { return grid_; }
  std::span<const double> ln_density(std::size_t bin) const;
  double log10_rho(std::size_t bin, double h2omega) const;
  double h2omega(std::size_t bin, double log10_rho) const;
  /// The h^2 Omega below which this fraction of a bin's posterior lies, to one step of the grid.
  double quantile(std::size_t bin, double fraction) const;

  /// ln L as ceffyl has it, from the nearest grid point, and so a staircase. Below the grid it
  /// takes the first point, and above the grid it is -infinity. `h2omega` is the signal at f().
  double log_likelihood(std::span<const double> h2omega) const;
  double log_likelihood(const Signal& signal) const;

  struct Smooth {
    double value;
    std::vector<double> gradient;  ///< with respect to ln h^2 Omega at each of f()
  };
  /// ln L with a continuous gradient, finite everywhere. Each ln density is averaged under a cubic
  /// B-spline with knots `width` apart in log10 rho. It is level below the grid and falls above it.
  Smooth smooth_log_likelihood(std::span<const double> h2omega, double width = 0.01) const;
  Smooth smooth_log_likelihood(const Signal& signal, double width = 0.01) const;

 private:
  std::vector<double> f_;
  std::vector<double> grid_;
  std::vector<double> ln_density_;
  double step_;
  std::vector<double> log10_residual_power_;  ///< of rho^2 over h^2 Omega, in each bin
};

struct PulsarOptions {
  /// The strain at 1/yr of a background from binaries, which is added to the signal. If it has no
  /// value, each signal gets the amplitude that maximises its likelihood.
  std::optional<double> binary_amplitude = 0.0;
  double gamma = 13.0 / 3;        ///< of that background, as in `strain_power_law`
  std::optional<double> width{};  ///< of the smooth likelihood; without it, ceffyl's is used
};

struct PulsarFit {
  double log_likelihood;
  double binary_amplitude;  ///< as given, or the best one
};

/// The likelihood of a signal with an uncertain level, on top of a background from binaries.
/// It is immutable, and refers to `data`, which must outlive it.
class PulsarLikelihood {
 public:
  explicit PulsarLikelihood(const PulsarData& data, const PulsarOptions& options = {});
  explicit PulsarLikelihood(const PulsarData&&, const PulsarOptions& = {}) = delete;

  /// `h2omega` is the signal at data.f(). If the edges of its band are given, the likelihood is
  /// marginalised over the band, whose edges count as two standard deviations of a log-normal
  /// prior. See Eqs. (D13) and (D14) of docs/physics/detectors.md.
  PulsarFit operator()(std::span<const double> h2omega, std::span<const double> low = {},
                       std::span<const double> high = {}) const;
  /// The result without any signal, which is the reference for likelihood ratios.
  const PulsarFit& binaries_alone() const { return binaries_alone_; }

 private:
  struct Prior;
  double marginalised(const Prior& prior, double amplitude) const;
  PulsarFit fit(const Prior& prior) const;

  const PulsarData* data_;
  PulsarOptions options_;
  std::vector<double> binaries_;  ///< h^2 Omega in each bin, for an amplitude of 1
  double lowest_amplitude_ = 1;   ///< this and the next bound the search for the best amplitude
  double highest_amplitude_ = 0;
  PulsarFit binaries_alone_{};
};

}  // namespace soundshell
