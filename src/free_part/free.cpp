#include "soundshell/free.hpp"

#include <algorithm>
#include <cmath>

#include "free_part/reader.hpp"
#include "free_part/tabulation.hpp"
#include "hydro/energy_bound.hpp"
#include "inputs/checks.hpp"
#include "soundshell/errors.hpp"

namespace soundshell {
namespace {

constexpr double promised_z = 300;  // rtol holds up to it
constexpr double safety = 0.97;     // the estimate between the nodes is a little above theirs
constexpr int attempts = 4;
constexpr double refinement = 8;

constexpr double max_r_star = 1e6;
/// The range of the lifetime over r_star.
constexpr double min_duration = 1e-12;
constexpr double max_duration = 1e30;

double lifetime_of(const Profile& profile, const FreeSettings& settings) {
  const double r_star = settings.r_star;
  if (settings.lifetime) require_positive("lifetime", *settings.lifetime);
  const double lifetime =
      settings.lifetime.value_or(r_star / std::sqrt(0.75 * profile.kinetic_fraction()));
  if (lifetime / r_star < min_duration || lifetime / r_star > max_duration) {
    refuse("lifetime", number_text(lifetime),
           "between " + number_text(min_duration) + " and " + number_text(max_duration) +
               " times r_star, which is " + number_text(r_star));
  }
  return lifetime;
}

/// The first grids serve nearly every bubble. Deep ripples and slow sound need finer ones.
free_part::Reader converged(const free_part::Waves& waves, double rtol) {
  double grid_tolerance = rtol;
  double error = 0;
  for (int attempt = 0; attempt < attempts; ++attempt) {
    const free_part::Tabulation table =
        free_part::tabulate(waves, free_part::spacing_for(grid_tolerance, waves.nucleation));
    free_part::Reader reader(table);
    error = std::max(free_part::worst_error(table, promised_z), reader.error_at_zero());
    if (error <= safety * rtol) return reader;
    grid_tolerance /= refinement;
  }
  throw ConvergenceError("the free spectrum reaches a relative error of " + number_text(error, 2) +
                         ", but not rtol = " + number_text(rtol));
}

}  // namespace

struct FreeSpectrum::Curves {
  free_part::Reader reader;
  double lifetime;
  double mean_square;
  bool capped;
};

FreeSpectrum::FreeSpectrum(const Profile& profile, const FreeSettings& settings) {
  require_positive("r_star", settings.r_star, max_r_star);
  require_rtol(settings.rtol);
  const BoundedWaves bounded = bounded_waves(profile);
  const free_part::Waves waves{bounded.shape,
                               bounded.factor * bounded.shape.mean_square_velocity(),
                               profile.adiabatic_index(),
                               settings.r_star,
                               lifetime_of(profile, settings),
                               settings.kernel,
                               settings.nucleation};
  curves_ = std::make_shared<const Curves>(
      Curves{converged(waves, settings.rtol), waves.lifetime, waves.mean_square, bounded.capped});
}

FreePoint FreeSpectrum::operator()(double z) const {
  require_positive("z", z);
  return curves_->reader.omega(z);
}

double FreeSpectrum::velocity(double z) const {
  require_positive("z", z);
  return curves_->reader.velocity(z);
}

Free FreeSpectrum::sample(std::span<const double> z) const {
  Free result{{z.begin(), z.end()}, {}, {}, {}, lifetime(), rms_velocity(), energy_capped()};
  for (const double value : z) {
    const FreePoint point = (*this)(value);
    result.omega.push_back(point.omega);
    result.velocity.push_back(velocity(value));
    result.rel_error.push_back(point.rel_error);
  }
  return result;
}

double FreeSpectrum::lifetime() const {
  return curves_->lifetime;
}

double FreeSpectrum::rms_velocity() const {
  return std::sqrt(curves_->mean_square);
}

bool FreeSpectrum::energy_capped() const {
  return curves_->capped;
}

Free free(std::span<const double> z, const FreeOptions& options) {
  const FreeSettings settings{options.r_star, options.lifetime, options.kernel, options.nucleation,
                              options.rtol};
  return FreeSpectrum(Profile(profile_options(options)), settings).sample(z);
}

}  // namespace soundshell
