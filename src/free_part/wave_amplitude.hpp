// The sound waves that one bubble launches (arXiv:1909.10040, section 4).
//
//   f'(x) = -4 pi Int xi^2 v j1(x xi) dxi,   l(x) = 4 pi Int xi^2 lambda j0(x xi) dxi
//   |A|^2 = (f'^2 + c^2 l^2)/4,              c the sound speed in the bubble's interior
//
// Here xi is in units of the front's, and |A|^2 is scaled so that Int x^2 |A|^2 dx = 2 pi^2.
#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "free_part/log_grid.hpp"
#include "soundshell/profile.hpp"

namespace soundshell::free_part {

/// What the waves inherit from the flow, beside its energy.
enum class Inherited {
  velocity,  ///< v, as published
  momentum,  ///< w gamma^2 v in its place. |A|^2 keeps the unit that it has for the velocity
};

class WaveAmplitude {
 public:
  explicit WaveAmplitude(const Profile& profile, Inherited inherited = Inherited::velocity);
  /// The flow to first order in alpha, for a wall at `mach` times the speed of sound. It is not
  /// scaled: the pressure jumps by 1 at the wall, and the front has unit speed.
  static WaveAmplitude linear(double mach);

  /// |A|^2 at x = e^(origin + k step), less the beats between the shell's edges that are too fast
  /// for that grid. They vanish from any average over x that the grid resolves.
  Column power(Range range, double step, double origin) const;

  /// The limit of x^4 |A|^2 without its beats, which the jumps of the flow set.
  double plateau() const { return plateau_; }
  /// The least distance between two edges.
  double thinnest() const;

  /// The coefficients of 1, u, u^2, ...
  using Polynomial = std::array<double, 28>;
  /// With phi = Int_xi^inf v dxi: x f' is the cosine transform of the first field, phi - xi v, and
  /// c x l is the sine transform of the second, c xi lambda.
  using Fields = std::array<Polynomial, 2>;

  /// A stretch of the flow, with u running from -1 to 1 over it.
  struct Panel {
    double from;
    double to;
    std::size_t edge;  ///< the nearest one
    Fields fields;
  };

 private:
  WaveAmplitude() = default;
  /// Adds the uniform interior, with this potential, to the panels of the shell.
  void fill_interior(double phi);

  std::vector<double> edges_;
  std::vector<Panel> panels_;  ///< from the centre to the front
  double plateau_ = 0;
};

}  // namespace soundshell::free_part
