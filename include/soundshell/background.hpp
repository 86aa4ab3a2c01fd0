// The expansion of the universe during a transition, and the redshift from then to today.
//
// A star marks the moment at which a fraction 1/e of space is still in the false vacuum.
// docs/physics/nucleation.md has the equations.
//
//   x  the conformal time since that moment, in units of the Hubble time 1/H_*
//   a  the scale factor, with a = da/dx = 1 at x = 0
#pragma once

#include <memory>
#include <span>

namespace soundshell {

/// The effective numbers of relativistic degrees of freedom of a plasma.
struct DegreesOfFreedom {
  double g_star;  ///< in the energy density
  double g_s;     ///< in the entropy density
};

/// The Standard Model's degrees of freedom at a temperature in GeV (arXiv:1803.01038).
DegreesOfFreedom degrees_of_freedom(double t_star);

/// The factors that take a spectrum from the time of the transition to today.
struct Redshift {
  double hubble_rate;  ///< h_*, the Hubble rate H_* redshifted to today, in Hz
  double amplitude;    ///< F, today's h^2 Omega divided by dOmega/dln k at production
};

/// The scale factor as a function of time. It is immutable and cheap to copy.
class Background {
 public:
  /// The scale factor and its first two derivatives at one time.
  struct Knot {
    double time;
    double scale_factor;
    double slope;
    double curvature;
  };

  /// A scale factor a = start (1 + growth x/L), on the interval from x = 0 to L.
  struct Line {
    double start;
    double growth;
  };

  /// The radiation era, a = 1 + x.
  Background();
  /// Interpolates between the knots, whose times rise. Before the first knot and after the last,
  /// radiation dominates and a is linear in x. `vacuum_share` is returned by the method below.
  Background(std::span<const Knot> knots, double vacuum_share);

  double scale_factor(double time) const;
  /// The factor 1/a with which the comoving stress sources gravitational waves.
  double source_weight(double time) const { return 1 / scale_factor(time); }
  /// The conformal Hubble rate (da/dx)/a, which is a H/H_*.
  double conformal_hubble_rate(double time) const;
  /// The cosmic time since x = 0, in units of 1/H_*.
  double cosmic_time(double time) const;
  /// `scale_factor`, `source_weight` and `cosmic_time` at x = `unit` times each of many rising
  /// numbers. The output must be at least as long as `times`, and may be the same array.
  void scale_factors(std::span<const double> times, std::span<double> out, double unit = 1) const;
  void source_weights(std::span<const double> times, std::span<double> out, double unit = 1) const;
  void cosmic_times(std::span<const double> times, std::span<double> out, double unit = 1) const;
  /// The conformal time at which the scale factor has this value. For 0 it is the big bang.
  double time_at(double scale_factor) const;

  /// The vacuum energy density divided by the mean energy density at x = 0. It is 0 for the
  /// radiation era, and can exceed 1 because only a fraction 1/e of space holds that energy.
  double vacuum_share() const { return vacuum_share_; }
  /// The comoving energy of the radiation after the transition, divided by the total comoving
  /// energy at x = 0. It exceeds 1 because the remaining vacuum energy does not redshift.
  double gain() const;
  /// The line that has the true a at x = `duration`, and the true integral of 1/a^2 up to then.
  Line linear_fit(double duration) const;

  /// The redshift to today. Radiation at the temperature `t_star`, in GeV, would have the total
  /// energy density at x = 0. Entropy is conserved after the transition, except that it later grows
  /// once by the factor `dilution`.
  Redshift redshift(double t_star, const DegreesOfFreedom& g, double dilution = 1) const;

 private:
  struct Pieces;
  std::shared_ptr<const Pieces> pieces_;
  double vacuum_share_ = 0;
};

}  // namespace soundshell
