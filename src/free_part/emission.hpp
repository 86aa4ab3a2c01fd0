// The gravitational waves that pairs of sound waves emit (arXiv:2308.12943).
//
// With the marginals of g, s = 1 + excess, d = 1 - deficit, the sound speed c and the source's
// duration D in units of 1/y:
//
//   full      Int ds dd g Sum G(D y (c x +- 1)),   over both signs, and x = s and x = d
//   resonant  Int dd g at s = 1/c
//
// G oscillates, and the ends of the integrals, s = 1 and d = +-1, hand that on to the spectrum as
// ripples of phase D y (1 - c) and D y (1 + c). Their amplitudes are smooth in ln y.
#pragma once

#include "free_part/log_grid.hpp"
#include "free_part/spacing.hpp"
#include "free_part/terms.hpp"

namespace soundshell::free_part {

struct Source {
  double sound_speed;
  double duration;
  double lowest;   ///< P goes as y^2 below this y
  double highest;  ///< and as y^-4 above this one
};

/// The range of the velocity table that the integrals read. `grid` is made of whole blocks.
Range velocity_range(const Source& source, const Spacing& spacing, Range grid);

Terms full_terms(const ShiftTable& velocity, const Source& source, const Spacing& spacing,
                 Range grid);
Column resonant_emission(const ShiftTable& velocity, const Source& source, const Spacing& spacing,
                         Range grid);

}  // namespace soundshell::free_part
