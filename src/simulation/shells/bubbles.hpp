// Random nucleation in a periodic box.
//
// Throughout the simulation, times are in units of 1/beta and lengths in v_f/beta, so that fronts
// move at speed 1. Bubbles appear at the rate e^t/(8 pi) per volume, or all at t = 0 with the
// density 1/(8 pi) that this rate gives (arXiv:2305.00074).
#pragma once

#include <array>
#include <optional>
#include <random>
#include <vector>

#include "soundshell/choices.hpp"

namespace soundshell::simulation::shells {

using Point = std::array<double, 3>;

struct Bubble {
  Point centre;
  double birth;
};

/// Every bubble whose front enters the box before the time `end`, periodic images included.
struct History {
  std::vector<Bubble> bubbles;
  double end;
};

/// The standard fixes this engine's output, but not that of its distributions.
using Random = std::mt19937_64;

/// A number in (0, 1).
double uniform(Random& random);

/// The mean number of nucleation points in a box of this side.
double mean_count(double side, Nucleation nucleation);

/// The time at which a point has been passed by one front on average.
double midway_time(Nucleation nucleation);

/// Draws a Poisson process of nucleation points. Given the speed of a bubble's boundary, it leaves
/// out those that fall inside one. The end is late enough for two fronts to pass all but 1e-4 of
/// the box.
History nucleate(double side, Nucleation nucleation, std::optional<double> boundary_speed,
                 Random& random);

}  // namespace soundshell::simulation::shells
