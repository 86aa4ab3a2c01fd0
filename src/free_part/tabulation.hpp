// The free spectrum and the velocity spectrum on a grid in ln z, z = k R_*.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "free_part/emission.hpp"
#include "free_part/spacing.hpp"
#include "free_part/spline.hpp"
#include "free_part/wave_amplitude.hpp"
#include "soundshell/history.hpp"
#include "soundshell/profile.hpp"

namespace soundshell::free_part {

/// The sound of one kind of bubble.
struct Waves {
  Profile shape;  ///< the bubble that gives the shape of P
  WaveAmplitude amplitude;
  double mean_square;      ///< <u^2>
  double adiabatic_index;  ///< Gamma
  Kernel kernel;
  History history;
};

/// What a node holds: omega = e^log_smooth (1 + Re[slow e^(i rate_0 z) + fast e^(i rate_1 z)]).
/// The error is relative to e^log_smooth.
enum Series { log_smooth, slow_re, slow_im, fast_re, fast_im, error, log_velocity };

/// The power laws that the spectra tend to past one end of the grid.
struct Limit {
  double position;  ///< where the nodes stop being used, as an index
  double omega_power;
  double velocity_power;
  double rate;  ///< the power of z at which they are approached
};

struct Tabulation {
  std::vector<Spline::Values> nodes;
  double origin;  ///< ln z at the first node
  double step;
  std::array<double, 2> ripple_rates;
  Limit low;
  Limit high;
  double log_plateau;  ///< the limit of ln(z velocity), from the jumps of the flow
  double least_error;  ///< the part of every node's error that its neighbours do not show
};

/// Makes the tables of sound that lasts a fixed multiple of R_*, at any rate.
class Tabulator {
 public:
  /// `duration` is the lifetime over r_star, and no r_star will be above `widest`.
  Tabulator(const Waves& waves, double duration, double widest, const Spacing& spacing);

  Tabulation operator()(double r_star) const;

 private:
  double highest_y(double r_star) const;

  bool full_;
  double duration_;
  double z_unit_;  ///< z/y
  double y_unit_;  ///< of the grid and the source: for the full kernel, one over the duration
  Spacing spacing_;
  Source source_;
  double past_shell_;  ///< the y beyond which the shell's structure has settled
  Range grid_;
  double log_amplitude_;                  ///< the part that does not depend on the rate
  std::optional<FullEmission> emission_;  ///< for the full kernel
  Column resonant_;                       ///< the emission of the other
  Tabulation shared_;                     ///< all that does not depend on the rate
};

/// A bound on the relative error up to this z, however the ripples fall.
double worst_error(const Tabulation& table, double z);

}  // namespace soundshell::free_part
