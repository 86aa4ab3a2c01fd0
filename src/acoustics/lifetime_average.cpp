#include "acoustics/lifetime_average.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "numerics/lagrange.hpp"
#include "numerics/vector_math.hpp"

namespace soundshell::acoustics {
namespace {

/// No history has bubbles that live longer and matter: nu T^7 is 1e-71 there for nu = e^-T.
constexpr double longest_lifetime = 200;
/// A correlation carries this many registers of sums, and adds this many terms to each at a time.
constexpr int registers = 8;
constexpr int terms = 4;

/// Short lifetimes count most at large x, where the integrand in ln T goes as nu T^3.
IndexRange lifetime_range(const Resolution& resolution, double power, double longest) {
  const double step = resolution.step / LifetimeAverage::refinement;
  return {-whole_lanes(-floor_index(std::log(resolution.truncation) / power / step)),
          whole_lanes(floor_index(std::log(std::min(longest, longest_lifetime)) / step) + 1)};
}

LogGrid lifetime_grid(const History& history, const Resolution& resolution) {
  const double longest = (history.last_time() - history.first_time()) / history.rho();
  return {0, resolution.step / LifetimeAverage::refinement,
          lifetime_range(resolution, history.is_simultaneous() ? 5 : 3, longest)};
}

/// The terms that are added together are one register apart, so that most of the values that they
/// load serve several sums. The values are 0 from `nonzero` on.
template <int Width>
SOUNDSHELL_INLINE void correlate_groups(const double* values, int nonzero,
                                        std::span<const double> weights, double* sums, int count) {
  using Register = Wide<Width>;
  for (std::ptrdiff_t start = 0; start < count; start += registers * Width) {
    Register sum[registers]{};
    const std::ptrdiff_t end = std::min(std::ssize(weights), nonzero - start);
    for (std::ptrdiff_t block = 0; block < end; block += terms * Width) {
      for (std::ptrdiff_t j = block; j < block + Width; ++j) {
#pragma GCC unroll 16
        for (std::ptrdiff_t k = 0; k < registers + terms - 1; ++k) {
          const Register value = Register::load(values + start + j + k * Width);
#pragma GCC unroll 4
          for (std::ptrdiff_t m = 0; m < terms; ++m) {
            if (k >= m && k - m < registers) sum[k - m] += weights[j + m * Width] * value;
          }
        }
      }
    }
#pragma GCC unroll 8
    for (std::ptrdiff_t k = 0; k < registers; ++k) sum[k].store(sums + start + k * Width);
  }
}

/// Replaces M_2 by `factor` times -h' = M_2 h.
SOUNDSHELL_VECTORISED void to_conversion_rate(std::span<double> m2, const double* m3,
                                              double factor) {
  for (std::size_t i = 0; i < m2.size(); ++i) m2[i] *= factor * vector_exp(-m3[i]);
}

/// nu at these lifetimes. Equation (H5) of docs/physics/nucleation.md is a correlation of N with
/// -h', so one uniform grid of times gives nu at every multiple of its step, by the trapezoidal
/// rule. The grid has this many intervals, and nu is interpolated between those multiples.
AlignedVector sampled_lifetimes(const History& history, const AlignedVector& lifetimes,
                                int intervals) {
  constexpr int margin = 3;           // negative lifetimes, which centre the interpolation near 0
  constexpr double least_m3 = 1e-12;  // -h' is left out before M_3 has this value
  const double rho = history.rho();
  const double first = history.first_time();
  const double step = (history.last_time() - first) / intervals;
  UnsetVector times(intervals + 1 + margin);
  for (int i = 0; i < std::ssize(times); ++i) times[i] = first + i * step;
  AlignedVector rates(times.size());
  history.rates_at(times, rates);
  const std::span<const double> converting(
      std::lower_bound(times.begin(), times.end() - margin, history.time_at(1 - least_m3)),
      times.end() - margin);
  UnsetVector conversion(converting.size()), m3(converting.size());
  history.moments_at(converting, {{{}, {}, conversion, m3}});
  to_conversion_rate(conversion, m3.data(), rho * rho * rho * rho * step);

  // With both in reverse order, a longer lifetime is a shift to a higher index.
  std::ranges::reverse(rates);
  std::ranges::reverse(conversion);
  const AlignedVector nu = correlate(std::move(rates), conversion, intervals + 1 + 2 * margin);
  AlignedVector result = lifetimes;
  for (double& value : result) {
    const double position = value * rho / step;
    value = position < intervals ? std::max(interpolate(nu, position + margin), 0.0) : 0;
  }
  return result;
}

/// Whether two estimates of nu agree so well that the finer one is good to about 1e-7. They are
/// compared under the weights T^3 and T^7, which P has at large and at small x.
bool agree(const AlignedVector& coarse, const AlignedVector& fine, const AlignedVector& lifetimes,
           double step) {
  constexpr double tolerance = 2e-6;
  double short_error = 0, short_sum = 0, long_error = 0, long_sum = 0, volume = 0;
  for (std::size_t i = 0; i < fine.size(); ++i) {
    const double t = lifetimes[i], t3 = t * t * t, t7 = t3 * t3 * t;
    short_error += t3 * std::abs(fine[i] - coarse[i]);
    short_sum += t3 * fine[i];
    long_error += t7 * std::abs(fine[i] - coarse[i]);
    long_sum += t7 * fine[i];
    volume += step * t3 * t * fine[i] / 6;
  }
  // The bubbles fill space, unless both grids have missed a brief burst of nucleation.
  return short_error < tolerance * short_sum && long_error < tolerance * long_sum &&
         std::abs(volume - 1) < 1e-4;
}

/// nu on a grid of lifetimes, in units of rho. The step in time is halved until nu has converged.
/// A rate with very brief features needs a separate quadrature for each lifetime instead.
AlignedVector distribution(const History& history, const LogGrid& grid) {
  constexpr int fewest_intervals = 256;
  constexpr int most_intervals = 4096;
  AlignedVector lifetimes = grid.points();
  if (!history.is_flat_exponential() && !history.is_simultaneous()) {
    AlignedVector coarse = sampled_lifetimes(history, lifetimes, fewest_intervals);
    for (int intervals = 2 * fewest_intervals; intervals <= most_intervals; intervals *= 2) {
      AlignedVector fine = sampled_lifetimes(history, lifetimes, intervals);
      if (agree(coarse, fine, lifetimes, grid.step)) return fine;
      coarse = std::move(fine);
    }
  }
  for (double& value : lifetimes) value = history.rho() * history.lifetimes(history.rho() * value);
  return lifetimes;
}

}  // namespace

AlignedVector correlate(AlignedVector values, std::span<const double> weights, int count) {
  constexpr std::size_t block = std::size_t{terms} * lanes;
  AlignedVector padded((weights.size() + block - 1) / block * block);
  std::ranges::copy(weights, padded.begin());
  AlignedVector sums(count + registers * lanes);
  const auto given = static_cast<int>(values.size());
  values.resize(sums.size() + padded.size());
  SOUNDSHELL_WIDEST(correlate_groups)(values.data(), given, padded, sums.data(), count);
  sums.resize(count);
  return sums;
}

LifetimeAverage::LifetimeAverage(const History& history, const Resolution& resolution)
    : lifetimes_(lifetime_grid(history, resolution)), weights_(distribution(history, lifetimes_)) {
  const AlignedVector points = lifetimes_.points();
  for (std::size_t i = 0; i < points.size(); ++i) {
    const double t = points[i];
    const double cube = t * t * t;
    weights_[i] = weights_[i] * cube * cube * t * step() / 6;
  }
}

IndexRange LifetimeAverage::widest(const Resolution& resolution) {
  return lifetime_range(resolution, 3, longest_lifetime);
}

// Eq. (S27).
AlignedVector LifetimeAverage::power(const WaveAmplitude& shell, IndexRange range,
                                     double origin) const {
  const IndexRange wider{range.begin + lifetimes_.range.begin, range.end + lifetimes_.range.end};
  return correlate(shell.power({origin, step(), wider}), weights_, range.size());
}

double LifetimeAverage::moment(int n) const {
  const AlignedVector powers = lifetimes_.points(n - 6);
  return 6 * std::inner_product(weights_.begin(), weights_.end(), powers.begin(), 0.0);
}

}  // namespace soundshell::acoustics
