#include "calibrated/initial_spectrum.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "acoustics/wave_amplitude.hpp"
#include "numerics/sampling.hpp"
#include "soundshell/errors.hpp"

namespace soundshell::calibrated {
namespace {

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

/// An early, separate burst of nucleation leaves large bubbles of nearly one size, whose spectrum
/// oscillates faster than the grid can follow. The error of interpolating D_0 shows that. Up to the
/// tolerance it averages out of the integrals over z, and does not count.
double unresolved_error(const LogCurve& curve, std::span<const double> z,
                        const Resolution& resolution) {
  constexpr double highest_z = 30;  // Those bubbles are larger than the mean separation.
  double largest = 0;
  in_log_batches(z.first(std::ranges::lower_bound(z, highest_z) - z.begin()),
                 [&](std::size_t /*first*/, std::size_t count, const Batch& log_z) {
                   const Batch errors = curve.errors_at(log_z);
                   for (std::size_t i = 0; i < count; ++i) largest = std::max(largest, errors[i]);
                 });
  return std::max(largest - std::exp(-resolution.e_folds), 0.0);
}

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

InitialSpectrum initial_spectrum(const Profile& profile, const History& history,
                                 const OverlappedShells& shells, const Constants& constants,
                                 double slowing) {
  const Losses losses(profile, history, slowing, constants);
  const AlignedVector z = shells.z.points();
  AlignedVector velocity = shells.velocity;
  for (std::size_t j = 0; j < z.size(); ++j) velocity[j] *= losses(z[j]);
  LogCurve curve(shells.z, velocity, {5, 2}, {-1, acoustics::approach_rate(profile)});

  // The exact limit checks the tail.
  constexpr double far = 100;  // a ln z at which the tail has reached its limit
  const double limit = shells.limit * losses(z.back());
  const double limit_error = std::abs(curve.log_at(far) + far - std::log(limit));
  std::vector<double> errors = shells.errors;
  const double unresolved = unresolved_error(curve, z, shells.resolution);
  if (unresolved > 1 && history.percolation()) {
    throw ConvergenceError(
        "the calibrated model cannot resolve this action table, because an early burst of "
        "nucleation makes bubbles far larger than all the others",
        "action");
  }
  for (double& error : errors) error += unresolved;
  return {std::move(curve),  shells.z,     std::move(errors), limit_error,
          shells.resolution, shells.range, shells.size};
}

InitialSpectrum initial_spectrum(const Profile& profile, const History& history, double rtol,
                                 const Constants& constants, const Response& response) {
  return initial_spectrum(profile, history,
                          Shells(profile).overlapped(history, rtol, response.excluded_volume),
                          constants, response.slowing);
}

}  // namespace soundshell::calibrated
