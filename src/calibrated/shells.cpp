#include "calibrated/shells.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "calibrated/overlap.hpp"
#include "inputs/checks.hpp"

namespace soundshell::calibrated {
namespace {

using acoustics::LifetimeAverage;
using acoustics::WaveAmplitude;
using std::numbers::pi;

// The tabulated range. Past its ends the first correction to the power law is known, so what
// remains goes as z^4 below and as z^-2 above. The factors were set against converged runs.
constexpr double low_margin = 0.3;       // times truncation^(1/4)
constexpr double high_margin = 10;       // times truncation^(-1/2)
constexpr double feature_margin = 300;   // the range ends this far above 1/(the thinnest layer)
constexpr double finest_feature = 1e-6;  // a thinner layer is left to the error estimate
constexpr double fast_sound = 0.6;       // slower sound resonates at smaller z
/// With a larger f the bubbles nucleate at once, and only their separation still changes.
constexpr double largest_exclusion = 1e4;

/// z_0 of Eq. (S6) of docs/derivations/free.md.
double z_per_x(const Profile& profile) {
  return bubble_separation(profile.vw()) / profile.xi_front();
}

TabulatedRange tabulated_range(const Profile& profile, const WaveAmplitude& shell,
                               double truncation) {
  const FluidState wall = profile.at(profile.vw());
  const double thinnest = shell.thinnest() * wall.w / (wall.w + wall.tau);  // divided by gamma^2
  const double c = std::min(profile.cs_brk(), fast_sound);
  return {low_margin * c * c * z_per_x(profile) * std::pow(truncation, 0.25),
          (high_margin / std::sqrt(truncation) + feature_margin / (thinnest + finest_feature)) *
              bubble_separation(1)};
}

}  // namespace

struct Shells::Tables {
  Tables(const Profile& profile, const Resolution& resolution)
      : shell(profile, acoustics::Inherited::momentum),
        range(tabulated_range(profile, shell, resolution.truncation)),
        z_0(z_per_x(profile)),
        x(LogGrid::covering(range.low / z_0, range.high / z_0, resolution.step)),
        z(x.scaled(std::log(z_0))),
        power(shell, resolution, x),
        overlap(profile.vw() / profile.cs_brk(), resolution, z) {}

  WaveAmplitude shell;
  TabulatedRange range;
  double z_0;
  LogGrid x;
  LogGrid z;
  acoustics::KeptPower power;
  Overlap overlap;
};

OverlappedShells Shells::overlapped(const History& history, double rtol,
                                    double excluded_volume) const {
  require_rtol(rtol);
  const History births =
      history.suppressed(excluded_volume / (1 + excluded_volume / largest_exclusion));
  const Resolution resolution(rtol, births);
  const auto tables = tables_(resolution, [&] { return Tables(profile_, resolution); });
  const LifetimeAverage average(births, resolution);
  const AlignedVector power = tables->power(average);
  Overlap::Factor overlap = tables->overlap(births, average);

  const double c = profile_.cs_brk();
  const double enthalpy = (1 + c * c) / profile_.adiabatic_index();
  const double scale = profile_.mean_square_velocity() / (2 * pi * pi * enthalpy * enthalpy);
  AlignedVector velocity = tables->x.points(3);
  for (std::size_t j = 0; j < velocity.size(); ++j)
    velocity[j] *= scale * power[j] * overlap.value[j];
  return {.resolution = resolution,
          .range = tables->range,
          .z = tables->z,
          .velocity = std::move(velocity),
          .errors = std::move(overlap.error),
          .limit = scale * tables->z_0 * average.plateau(tables->shell) * overlap.value.back(),
          .size = average.moment(4) / 24};
}

}  // namespace soundshell::calibrated
