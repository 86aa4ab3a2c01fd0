#include "calibrated/sound.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "acoustics/lifetime_average.hpp"
#include "calibrated/resonance.hpp"
#include "inputs/checks.hpp"

namespace soundshell::calibrated {
namespace {

/// Late in the decay the energy lies below the range, so its integrals start this much lower.
constexpr double decay_margin = 20;
/// The stress counts as faded below this f_Q. That only places the end of a grid.
constexpr double faded = 0.3;

/// Sets `terms` to D^2/p^3 at a damping, which is the integrand of Q(0), and returns their sum.
SOUNDSHELL_VECTORISED double stress_terms(const double* initial, const double* p, double damping,
                                          double* terms, int count) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (int i = 0; i < count; ++i) {
    const double now = damped(initial[i], p[i], damping);
    terms[i] = now * now / (p[i] * p[i] * p[i]);
    sum += terms[i];
  }
  return sum;
}

/// Q(z) of Eq. (C20), from the terms of Q(0) on the same grid. It is a convolution in ln z.
LogCurve stress_curve(const LogGrid& z, std::span<const double> terms) {
  const int count = z.size();
  AlignedVector cutoff = LogGrid{0, z.step, {1 - count, count}}.points(-1);  // z/p
  for (double& ratio : cutoff) {
    const double share = 1 / (1 + ratio * ratio);
    ratio = z.step * share * share * std::sqrt(share);
  }
  AlignedVector stress = acoustics::correlate(cutoff, terms, count);
  std::ranges::reverse(stress);
  return {z, stress, {0, 2}, {-5, 1}};
}

}  // namespace

DecayingSound decaying_sound(const Profile& profile, const History& history, double rtol,
                             const Constants& constants, const Response& response) {
  return decaying_sound(profile, history,
                        initial_spectrum(profile, history, rtol, constants, response), constants,
                        response);
}

DecayingSound decaying_sound(const Profile& profile, const History& history,
                             InitialSpectrum velocity, const Constants& constants,
                             const Response& response) {
  const Resolution resolution = velocity.resolution;
  const TabulatedRange range = velocity.range;
  const double b = bubble_separation(response.slowing * profile.vw());

  const LogGrid p = LogGrid::covering(range.low / decay_margin, range.high, resolution.step);
  const AlignedVector points = p.points();
  const AlignedVector initial = velocity.curve.sample(p);
  Decay decay = solve_decay(p, initial, range, profile, b, velocity.size, constants, resolution);
  AlignedVector terms(p.size());
  const double first_stress =
      stress_terms(initial.data(), points.data(), 0, terms.data(), p.size());
  LogCurve stress = stress_curve(p, terms);

  const LogGrid z = LogGrid::covering(range.low, range.high, resolution.step);
  const LogGrid times =
      LogGrid::covering(decay.first_time, decay.last_time, resolution.transform().step());
  const AlignedVector t = times.points();
  const ResonantRate rate(velocity.curve, profile.cs_brk(), z, resolution);
  Matrix resonance = Matrix::unset(times.size(), z.size());
  AlignedVector fading(times.size());
  double fading_time = 0;
  for (int j = 0; j < times.size(); ++j) {
    const double damping = decay.damping_at(t[j]);
    rate(damping, t[j] / (b * constants.onset_phase), resonance[j]);
    fading[j] =
        std::sqrt(stress_terms(initial.data(), points.data(), damping, terms.data(), p.size()) /
                  first_stress);
    if (fading[j] > faded) fading_time = t[j];
  }
  return {.constants = constants,
          .resolution = resolution,
          .background = history.background(),
          .separation = b,
          .sound_speed = profile.cs_brk(),
          .initial = std::move(velocity),
          .decay = std::move(decay),
          .z = z,
          .times = times,
          .resonance = std::move(resonance),
          .stress = std::move(stress),
          .fading = LogCurve(times, fading, {0, 1}, {-fading_power, 1.0 / 3}),
          .fading_time = fading_time};
}

double DecayingSound::velocity(double wavenumber, double t) const {
  require_positive("z", wavenumber);
  const double before = std::max(initial.curve(wavenumber), std::numeric_limits<double>::min());
  return damped(before, wavenumber, decay.damping_at(t));
}

}  // namespace soundshell::calibrated
