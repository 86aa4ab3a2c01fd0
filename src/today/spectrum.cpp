// Today's spectrum. With h_* the redshifted Hubble rate, a frequency f is the wavenumber
// k = 2 pi f H_*/h_*. The forced part is read at k/beta and the free part at z = k R_*, and
//
//   dOmega/dln k = 3/(2 pi^2) Gamma^2 (H_*/beta)^2 Delta~(k/beta) + free(z)     (arXiv:2305.00074)
#include "soundshell/spectrum.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "inputs/checks.hpp"
#include "inputs/declared.hpp"
#include "today/epoch.hpp"
#include "today/peak.hpp"
#include "today/sources.hpp"

namespace soundshell {
namespace {

using std::numbers::pi;

constexpr double slowest_rate = 10;
constexpr double fastest_linear_flow = 0.2;

constexpr ModelWarning slow_transition{
    "slow_transition",
    "beta/H is below 10, and the forced part ignores the expansion of the universe."};
constexpr ModelWarning nonlinear{
    "nonlinear",
    "The fluid's rms speed is above 0.2, and the free part treats its sound as linear."};
constexpr ModelWarning energy_capped{
    "energy_capped",
    "Linear sound would carry more energy than the transition released, so the free part is held "
    "at that bound and keeps the shape that it had on reaching it."};
constexpr ModelWarning shock_front{
    "shock_front",
    "A shock runs ahead of the wall: the forced part extends a model made for detonations, and "
    "simulations find strong deflagrations much quieter than the free part."};

/// Refuses bad input before anything is solved, so that it is never reported as another failure.
Bubble bubble_of(const SpectrumOptions& options) {
  check(options);
  return Bubble(without(Stage::epoch, options));
}

/// Keeps a wavenumber finite and positive. The spectrum underflows long before either bound.
double representable(double wavenumber) {
  return std::clamp(wavenumber, 1e-300, 1e300);
}

}  // namespace

struct Spectrum::Parts {
  Parts(const Sources& sources, const SpectrumOptions& given)
      : options(given),
        profile(sources.profile),
        epoch(resolve_epoch(given, profile.alpha(), profile.cs_sym())),
        forced(sources.forced),
        free(profile, {epoch.r_star, given.lifetime, given.kernel, given.nucleation, given.rtol}),
        k_per_hz(2 * pi / (epoch.hubble_rate() * epoch.beta_over_h)),
        z_per_hz(2 * pi * epoch.r_star / epoch.hubble_rate()),
        free_scale(epoch.redshift()),
        forced_scale(free_scale * 3 / (2 * pi * pi) *
                     std::pow(profile.adiabatic_index() / epoch.beta_over_h, 2)),
        f_peak(peak_frequency()),
        peak(at(f_peak)) {
    if (!std::isnormal(peak.total)) {
      throw ConvergenceError("the spectrum is beyond the range of floating-point numbers");
    }
  }

  SpectrumPoint at(double f) const {
    const ForcedPoint driven = forced(representable(k_per_hz * f));
    const FreePoint sound = free(representable(z_per_hz * f));
    const double forced_part = forced_scale * driven.total;
    const double free_part = free_scale * sound.omega;
    const double total = forced_part + free_part;
    // Where both parts underflow, each has half the say.
    const double share = total > 0 ? forced_part / total : 0.5;
    return {total, forced_part, free_part,
            share * driven.rel_error + (1 - share) * sound.rel_error};
  }

  /// Each part peaks between the wavenumbers of the bubble's size and of its shell's thickness.
  double peak_frequency() const {
    constexpr double margin = 50;
    const double forced_hz = 1 / k_per_hz;
    const double free_hz = profile.vw() / z_per_hz;
    return find_peak([this](double f) { return at(f).total; },
                     std::min(forced_hz, free_hz) / (margin * profile.xi_front()),
                     std::max(forced_hz, free_hz) * margin / shell_thickness(profile));
  }

  SpectrumOptions options;
  Profile profile;
  Epoch epoch;
  ForcedSpectrum forced;
  FreeSpectrum free;
  double k_per_hz;
  double z_per_hz;
  double free_scale;
  double forced_scale;
  double f_peak;
  SpectrumPoint peak;
};

Spectrum::Spectrum(const SpectrumOptions& options) : Spectrum(bubble_of(options), options) {}

Spectrum::Spectrum(const Bubble& bubble, const SpectrumOptions& options) {
  check(options);
  if (compare(options, bubble.options(), Stage::bubble) != 0) {
    throw InputError("the options describe another bubble than the one that was given");
  }
  parts_ = std::make_shared<const Parts>(*bubble.solved_->sources(options), options);
}

SpectrumPoint Spectrum::at(double f) const {
  require_positive("f", f);
  return parts_->at(f);
}

double Spectrum::f_peak() const {
  return parts_->f_peak;
}

double Spectrum::h2omega_peak() const {
  return parts_->peak.total;
}

double Spectrum::forced_share() const {
  return parts_->peak.forced / parts_->peak.total;
}

double Spectrum::snr(const Detector& detector, const SnrOptions& options) const {
  return detector.rule(options).snr(std::cref(*this));
}

std::vector<ModelWarning> Spectrum::warnings() const {
  std::vector<ModelWarning> found;
  if (beta_over_h() < slowest_rate) found.push_back(slow_transition);
  if (parts_->free.rms_velocity() > fastest_linear_flow) found.push_back(nonlinear);
  if (parts_->free.energy_capped()) found.push_back(energy_capped);
  if (profile().mode() != Mode::detonation) found.push_back(shock_front);
  return found;
}

const SpectrumOptions& Spectrum::options() const {
  return parts_->options;
}

const Profile& Spectrum::profile() const {
  return parts_->profile;
}

double Spectrum::beta_over_h() const {
  return parts_->epoch.beta_over_h;
}

double Spectrum::r_star() const {
  return parts_->epoch.r_star;
}

double Spectrum::t_star() const {
  return parts_->epoch.t_star;
}

double Spectrum::g_star() const {
  return parts_->epoch.g_star;
}

double Spectrum::g_s() const {
  return parts_->epoch.g_s;
}

double Spectrum::lifetime() const {
  return parts_->free.lifetime();
}

Spectrum spectrum(const SpectrumOptions& options) {
  return Spectrum(options);
}

}  // namespace soundshell
