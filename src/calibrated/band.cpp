#include "calibrated/band.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <utility>
#include <vector>

#include "calibrated/waves.hpp"

namespace soundshell::calibrated {

namespace {

/// This factor holds about 95% of the residuals of the fitted runs without heating.
constexpr double factor_in_runs = 1.35;
/// Extrapolating the simulation of a thin hybrid to a fine grid lowers it by about this factor.
constexpr double hybrid_factor = 1.3;
/// The further factor that holds 90% of the residuals of the fitted runs whose walls slow down
/// much. It fades with this power of the slowing s as s tends to 1.
constexpr double slowing_factor = 2.05;
constexpr double slowing_power = 6;
/// Where the vacuum's share of the energy times H/beta exceeds `vacuum_growth`, alpha grows notably
/// during the transition. The one such run needs this further factor.
constexpr double vacuum_factor = 1.6;
constexpr double vacuum_growth = 0.05;
/// Above this s, the slowing changes the spectrum by less than a factor of 2.
constexpr double negligible_slowing = 0.95;
// The runs cover this range of vw and alpha.
constexpr double slowest_wall = 0.15;
constexpr double weakest = 0.003;
constexpr double strongest = 10;
/// The runs range from exponential nucleation to simultaneous, which has this relative duration.
constexpr double shortest_duration = 0.57;
/// The growth of the band's factor from which a result is called extrapolated.
constexpr double notable_widening = 1.1;
/// Other calculations of the templates' sources have peaks up to 2.8 (turbulence) and 4.0 (walls)
/// times higher. docs/validation/observables.md lists them.
constexpr double template_factor = 4;

/// A term of the sum in Eq. (C24), some e-folds outside the range of
/// the runs. No run can determine `rate`, so each value is a judgement. The variance levels off,
/// since the model has the right power law in every limit.
double extrapolation_variance(double e_folds, double rate) {
  const double outside = std::max(e_folds, 0.0);
  return std::pow(rate * outside / (1 + outside / 4), 2);
}

/// The same for a wavenumber that the runs do not resolve.
double variance_outside_z(double z) {
  const double log_z = std::log(z);
  return extrapolation_variance(std::log(lowest_z) - log_z, 0.45) +
         extrapolation_variance(log_z - std::log(highest_z), 0.5);
}

}  // namespace

ErrorBand::ErrorBand(const Profile& profile, const History& history,
                     const std::optional<Heating>& heating)
    : variance_(std::pow(std::log(factor_in_runs), 2) +
                std::pow(std::log(hybrid_factor) * among_hybrids(profile), 2)) {
  const double s = heating ? slowing(profile, heating->psi) : 1;
  variance_ += std::pow(std::log(slowing_factor) * (1 - std::pow(s, slowing_power)), 2);
  const double growth = history.background().vacuum_share() * history.hubble_rate(0);
  variance_ += std::pow(std::log(vacuum_factor) * std::expm1(-growth / vacuum_growth), 2);
  const double duration = relative_duration(history);
  const auto from_bag = [](double c) { return std::log(3 * c * c); };
  const auto variances = std::to_array<std::pair<double, const char*>>({
      {extrapolation_variance(std::log(slowest_wall / profile.vw()), 0.5), "vw is below 0.15"},
      {extrapolation_variance(1 - strongest / profile.alpha(), 0.4), "alpha is above 10"},
      {extrapolation_variance(std::log(weakest / profile.alpha()), 0.15), "alpha is below 0.003"},
      {extrapolation_variance(std::hypot(from_bag(profile.cs_sym()), from_bag(profile.cs_brk())),
                              1.5),
       "the sound speeds are far from the bag model's"},
      {extrapolation_variance(std::log(std::max(duration, shortest_duration / duration)), 0.5),
       "the nucleation rate is unlike any that was simulated"},
  });
  const double in_runs = variance_;
  for (const auto& [variance, reason] : variances) variance_ += variance;
  if (std::sqrt(variance_) - std::sqrt(in_runs) < std::log(notable_widening)) return;
  for (const auto& [variance, reason] : variances) {
    if (variance < 0.1 * (variance_ - in_runs)) continue;  // too small a part to be worth naming
    extrapolation_.append(extrapolation_.empty() ? "" : ", and ").append(reason);
  }
}

double ErrorBand::band_factor(double z) const {
  return std::exp(std::sqrt(variance_ + variance_outside_z(z)));
}

double template_band_factor(double z) {
  return std::exp(std::sqrt(std::pow(std::log(template_factor), 2) + variance_outside_z(z)));
}

Suppression DeflagrationSuppression::operator()(double psi, double r_star) const {
  const double speed = slowing(profile_, psi);
  if (speed > negligible_slowing) return {};
  constexpr int steps_to_triple = 8;
  const AlignedVector z =
      LogGrid::covering(0.3 * profile_.vw(), 300, std::log(3.0) / steps_to_triple).points();
  const auto spectrum = [&](double s) {
    const auto sound = (*sounds_)(
        s, [&] { return decaying_sound(profile_, History(), max_rtol, fitted, {.slowing = s}); });
    std::vector<FreePoint> points(z.size());
    GravitationalWaves(sound, r_star, std::nullopt).read(z, points.data());
    return points;
  };
  const std::vector<FreePoint> steady = spectrum(1);
  const std::vector<FreePoint> slowed = spectrum(speed);
  const auto peak = std::ranges::max_element(steady, {}, &FreePoint::omega);
  const auto above = std::min<std::size_t>(peak - steady.begin() + steps_to_triple, z.size() - 1);
  return {std::max(peak->omega / std::ranges::max(slowed, {}, &FreePoint::omega).omega, 1.0),
          std::max(steady[above].omega / slowed[above].omega, 1.0)};
}

double overlap_excess(const Profile& profile) {
  // A fit to the ratio of the two models' peaks at beta/H = 100. The published one hardly falls
  // with the wall's speed, and the true sound's amplitude goes as the bubbles' volume.
  const double slowness = std::pow(profile.cs_brk() / profile.vw(), 3);
  return std::max(1.0, slowness * (0.48 + 0.0026 * slowness));
}

}  // namespace soundshell::calibrated
