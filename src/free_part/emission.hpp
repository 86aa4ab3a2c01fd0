// The gravitational waves that pairs of sound waves emit (arXiv:2308.12943).
//
// With the marginals of g, s = 1 + excess, d = 1 - deficit, the sound speed c, and y in units of
// one over the source's duration:
//
//   full      Int ds dd g Sum G(y (c x +- 1)),   over both signs, and x = s and x = d
//   resonant  Int dd g at s = 1/c
//
// G oscillates, and the ends of the integrals, s = 1 and d = +-1, hand that on to the spectrum as
// ripples of phase y (1 - c) and y (1 + c). Their amplitudes are smooth in ln y.
#pragma once

#include <memory>
#include <vector>

#include "free_part/log_grid.hpp"
#include "free_part/marginals.hpp"
#include "free_part/rule.hpp"
#include "free_part/spacing.hpp"

namespace soundshell::free_part {

struct Source {
  double sound_speed;
  double lowest;   ///< P goes as y^2 below this y
  double highest;  ///< and as y^-4 above this one
};

/// A complex amplitude over the grid.
struct Amplitude {
  Column re;
  Column im;
};

/// The integral is smooth + Re[slow e^(i y (1 - c)) + fast e^(i y (1 + c))].
struct Emission {
  Column smooth;
  Amplitude slow;
  Amplitude fast;
};

/// The range of the velocity table that the integrals read. `grid` is made of whole blocks.
Range velocity_range(const Source& source, const Spacing& spacing, Range grid);

/// The full integral for one bubble. It keeps the marginals, so a new lifetime needs only a new G.
class FullEmission {
 public:
  FullEmission(const ShiftTable& velocity, const Source& source, const Spacing& spacing,
               Range grid);

  /// For a lifetime in Hubble times.
  Emission operator()(double lifetime) const;

  /// A node of the rule, with its marginal over a range.
  struct Term {
    const Rule::Node* node;
    Range range;
    std::size_t marginal;  ///< where it starts
  };

 private:
  std::shared_ptr<const Rule> rule_;
  Range grid_;
  Range kernel_range_{};
  Column y_;
  std::vector<Term> terms_;  ///< the first is that at the resonance
  std::vector<Term> innermost_;
  UnsetVector marginals_;
};

Column resonant_emission(const ShiftTable& velocity, const Source& source, const Spacing& spacing,
                         Range grid);

}  // namespace soundshell::free_part
