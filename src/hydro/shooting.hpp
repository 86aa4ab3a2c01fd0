// Deflagrations and hybrids: the search for the wall whose compression wave ends in a shock with
// undisturbed plasma beyond it.
#pragma once

#include <optional>

#include "hydro/wall.hpp"
#include "hydro/wave.hpp"
#include "soundshell/eos.hpp"

namespace soundshell::hydro {

/// A wall and what lies ahead of it.
struct Shot {
  Wall wall;
  std::optional<Path> path;  ///< none where the shock sits on the wall, or there is no shock
};

/// The thinnest shell: no flow ahead of a wall below c_s, and a shock on the wall above it.
Shot thinnest(const EquationOfState& eos, double vw, double tolerance);

/// For vw < jouguet_speed(eos). Throws NoSolutionError, with the slowest wall that works.
Shot shoot(const EquationOfState& eos, double vw, double tolerance);

/// Throws the NoSolutionError of a wave that would break into a second shock.
[[noreturn]] void refuse_breaking(double vw);

}  // namespace soundshell::hydro
