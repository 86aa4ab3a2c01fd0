// The noise curves behind a Detector: N(f), in units of h^2 Omega, against f in Hz.
#pragma once

#include <cmath>
#include <memory>
#include <numbers>
#include <span>
#include <string>
#include <utility>

#include "soundshell/detectors.hpp"

namespace soundshell {

struct Band {
  double f_min;
  double f_max;
};

class Noise {
 public:
  Noise(std::string its_name, Band its_band, bool is_cross_correlated)
      : name(std::move(its_name)), band(its_band), cross_correlated(is_cross_correlated) {}
  virtual ~Noise() = default;

  /// N inside the band, with any foregrounds.
  virtual double at(double f, const SnrOptions& options) const = 0;
  /// The rule for n T = 1 s.
  virtual SnrRule rule(const SnrOptions& options, int refinement) const = 0;

  /// n.
  double channels(Convention convention) const {
    return cross_correlated || convention == Convention::two_channel ? 2 : 1;
  }

  /// N/S = C pi^2 f^3/(3 H100^2).
  double per_strain_noise(double f, Convention convention) const {
    constexpr double h100 = 3.240779e-18;
    constexpr double factor = std::numbers::pi * std::numbers::pi / (3 * h100 * h100);
    return (cross_correlated || convention == Convention::ptplot ? 2 : 4) * factor * f * f * f;
  }

  const std::string name;
  const Band band;
  const bool cross_correlated;
};

/// h^2 Omega of the compact binaries in other galaxies.
inline double extragalactic_foreground(double f) {
  const double root = std::cbrt(f / 1e-3);
  return 4.2e-13 * root * root;
}

std::shared_ptr<const Noise> mission_noise(std::string_view name);
std::shared_ptr<const Noise> tabulated_noise(std::string name, std::span<const double> f,
                                             std::span<const double> noise, NoiseQuantity quantity);

}  // namespace soundshell
