// The sound-wave templates, with their published constants.
//
// K = kappa alpha/(1 + alpha) is the kinetic fraction, and h_* the redshifted Hubble rate in Hz.
#include "soundshell/templates.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <utility>

#include "inputs/checks.hpp"
#include "today/epoch.hpp"
#include "today/peak.hpp"

namespace soundshell {
namespace {

struct Transition {
  Epoch epoch;
  double vw;
  double kinetic_fraction;
  double thickness;  ///< of the shell, over max(vw, c_s)

  /// The amplitude's redshift and h_*, each over its value at 100 GeV with g_star = 100.
  double redshift() const {
    return std::cbrt(100 / epoch.g_star) * std::pow(epoch.dilution, -4.0 / 3);
  }
  double hubble_rate() const { return epoch.hubble_rate() / reference_hubble_rate; }
};

struct Curve {
  Signal signal;
  double f_peak;
};

/// Above this multiple of a break frequency every template underflows, and no power overflows.
constexpr double highest_ratio = 1e100;

/// s^3 [7/(4 + 3 s^2)]^(7/2), with s = f/f_peak.
Curve single_peak(double height, double f_peak) {
  const auto signal = [=](double f) {
    const double s = std::min(f / f_peak, highest_ratio);
    const double fall = 7 / (4 + 3 * s * s);
    const double rise = s * std::sqrt(fall);
    return height * rise * rise * rise * fall * fall;
  };
  return {signal, f_peak};
}

/// K^2 r_star times the sound's lifetime, which ends with the first shocks or after a Hubble time.
double sound_power(double kinetic_fraction, double r_star) {
  const double shock_time = r_star / std::sqrt(0.75 * kinetic_fraction);
  return kinetic_fraction * kinetic_fraction * r_star * std::min(1.0, shock_time);
}

/// arXiv:1512.06239.
Curve caprini2016(const Transition& t) {
  const double size = t.vw / t.epoch.beta_over_h;
  return single_peak(2.65e-6 * t.kinetic_fraction * t.kinetic_fraction * t.redshift() * size,
                     1.9e-5 * t.hubble_rate() / size);
}

/// arXiv:1910.13125, as PTPlot computes it.
Curve ptplot(const Transition& t) {
  constexpr double hubble = 0.678;
  constexpr double efficiency = 0.012;
  constexpr double factor = hubble * hubble * 3.57e-5 * 2.061 * efficiency;
  return single_peak(factor * t.redshift() * sound_power(t.kinetic_fraction, t.epoch.r_star),
                     2.6e-5 * t.hubble_rate() / t.epoch.r_star);
}

/// arXiv:2403.03723: f^3, f and f^-3, with breaks at the bubble's size and the shell's thickness.
Curve coswg2024(const Transition& t) {
  constexpr double efficiency = 0.11;
  constexpr double kinetic_share = 0.6;
  const double f_size = 0.2 * t.epoch.hubble_rate() / t.epoch.r_star;
  const double f_shell = 0.5 * t.epoch.hubble_rate() / (t.epoch.r_star * t.thickness);
  const auto shape = [=](double f) {
    const double x = std::min(f / f_size, highest_ratio);
    const double y = f / f_shell;
    return x * x * x / (1 + x * x) / (1 + y * y * y * y);
  };
  const double integrated = efficiency * reference_redshift * t.redshift() *
                            sound_power(kinetic_share * t.kinetic_fraction, t.epoch.r_star);
  const double q = f_shell / f_size;
  const double at_shell =
      integrated / std::numbers::pi * (std::numbers::sqrt2 + 2 * q / (1 + q * q));
  const double scale = at_shell / shape(f_shell);
  return {[=](double f) { return scale * shape(f); }, find_peak(shape, f_shell / 2, f_shell * 2)};
}

constexpr std::array<std::string_view, 3> names{"caprini2016", "ptplot", "coswg2024"};
constexpr std::array curves{caprini2016, ptplot, coswg2024};

}  // namespace

std::span<const std::string_view> template_names() {
  return names;
}

TemplateSpectrum::TemplateSpectrum(std::string_view name, const SpectrumOptions& options,
                                   std::optional<double> kappa) {
  const std::size_t index = require_one_of("template", name, names);
  check(profile_options(options));
  check_epoch(options);
  if (kappa) require_positive("kappa", *kappa, 10);

  // With kappa given, a template that needs nothing more works even where no bubble exists.
  double alpha = options.alpha.value_or(0);
  double cs_sym = std::sqrt(options.cs2_sym);
  double thickness = 0;
  if (!kappa || options.eos || curves.at(index) == coswg2024) {
    const Profile bubble(profile_options(options));
    alpha = bubble.alpha();
    cs_sym = bubble.cs_sym();
    thickness = shell_thickness(bubble) / std::max(options.vw, cs_sym);
    if (!kappa) kappa = bubble.kappa();
  }
  Curve curve = curves.at(index)(
      {resolve_epoch(options, alpha, cs_sym), options.vw, *kappa * alpha / (1 + alpha), thickness});
  name_ = names.at(index);
  kappa_ = *kappa;
  f_peak_ = curve.f_peak;
  curve_ = std::move(curve.signal);
}

double TemplateSpectrum::operator()(double f) const {
  require_positive("f", f);
  return curve_(f);
}

double TemplateSpectrum::snr(const Detector& detector, const SnrOptions& options) const {
  return detector.rule(options).snr(curve_);
}

TemplateSpectrum template_spectrum(std::string_view name, const SpectrumOptions& options,
                                   std::optional<double> kappa) {
  return {name, options, kappa};
}

}  // namespace soundshell
