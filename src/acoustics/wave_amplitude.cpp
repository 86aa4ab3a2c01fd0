// Turns a profile into the polynomials of a WaveAmplitude.
#include "acoustics/wave_amplitude.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <span>

#include "numerics/simd.hpp"

namespace soundshell::acoustics {
namespace {

using Polynomial = WaveAmplitude::Polynomial;
using std::numbers::pi;

constexpr std::size_t nodes = WaveAmplitude::degree;  // the factor xi adds the last degree
using Samples = std::array<double, nodes>;

SOUNDSHELL_VECTORISED Samples combine(const std::array<Samples, nodes>& rows,
                                      const Samples& amounts) {
  Samples result;
#pragma omp simd
  for (std::size_t n = 0; n < nodes; ++n) {
    double sum = 0;
#pragma GCC unroll 16
    for (std::size_t i = 0; i < nodes; ++i) sum += amounts[i] * rows[i][n];
    result[n] = sum;
  }
  return result;
}

/// Interpolation at the Chebyshev nodes. Going from the samples to the powers by way of the
/// Chebyshev series keeps the rounding errors small.
struct Chebyshev {
  Samples position{};
  std::array<Samples, nodes> to_series{};  ///< what each sample adds to each term
  std::array<Samples, nodes> to_powers{};  ///< the coefficients of each term

  Chebyshev() {
    for (std::size_t i = 0; i < nodes; ++i) {
      const double angle = pi * (static_cast<double>(i) + 0.5) / nodes;
      position[i] = std::cos(angle);
      for (std::size_t n = 0; n < nodes; ++n) {
        to_series[i][n] = (n == 0 ? 1 : 2 * std::cos(static_cast<double>(n) * angle)) / nodes;
      }
    }
    to_powers[0][0] = to_powers[1][1] = 1;
    for (std::size_t n = 2; n < nodes; ++n) {
      for (std::size_t k = 0; k <= n; ++k) {
        to_powers[n][k] = (k > 0 ? 2 * to_powers[n - 1][k - 1] : 0) - to_powers[n - 2][k];
      }
    }
  }

  Samples powers(const Samples& values) const {
    return combine(to_powers, combine(to_series, values));
  }
};

double inherited_flow(const FluidState& fluid, Inherited inherited) {
  return inherited == Inherited::velocity ? fluid.v : fluid.v * (fluid.w + fluid.tau);
}

/// The integrands of Eq. (S22) on a segment, in units of `unit`. `phi` goes in as the potential at
/// its outer end, and out as that at its inner end.
WaveAmplitude::Integrands integrands_of(const Profile& profile, Inherited inherited, double from,
                                        double to, double unit, double& phi) {
  static const Chebyshev chebyshev;
  const double front = profile.xi_front();
  const double c = profile.cs_brk();
  Samples v{};
  Samples lambda{};
  for (std::size_t i = 0; i < nodes; ++i) {
    const FluidState fluid = profile.at(from + (to - from) * (1 + chebyshev.position[i]) / 2);
    v[i] = inherited_flow(fluid, inherited) / unit;
    lambda[i] = fluid.lambda * c / unit;
  }
  v = chebyshev.powers(v);
  lambda = chebyshev.powers(lambda);

  // This is the width exactly as Segment computes it. In a thin shell, any other rounding shows.
  const double half = (to / front - from / front) / 2;
  const double centre = from / front + half;
  Polynomial cosine{phi};
  Polynomial sine{};
  for (std::size_t k = 0; k < nodes; ++k) {
    const double integral = half * v[k] / static_cast<double>(k + 1);
    cosine[0] += integral;
    cosine[k] -= centre * v[k];
    cosine[k + 1] -= integral + half * v[k];
    sine[k] += centre * lambda[k];
    sine[k + 1] += half * lambda[k];
    if (k % 2 == 0) phi += 2 * integral;
  }
  return {cosine, sine};
}

/// c Int xi^2 lambda dxi over a segment.
double energy_of(const WaveAmplitude::Segment& segment) {
  const double centre = (segment.to + segment.from) / 2;
  const double half = segment.half_width();
  const Polynomial& sine = segment.integrands[1];
  double sum = 0;
  for (std::size_t k = 0; k <= nodes; k += 2) {
    const auto n = static_cast<double>(k);
    sum += centre * sine[k] / (n + 1) + half * sine[k + 1] / (n + 3);
  }
  return 2 * half * sum;
}

/// The profile's breaks, and the points halfway between its edges.
std::vector<double> breaks_of(const Profile& profile, std::span<const double> middles) {
  std::vector<double> breaks(profile.breaks().begin(), profile.breaks().end());
  breaks.insert(breaks.end(), middles.begin(), middles.end());
  std::sort(breaks.begin(), breaks.end());
  breaks.erase(std::unique(breaks.begin(), breaks.end()), breaks.end());
  return breaks;
}

/// The sum over the edges in Eq. (S26).
double squared_jumps(const Profile& profile, Inherited inherited, double unit) {
  double sum = 0;
  for (const double xi : profile.edges()) {
    const FluidState inside = profile.at(xi);
    const FluidState outside = profile.at(std::nextafter(xi, 2.0));
    const double jump =
        std::hypot(inherited_flow(inside, inherited) - inherited_flow(outside, inherited),
                   profile.cs_brk() * (inside.lambda - outside.lambda));
    sum += std::pow(jump / unit * xi / profile.xi_front(), 2);
  }
  return sum;
}

}  // namespace

WaveAmplitude::WaveAmplitude(const Profile& profile, Inherited inherited) {
  const double front = profile.xi_front();
  // By Eq. (S5), this unit of velocity normalises |A|^2.
  const double unit =
      std::sqrt(2 * pi / 3 * profile.mean_square_velocity() * std::pow(profile.vw() / front, 3));
  plateau_ = 2 * pi * pi * squared_jumps(profile, inherited, unit);

  const std::span<const double> edges = profile.edges();
  std::vector<double> middles;
  for (std::size_t i = 0; i < edges.size(); ++i) {
    edges_.push_back(edges[i] / front);
    if (i > 0) middles.push_back((edges[i - 1] + edges[i]) / 2);
  }

  const std::vector<double> breaks = breaks_of(profile, middles);
  segments_.resize(breaks.size());
  double phi = 0;
  for (std::size_t i = breaks.size() - 1; i > 0; --i) {
    const double from = breaks[i - 1];
    const auto edge = std::upper_bound(middles.begin(), middles.end(), from) - middles.begin();
    segments_[i] = {from / front, breaks[i] / front, static_cast<std::size_t>(edge),
                    integrands_of(profile, inherited, from, breaks[i], unit, phi)};
  }
  fill_interior(phi);
}

// Eq. (C11), with the wall at a and the sound front at c. In the shell of a deflagration, xi phi is
// k (xi - c)^2. In that of a detonation, k changes sign and the interior's xi phi is added.
WaveAmplitude WaveAmplitude::linear(double mach) {
  const bool detonation = mach > 1;
  const double a = std::min(mach, 1.0);
  const double c = a / mach;
  const double inner = std::min(a, c);
  const double k = (detonation ? -a : a) * std::pow(a / ((a - c) * (a + c)), 2);
  const double phi = std::pow(a / (a + c), 2);
  const double base = detonation ? phi : 0;
  const double slope = detonation ? (phi - 1) / c : 0;

  WaveAmplitude flow;
  flow.edges_ = {inner, 1};
  flow.segments_.resize(1);
  const std::array breaks{inner, (inner + 1) / 2, 1.0};
  for (std::size_t edge = 0; edge < 2; ++edge) {
    const double from = breaks[edge];
    const double half = (breaks[edge + 1] - from) / 2;
    const double rise = 2 * k * (from - c + half);
    flow.segments_.push_back({from,
                              breaks[edge + 1],
                              edge,
                              {Polynomial{base + rise, 2 * k * half},
                               Polynomial{slope * (from + half) - rise, (slope - 2 * k) * half}}});
  }
  flow.fill_interior(phi);
  flow.plateau_ = 2 * pi * pi * (a * a + c * c) * std::pow(a / ((a - c) * (a + c)), 2);
  return flow;
}

// The interior is given the energy that balances the shell's to the last digit, because |A|^2 goes
// as x^2 at small x only if l(0) = 0.
void WaveAmplitude::fill_interior(double phi) {
  double energy = 0;
  for (std::size_t i = 1; i < segments_.size(); ++i) energy += energy_of(segments_[i]);
  const double inner = edges_.front();
  const double slope = -1.5 * energy / (inner * inner);
  segments_.front() = {0, inner, 0, {Polynomial{phi}, Polynomial{slope, slope}}};
}

double WaveAmplitude::thinnest() const {
  double least = edges_.front();
  for (std::size_t i = 1; i < edges_.size(); ++i) {
    least = std::min(least, edges_[i] - edges_[i - 1]);
  }
  return least;
}

}  // namespace soundshell::acoustics
