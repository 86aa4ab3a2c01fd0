// The quadrature rule for the integrals of emission.hpp.
//
// With y in units of one over the source's duration, its nodes, pairs and phases depend on the
// speed of sound alone. So one rule serves every bubble, and each thread keeps the last few.
#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <vector>

#include "free_part/log_grid.hpp"
#include "free_part/marginals.hpp"
#include "free_part/spacing.hpp"

namespace soundshell::free_part {

struct Rule {
  /// The amplitudes that an oscillation may belong to. Only the real part of the first counts.
  enum Sum { central, slow, fast };

  /// The ripple of G(y gap), times these weights over a range of y.
  struct Ripple {
    Sum sum;
    ShiftTable::Place gap;
    Range range;
    std::size_t weights;  ///< where their real parts start in `weights`; the imaginary follow
  };

  /// A marginal, and the terms in G that multiply it: one for each sign.
  struct Node {
    Pairs pairs;
    std::array<ShiftTable::Place, 2> gaps;
    Range ripples;  ///< its part of `ripples`
  };

  Spacing spacing;
  double sound_speed;
  std::vector<Node> nodes;
  /// The nodes nearest the resonance share the marginal there, and each period of them repeats the
  /// one outside it. `innermost` is the outermost such period, and `resonance` has the other sign
  /// for all of them.
  std::vector<Node> innermost;
  Node resonance;
  std::vector<Ripple> ripples;
  UnsetVector weights;
};

/// The excess at the resonance.
inline double resonant_excess(double sound_speed) {
  return (1 - sound_speed) / sound_speed;
}

/// A rule that reaches at least to this ln(q/y). How much further it does changes no result.
std::shared_ptr<const Rule> rule_for(double sound_speed, const Spacing& spacing, double reach);

}  // namespace soundshell::free_part
