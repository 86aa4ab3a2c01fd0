#include "calibrated/sound.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "acoustics/lifetime_average.hpp"
#include "inputs/checks.hpp"

namespace soundshell::calibrated {
namespace {

/// Late in the decay the energy lies below the range, so its integrals start this much lower.
constexpr double decay_margin = 20;

/// Q(z) of Eq. (C20), from D_0 on the same grid. It is a convolution in ln z.
LogCurve stress_curve(const LogGrid& z, std::span<const double> initial) {
  const int count = z.size();
  AlignedVector terms = z.points(-3);
  for (int i = 0; i < count; ++i) terms[i] *= initial[i] * initial[i];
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
                        response.slowing);
}

DecayingSound decaying_sound(const Profile& profile, const History& history,
                             InitialSpectrum velocity, const Constants& constants, double slowing) {
  const Resolution resolution = velocity.resolution;
  const TabulatedRange range = velocity.range;
  const double b = bubble_separation(slowing * profile.vw());

  const LogGrid p = LogGrid::covering(range.low / decay_margin, range.high, resolution.step);
  const AlignedVector initial = velocity.curve.sample(p);
  Decay decay = solve_decay(p, initial, range, profile, b, velocity.size, constants, resolution);
  return {.constants = constants,
          .resolution = resolution,
          .background = history.background(),
          .separation = b,
          .sound_speed = profile.cs_brk(),
          .initial = std::move(velocity),
          .decay = std::move(decay),
          .stress = stress_curve(p, initial)};
}

double DecayingSound::velocity(double wavenumber, double t) const {
  require_positive("z", wavenumber);
  const double before = std::max(initial.curve(wavenumber), std::numeric_limits<double>::min());
  return damped(before, wavenumber, decay.damping_at(t));
}

}  // namespace soundshell::calibrated
