#include "calibrated/initial_spectrum.hpp"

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

/// The fitted factors in D_0: H of Eq. (C13), times A(z) of Eq. (C28).
class Losses {
 public:
  Losses(const Profile& profile, const History& history, double slowing, const Constants& constants)
      : onset_(constants.slow_onset * profile.vw() / profile.xi_front() *
               std::pow(relative_duration(history), 2)) {
    const double mach = profile.vw() / profile.cs_brk();
    const double power =
        constants.slow_power / std::sqrt(std::hypot(mach * mach, slowest_mach * slowest_mach));
    short_waves_ = std::lerp(constants.slow_floor, 1.0, std::pow(slowing, power));
    const double x = profile.alpha() / constants.hybrid_alpha;
    hybrid_ = std::exp(-constants.hybrid_loss * among_hybrids(profile) * 2 / (x + 1 / x));
  }

  double operator()(double z) const {
    const double squared = z * z / (onset_ * onset_);
    return hybrid_ * std::lerp(short_waves_, 1.0, 1 / (1 + squared * squared));
  }

 private:
  /// No run with heating has a lower Mach number, so the power stops growing here.
  static constexpr double slowest_mach = 0.3;

  double onset_;
  double short_waves_ = 1;
  double hybrid_ = 1;
};

}  // namespace

double InitialSpectrum::error_at(double log_z) const {
  const double position = z.position_of(log_z);
  const double inside = std::clamp(position, 0.0, z.size() - 1.0);
  const double above = std::max(position - inside, 0.0) * z.step;
  return errors[static_cast<std::size_t>(inside)] + limit_error * above / (1 + above);
}

double among_hybrids(const Profile& profile) {
  const double c = profile.cs_brk();
  const double upsilon = (2 * profile.vw() - c - profile.v_jouguet()) / (profile.v_jouguet() - c);
  return std::isfinite(upsilon) ? std::exp(-std::pow(upsilon, 4)) : 0;
}

InitialSpectrum initial_spectrum(const Profile& profile, const History& history, double rtol,
                                 const Constants& constants, const Response& response) {
  require_rtol(rtol);
  const double f = response.excluded_volume;
  const History births = history.suppressed(f / (1 + f / largest_exclusion));
  const Resolution resolution(rtol, births);
  const WaveAmplitude shell(profile, acoustics::Inherited::momentum);
  const TabulatedRange range = tabulated_range(profile, shell, resolution.truncation);
  const LifetimeAverage average(births, resolution);
  const Losses losses(profile, history, response.slowing, constants);
  constexpr int refinement = LifetimeAverage::refinement;
  const double c = profile.cs_brk();
  const double z_0 = z_per_x(profile);
  const LogGrid x = LogGrid::covering(range.low / z_0, range.high / z_0, resolution.step);
  const LogGrid z = x.scaled(std::log(z_0));
  const AlignedVector power =
      average.power(shell, {refinement * x.range.begin, refinement * x.range.end});
  Overlap overlap = overlap_factor(profile.vw() / c, births, average, resolution, z);

  const double enthalpy = (1 + c * c) / profile.adiabatic_index();
  const double scale = profile.mean_square_velocity() / (2 * pi * pi * enthalpy * enthalpy);
  AlignedVector velocity = x.points(3);
  const AlignedVector points = z.points();
  for (int j = 0; j < x.size(); ++j) {
    overlap.factor[j] *= losses(points[j]);
    velocity[j] *= scale * power[refinement * j] * overlap.factor[j];
  }
  LogCurve curve(z, velocity, {5, 2}, {-1, acoustics::approach_rate(profile)});

  // The jumps of the flow give the limit of z D_0 exactly, by Eq. (S26). That checks the tail.
  constexpr double far = 100;  // a ln z at which the tail has reached its limit
  const double limit = scale * z_0 * average.plateau(shell) * overlap.factor.back();
  const double limit_error = std::abs(curve.log_at(far) + far - std::log(limit));
  return {std::move(curve), z,     std::move(overlap.error), limit_error,
          resolution,       range, average.moment(4) / 24};
}

}  // namespace soundshell::calibrated
