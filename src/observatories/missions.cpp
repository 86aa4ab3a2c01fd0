// The strain noise S(f) of the built-in detectors, in 1/Hz against f in Hz.
//
// LISA: its science requirements, as in arXiv:1910.13125. Taiji, TianQin and the Galactic
// foreground: the form of arXiv:1803.01944. DECIGO and BBO: arXiv:1101.3940.
#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numbers>

#include "inputs/checks.hpp"
#include "numerics/gauss.hpp"
#include "observatories/noise.hpp"

namespace soundshell {
namespace {

using std::numbers::pi;

constexpr double light_speed = 299792458;

constexpr double square(double x) {
  return x * x;
}

constexpr double fourth(double x) {
  return square(square(x));
}

double lisa(double f) {
  const double acceleration = 5.76e-48 * (1 + square(0.4e-3 / f)) / fourth(2 * pi * f);
  return 10.0 / 3 * (acceleration + 3.6e-41) * (1 + square(f / 25e-3));
}

/// S of a triangle with arms of this length in m, from the noise of its path length in m^2/Hz.
double triangle(double f, double arm, double path_noise) {
  return 10 / (3 * square(arm)) * path_noise * (1 + 0.6 * square(2 * pi * f * arm / light_speed));
}

constexpr double taiji_arm = 3e9;

double taiji(double f) {
  const double optics = square(8e-12) * (1 + fourth(2e-3 / f));
  const double acceleration = square(3e-15) * (1 + square(0.4e-3 / f)) * (1 + fourth(f / 8e-3));
  const double transfer = 2 * (1 + square(std::cos(2 * pi * f * taiji_arm / light_speed)));
  return triangle(f, taiji_arm, optics + transfer * acceleration / fourth(2 * pi * f));
}

double tianqin(double f) {
  constexpr double arm = std::numbers::sqrt3 * 1e8;
  return triangle(f, arm, 1e-24 + 4e-30 * (1 + 1e-4 / f) / fourth(2 * pi * f));
}

// The published curves of DECIGO and BBO are not sky averages. Each is calibrated to meet the
// sensitivity of arXiv:2002.04615 near its best frequency.
double decigo(double f) {
  constexpr double calibration = 2.5;
  const double y = 1 + square(f / 7.36);
  return calibration * (7.05e-48 * y + (4.8e-51 / y + 5.33e-52) / fourth(f));
}

double bbo(double f) {
  constexpr double calibration = 5;
  return calibration * (2.00e-49 * square(f) + 4.58e-49 + 1.26e-51 / fourth(f));
}

/// S of the Galaxy's binaries that LISA has not resolved after this many years.
double galactic_foreground(double f, double years) {
  struct Fit {
    double years, a, b, k, g, f_knee;
  };
  constexpr std::array<Fit, 4> fits{{{0.5, 0.133, 243, 482, 917, 2.58e-3},
                                     {1, 0.171, 292, 1020, 1680, 2.15e-3},
                                     {2, 0.165, 299, 611, 1340, 1.73e-3},
                                     {4, 0.138, -221, 521, 1680, 1.13e-3}}};
  const Fit& fit =
      *std::find_if(fits.begin(), fits.end() - 1, [&](const Fit& it) { return it.years >= years; });
  // 1 + tanh(y), in the form that keeps its digits as it vanishes.
  const double knee = 2 / (1 + std::exp(2 * fit.g * (f - fit.f_knee)));
  const double ln_f = std::log(f);
  const double shape = fit.b * f * std::sin(fit.k * f) - std::exp(fit.a * ln_f) - 7.0 / 3 * ln_f;
  return 9e-45 * std::exp(shape) * knee;
}

struct Mission {
  std::string_view name;
  double (*strain_noise)(double f);
  Band band;
  bool cross_correlated = false;
  bool sees_galaxy = false;
  /// The period in Hz with which the noise oscillates, which the quadrature must follow.
  double period = std::numeric_limits<double>::infinity();
};

constexpr std::array missions{
    Mission{.name = "lisa", .strain_noise = lisa, .band = {1e-7, 1}, .sees_galaxy = true},
    Mission{.name = "taiji",
            .strain_noise = taiji,
            .band = {1e-7, 1},
            .period = light_speed / (2 * taiji_arm)},
    Mission{.name = "tianqin", .strain_noise = tianqin, .band = {1e-6, 10}},
    Mission{
        .name = "decigo", .strain_noise = decigo, .band = {1e-5, 1e3}, .cross_correlated = true},
    Mission{.name = "bbo", .strain_noise = bbo, .band = {1e-5, 1e3}, .cross_correlated = true},
};

class MissionNoise final : public Noise {
 public:
  explicit MissionNoise(const Mission& mission)
      : Noise(std::string(mission.name), mission.band, mission.cross_correlated),
        mission_(mission) {}

  double at(double f, const SnrOptions& options) const override {
    double strain = mission_.strain_noise(f);
    if (options.foregrounds && mission_.sees_galaxy) {
      strain += galactic_foreground(f, options.years);
    }
    return strain * per_strain_noise(f, options.convention) +
           (options.foregrounds ? extragalactic_foreground(f) : 0);
  }

  /// Gauss panels in ln f, each at most a quarter of a decade and two periods of the noise wide.
  SnrRule rule(const SnrOptions& options, int refinement) const override {
    const GaussRule& gauss = gauss_rule(8);
    const double ratio = std::pow(10, 0.25 / refinement);
    const double widest = 2 * mission_.period / refinement;
    SnrRule rule;
    for (double from = band.f_min; from < band.f_max * (1 - 1e-9);) {
      const double to = std::min({from * ratio, from + widest, band.f_max});
      const double width = std::log(to / from);
      for (std::size_t i = 0; i < gauss.x.size(); ++i) {
        const double f = from * std::exp(width * gauss.x[i]);
        rule.f.push_back(f);
        rule.weight.push_back(std::sqrt(f * width * gauss.w[i]) / at(f, options));
      }
      from = to;
    }
    return rule;
  }

 private:
  Mission mission_;
};

}  // namespace

std::span<const std::string_view> detector_names() {
  static constexpr auto names = [] {
    std::array<std::string_view, missions.size()> list{};
    for (std::size_t i = 0; i < list.size(); ++i) list[i] = missions[i].name;
    return list;
  }();
  return names;
}

std::shared_ptr<const Noise> mission_noise(std::string_view name) {
  return std::make_shared<MissionNoise>(
      missions.at(require_one_of("detector", name, detector_names())));
}

}  // namespace soundshell
