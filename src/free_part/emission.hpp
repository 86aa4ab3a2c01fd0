// The gravitational waves that pairs of sound waves emit (arXiv:2308.12943).
//
// With the marginals of g, s = 1 + excess, d = 1 - deficit, the sound speed c and the source's
// duration D in units of 1/y:
//
//   full      Int ds dd g [G(D y (c s - 1)) + G(D y (c s + 1)) + G(D y (c d - 1)) + G(D y (c d +
//   1))] resonant  Int dd g at s = 1/c
//
// G oscillates, and the ends of the integrals, s = 1 and d = +-1, hand that on to the spectrum as
// ripples of phase D y (1 - c) and D y (1 + c). Their amplitudes are smooth in ln y.
#pragma once

#include <vector>

#include "free_part/log_grid.hpp"
#include "free_part/spacing.hpp"

namespace soundshell::free_part {

struct Source {
  double sound_speed;
  double duration;
  double lifetime;  ///< H_* tau
  double lowest;    ///< P goes as y^2 below this y
  double highest;   ///< and as y^-4 above this one
};

/// A complex amplitude over the grid.
struct Amplitude {
  Column re;
  Column im;
};

/// The integral is smooth + Re[slow e^(i D y (1 - c)) + fast e^(i D y (1 + c))].
struct Emission {
  Column smooth;
  Amplitude slow;
  Amplitude fast;
};

/// The range of the velocity table that the integrals read. `grid` is made of whole blocks.
Range velocity_range(const Source& source, const Spacing& spacing, Range grid);

Emission full_emission(const ShiftTable& velocity, const Source& source, const Spacing& spacing,
                       Range grid);
Emission resonant_emission(const ShiftTable& velocity, const Source& source, const Spacing& spacing,
                           Range grid);

}  // namespace soundshell::free_part
