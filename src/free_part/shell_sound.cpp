// The free sound of the published model, with its energy bound and its default lifetime.
#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "free_part/reader.hpp"
#include "free_part/sound_model.hpp"
#include "free_part/tabulation.hpp"
#include "hydro/energy_bound.hpp"
#include "inputs/checks.hpp"
#include "numerics/memo.hpp"
#include "soundshell/errors.hpp"

namespace soundshell::free_part {
namespace {

constexpr double promised_z = 300;  // rtol holds up to it
constexpr double safety = 0.97;     // the estimate between the nodes is a little above theirs
constexpr int attempts = 4;
constexpr double refinement = 8;

/// The rates that share a Tabulator are those whose r_star rounds up to the same value.
double rounded_up(double r_star) {
  double widest = 0.25;
  while (widest < r_star) widest *= 16;
  return widest;
}

class ShellRadiation : public Radiation {
 public:
  ShellRadiation(const Facts& facts, Reader reader)
      : Radiation(facts), reader_(std::move(reader)) {}

  void read(std::span<const double> z, FreePoint* points) const override {
    reader_.read(z, points);
  }
  double velocity(double z) const override { return reader_.velocity(z); }

 private:
  Reader reader_;
};

class ShellSound : public SoundModel {
 public:
  ShellSound(const Profile& profile, const BoundedWaves& bounded, const SoundSettings& settings)
      : waves_{bounded.shape,
               WaveAmplitude(bounded.shape),
               bounded.factor * bounded.shape.mean_square_velocity(),
               profile.adiabatic_index() * settings.fluid_share,
               settings.kernel,
               settings.history},
        shock_time_(1 / std::sqrt(0.75 * profile.kinetic_fraction() * settings.fluid_share)),
        rtol_(settings.rtol),
        capped_(bounded.capped) {}

  std::shared_ptr<const Radiation> radiate(double r_star,
                                           std::optional<double> lifetime) const override {
    const Radiation::Facts facts{lifetime.value_or(r_star * shock_time_),
                                 std::sqrt(waves_.mean_square), capped_};
    check_duration(facts.lifetime, r_star);
    return std::make_shared<const ShellRadiation>(
        facts, converged(r_star, lifetime ? *lifetime / r_star : shock_time_));
  }

 private:
  /// The first grids serve nearly every bubble. Deep ripples and slow sound need finer ones.
  Reader converged(double r_star, double duration) const {
    const double widest = rounded_up(r_star);
    const Nucleation sharpness =
        waves_.history.is_flat_exponential() ? Nucleation::exponential : Nucleation::simultaneous;
    double tolerance = rtol_;
    double error = 0;
    for (int attempt = 0; attempt < attempts; ++attempt) {
      const auto tabulator = tabulators_({duration, widest, tolerance}, [&] {
        return Tabulator(waves_, duration, widest, spacing_for(tolerance, sharpness));
      });
      const Tabulation table = (*tabulator)(r_star);
      Reader reader(table);
      error = std::max(worst_error(table, promised_z), reader.error_at_zero());
      if (error <= safety * rtol_) return reader;
      tolerance /= refinement;
    }
    throw ConvergenceError("the free spectrum reaches a relative error of " +
                           number_text(error, 2) + ", but not rtol = " + number_text(rtol_));
  }

  Waves waves_;
  double shock_time_;  ///< over R_*
  double rtol_;
  bool capped_;
  Memo<std::array<double, 3>, Tabulator, 6> tabulators_;
};

}  // namespace

std::shared_ptr<const SoundModel> shell_sound(const Profile& profile,
                                              const SoundSettings& settings) {
  return std::make_shared<const ShellSound>(profile, bounded_waves(profile), settings);
}

}  // namespace soundshell::free_part
