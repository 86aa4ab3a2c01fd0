// The velocity spectrum of the sound from many bubbles (arXiv:1909.10040, section 4).
//
//   P(y) = (1/6) Int dT nu(T) T^6 |A(y T)|^2,   y = k R_* xi_front/((8 pi)^(1/3) vw)
//   nu   = e^-T (exponential nucleation),       T^2 e^(-T^3/6)/2 (simultaneous)
//
// T is a bubble's lifetime. P is scaled so that Int y^2 P dy/(2 pi^2) = 1.
#pragma once

#include "free_part/log_grid.hpp"
#include "free_part/spacing.hpp"
#include "free_part/wave_amplitude.hpp"
#include "soundshell/choices.hpp"

namespace soundshell::free_part {

/// P(y)/y over a range of the grid.
ShiftTable velocity_table(const WaveAmplitude& shell, Nucleation nucleation, const Spacing& spacing,
                          Range range);

/// The limit of y^4 P.
double velocity_plateau(const WaveAmplitude& shell, Nucleation nucleation);

}  // namespace soundshell::free_part
