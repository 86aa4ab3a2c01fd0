// The smooth parts of the flow: the compression ahead of the wall and the rarefaction behind it.
//
// With mu = (xi - v)/(1 - xi v), the sound speed c and s = ln(v/(1 - v)), arXiv:1004.4187 gives
//   dxi/ds     = xi (1 - xi v) (mu^2/c^2 - 1)/(2 (1 + v))
//   d ln w/ds  = (1 + 1/c^2) mu v/(1 + v).
// Here xi = r/t, v is the fluid's speed and w its enthalpy. With s as the independent variable the
// equations are regular at the sonic point, as v -> 0 and as v -> 1. s decreases away from the
// wall. The code calls e^s = v/(1 - v) `v_ratio`. It stores a position as its distance from the
// light cone, gap = 1 - xi, which resolves the very thin shells of walls at the speed of light.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

#include "hydro/wall.hpp"
#include "soundshell/eos.hpp"
#include "soundshell/profile.hpp"

namespace soundshell::hydro {

struct WavePoint {
  double s;
  double gap;
  double ln_w;
};

/// The result of one integration: the points where its steps meet, and the end of the wave. That
/// end lies within the step that starts at knot `last`.
struct Trajectory {
  struct Knot {
    WavePoint point;
    double gap_slope;
    double ln_w_slope;
  };
  Phase phase;
  std::vector<Knot> knots;
  std::size_t last;
  WavePoint end;
  bool ends_in_shock;  ///< otherwise v tends to 0 at xi = c
};

/// Integrates away from the wall: outward in the symmetric phase, or inward in the broken phase.
Trajectory integrate_wave(const EquationOfState& eos, Phase phase, double vw, const WallSide& start,
                          double tolerance);

/// The product of the fluid's speeds into and out of a shock, (p - p_N)/(e - e_N), where ln_w is
/// the state behind the shock.
double shock_speed_product(const EquationOfState& eos, double ln_w);
/// The jump in ln w at a shock at xi = 1 - gap that runs into plasma at rest.
double shock_compression(double gap, double v_ratio);

FluidState fluid_state(const EquationOfState& eos, Phase phase, double v_ratio, double ln_w);

/// Integrals over xi, each with the weight xi^2.
struct Moments {
  double v = 0;
  double v2 = 0;
  double tau = 0;
  double lambda = 0;
  double abs_lambda = 0;
  double lambda2 = 0;

  void add(const FluidState& fluid, double weight) {
    v += weight * fluid.v;
    v2 += weight * fluid.v * fluid.v;
    tau += weight * fluid.tau;
    lambda += weight * fluid.lambda;
    abs_lambda += weight * std::abs(fluid.lambda);
    lambda2 += weight * fluid.lambda * fluid.lambda;
  }
};

/// A trajectory, interpolated between its knots. `eos` must outlive it.
class Wave {
 public:
  Wave(const EquationOfState& eos, const Trajectory& trajectory);

  /// The fluid at xi = 1 - gap. Outside the wave it is the fluid at the nearer end.
  FluidState at(double gap) const;
  static constexpr std::size_t max_batch = 16;
  /// The same at max_batch points, which is quicker than one at a time.
  std::array<FluidState, max_batch> at(const std::array<double, max_batch>& gaps) const;
  void add_to(Moments& moments) const;
  /// Where the sound speed falls steeply with temperature, xi(s) is not monotonic and v(xi) has
  /// several values. `at` jumps over that part, as a weak shock would. This returns the integral of
  /// xi^2 v over the part that is skipped.
  double multivalued_part() const;

  /// One step, as Hermite polynomials in t from 0 to 1. They match the values and slopes at the
  /// four nearest knots.
  struct Step {
    static constexpr std::size_t terms = 8;
    double s;
    double length;
    std::array<double, terms> gap;
    std::array<double, terms> ln_w;
    double t_end;
    double gap_end;
    double farthest_gap;  ///< the gap farthest from the wall so far
  };

 private:
  /// The sign of the gap's change away from the wall.
  double outward() const { return phase_ == Phase::symmetric ? -1 : 1; }

  /// The step that holds a gap.
  const Step* step_at(double gap) const;

  const EquationOfState* eos_;
  Phase phase_;
  std::vector<Step> steps_;
};

}  // namespace soundshell::hydro
