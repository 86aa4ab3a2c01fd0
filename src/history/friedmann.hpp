// Solves the Friedmann equation together with the growth of the bubbles: Eqs. (H8) and (H9) of
// docs/physics/nucleation.md.
//
// The independent variable is s = ln a. Times are in units of a fixed Hubble time 1/H_0, and
// energy densities in units of 3 M^2 H_0^2, where M is the reduced Planck mass. Every energy
// density is comoving, that is, multiplied by a^4. history.hpp defines N and its moments M_n.
#pragma once

#include <array>
#include <vector>

#include "history/panel.hpp"
#include "soundshell/background.hpp"

namespace soundshell::history {

/// The integration gives up this many e-folds after s = 0: the false vacuum is then inflating.
inline constexpr double most_efolds = 7;

struct UniverseState {
  double log_a;
  double cosmic_time = 0;
  std::array<double, 4> moments{};
  double released = 0;  ///< the energy density of the true vacuum's radiation
  double slope = 0;     ///< da/dx, where x is the conformal time. Its square is the total energy
  double elapsed = 0;   ///< the conformal time since the previous state

  /// dM_3/ds. The physical volume of the false vacuum shrinks while this exceeds 3.
  double conversion_rate() const;
};

/// The factor exp(t - g t^2/2) of a built-in rate, where t = shift + beta times the cosmic time. By
/// default it is 1.
struct RateFactor {
  double shift = 0;
  double beta = 0;
  double g = 0;

  SOUNDSHELL_INLINE double exponent(double cosmic_time) const {
    const double t = shift + beta * cosmic_time;
    return t * (1 - g * t / 2);
  }
};

struct Universe {
  /// The energy density inside the false vacuum, as a function of s.
  PanelFunction false_energy;
  double other_radiation = 0;  ///< of the sectors that take no part in the transition
  /// ln N is `log_rate`, a function of s, plus the exponent of `factor`.
  PanelFunction log_rate;
  RateFactor factor{};
  /// The bound on the last Legendre terms of N on a panel, relative to the bubbles so far.
  double rate_tolerance = 1e-7;
  UniverseState start{};
  double step = 0;              ///< an interval of s in which N changes little, at the start
  std::vector<double> knots{};  ///< rising values of s at which the functions are not smooth
};

using Evolution = std::vector<UniverseState>;

/// The states from the start until s = `last`, or until the transition is complete if that is
/// earlier. One of them is at s = 0, if the evolution passes that point.
Evolution evolve(const Universe& universe, double last);

/// The last state of an evolution until s = 0, for less work.
UniverseState evolve_to_origin(const Universe& universe);

/// ln M_3 at s = 0, from that state. If the transition has ended earlier, it is extrapolated.
double log_m3_at_origin(const UniverseState& end);

/// The scale factor of an evolution, with the time and the slope rescaled so that H = 1 at s = 0.
/// `vacuum_energy` is the vacuum energy density at that moment.
Background background_of(const Universe& universe, const Evolution& states, double vacuum_energy);

}  // namespace soundshell::history
