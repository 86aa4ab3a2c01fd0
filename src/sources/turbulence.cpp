// With x = f r_star/h_*, and O_s = 0.6 fraction K the turbulent energy (arXiv:2403.03723):
//
//   S(x) = x^3 [1 + (x/x_1)^4]^(-1/2) [1 + (x/2.2)^2.15]^(-11/6.45),     x_1 = sqrt(3 O_s)/4
//   h^2 Omega = 4.3573e-3 F (O_s r_star)^2 S(x)/S(2.2)
#include <algorithm>
#include <cmath>

#include "inputs/checks.hpp"
#include "soundshell/sources.hpp"

namespace soundshell {
namespace {

constexpr double kinetic_share = 0.6;
constexpr double efficiency = 4.3573e-3;
constexpr double second_break = 2.2;
constexpr double sharpness = 2.15;
constexpr double steepening = 11.0 / 3;  // of the slope, at the second break

}  // namespace

Turbulence::Turbulence(double fraction, double kinetic_fraction, double r_star,
                       const Redshift& redshift)
    : hz_(redshift.hubble_rate / r_star) {
  require_between("turbulence_fraction", fraction, 0, 1);
  require_between("kinetic_fraction", kinetic_fraction, 0, 10);
  require_positive("r_star", r_star);
  require_positive("hubble_rate", redshift.hubble_rate);
  require_positive("amplitude", redshift.amplitude);
  const double energy = kinetic_share * fraction * kinetic_fraction;
  first_break_ = std::max(std::sqrt(3 * energy) / 4, 1e-50);
  height_ = efficiency * redshift.amplitude * std::pow(energy * r_star, 2) / shape(second_break);
}

double Turbulence::shape(double x) const {
  const double below = first_break_ / x;
  return x / std::hypot(1, below * below) *
         std::pow(1 + std::pow(x / second_break, sharpness), -steepening / sharpness);
}

double Turbulence::operator()(double f) const {
  require_positive("f", f);
  return height_ == 0 ? 0 : height_ * shape(std::clamp(f / hz_, 1e-300, 1e300));
}

double Turbulence::f_peak() const {
  // The slope vanishes where the second break has taken away the rise that is left by the first.
  double x = second_break;
  for (int i = 0; i < 60; ++i) {
    const double rise = 1 + 2 / (1 + std::pow(x / first_break_, 4));
    x = std::sqrt(x * second_break * std::pow(rise / (steepening - rise), 1 / sharpness));
  }
  return x * hz_;
}

}  // namespace soundshell
