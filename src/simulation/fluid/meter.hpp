// What is measured of the fluid: its means, its spectra, and the gravitational waves that it emits.
#pragma once

#include <span>
#include <vector>

#include "simulation/fluid/lattice.hpp"
#include "simulation/fluid/transform.hpp"

namespace soundshell::simulation::fluid {

/// Shell b holds the modes with |n| within 1/2 of b + 1. They reach a third of Nyquist's.
inline int shell_count(int grid) {
  return grid / 6;
}

struct Shells {
  std::vector<double> modes;  ///< how many
  std::vector<double> radii;  ///< their mean |n|
};

Shells shells_of(int grid);

struct FlowReading {
  double kinetic = 0;
  double drift = 0;
  double deficit = 0;
  std::vector<double> velocity;
  std::vector<double> vortical;
};

/// Every rank calls each method together, and gets the result for the whole box.
class Meter {
 public:
  Meter(int grid, int threads, const Ranks& ranks);

  FlowReading flow(const Lattice& lattice, double time);
  /// Adds weight e^(ikt) T_ij to the waves. If `delta` is given, it gets their spectrum with only
  /// half of this term, which ends the trapezoidal rule. `time` is in units of the spacing.
  void radiate(const Lattice& lattice, double time, double weight, std::span<double> delta = {});
  std::span<float> waves() { return waves_; }

 private:
  /// The mean over each shell, from every rank's sums as [|n_y|][shell], times k^3/V.
  std::vector<double> shell_means(std::vector<double> sums) const;

  int grid_;
  Ranks ranks_;
  Transform transform_;
  std::vector<double> modes_;  ///< in each shell
  Floats waves_;               ///< for each sheet, the sums with cos(kt) and with sin(kt)
};

/// Writes the plane x = 0 as slice number `index`.
void take_slices(const Lattice& lattice, double time, double spacing, std::size_t index,
                 FluidSlices& slices);

}  // namespace soundshell::simulation::fluid
