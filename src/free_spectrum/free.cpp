// The public classes of the free sound. They check their inputs and choose the model.
#include "soundshell/free.hpp"

#include "calibrated/model.hpp"
#include "free_part/shell_sound.hpp"
#include "free_spectrum/from_inputs.hpp"
#include "inputs/checks.hpp"
#include "soundshell/errors.hpp"
#include "transition/declared.hpp"
#include "transition/from_struct.hpp"
#include "transition/transition.hpp"

namespace soundshell {

Sound::Sound(const Profile& profile, const SoundSettings& settings) {
  require_rtol(settings.rtol);
  require_positive("fluid_share", settings.fluid_share, 1);
  if (settings.model == Model::calibrated) {
    const auto shells = calibrated::overlapped_shells(calibrated::Shells(profile), settings);
    model_ = calibrated::sound_model(profile, shells, settings);
    return;
  }
  SoundSettings used = settings;
  used.history = settings.history.of_sources();
  model_ = free_part::shell_sound(profile, used);
}

FreeSpectrum::FreeSpectrum(const Profile& profile, const FreeSettings& settings)
    : FreeSpectrum(Sound(profile, {.kernel = settings.kernel,
                                   .history = History(settings.nucleation),
                                   .rtol = settings.rtol}),
                   settings.r_star, settings.lifetime) {}

FreeSpectrum::FreeSpectrum(const Sound& sound, double r_star, std::optional<double> lifetime) {
  require_positive("r_star", r_star, largest_r_star);
  if (lifetime) {
    require_positive("lifetime", *lifetime);
    acoustics::check_duration(*lifetime, r_star);
  }
  waves_ = sound.model_->radiate(r_star, lifetime);
}

FreePoint FreeSpectrum::operator()(double z) const {
  require_positive("z", z);
  return (*waves_)(z);
}

void FreeSpectrum::read(std::span<const double> z, FreePoint* points) const {
  require_all_positive("z", z);
  waves_->read(z, points);
}

double FreeSpectrum::velocity(double z) const {
  require_positive("z", z);
  return waves_->velocity(z);
}

Free FreeSpectrum::sample(std::span<const double> z) const {
  Free result{{z.begin(), z.end()}, {}, {}, {}, lifetime(), rms_velocity(), energy_capped()};
  std::vector<FreePoint> points(z.size());
  read(z, points.data());
  for (std::size_t i = 0; i < z.size(); ++i) {
    result.omega.push_back(points[i].omega);
    result.velocity.push_back(velocity(z[i]));
    result.rel_error.push_back(points[i].rel_error);
  }
  return result;
}

double FreeSpectrum::lifetime() const {
  return waves_->summary.lifetime;
}

double FreeSpectrum::rms_velocity() const {
  return waves_->summary.rms_velocity;
}

bool FreeSpectrum::energy_capped() const {
  return waves_->summary.energy_capped;
}

FreeSpectrum free_spectrum_of(const SpectrumOptions& options) {
  if (!options.r_star && !options.action) {
    throw InputError("r_star is missing: give r_star or action", "r_star");
  }
  if (options.r_star) require_positive("r_star", *options.r_star, largest_r_star);
  if (options.beta_over_h) require_positive("beta_over_h", *options.beta_over_h);
  check(options, Stage::sources);
  const Transition transition = solve_transition(options);
  const std::optional<Percolation> table = transition.history.percolation();
  // The history was solved at this model's growth speed, so its separation is the model's R_*.
  const double r_star =
      table ? table->mean_separation * transition.enlargement : options.r_star.value_or(0);
  const SoundSettings settings{
      options.model, options.kernel, transition.history, options.rtol, 1, transition.heating};
  return {Sound(transition.profile(), settings), r_star, options.lifetime};
}

Free free(std::span<const double> z, const FreeOptions& options) {
  SpectrumOptions inputs = as_inputs(options);
  if (options.action && options.r_star == 0) inputs.r_star.reset();
  return free_spectrum_of(inputs).sample(z);
}

}  // namespace soundshell
