// The time integral of a source that lasts H_* tau = L in radiation domination (arXiv:2308.12943).
//
//   G(u) = |Int_0^1 dt e^(i u t)/(1 + L t)|^2 = smooth(u) + Re[e^(iu) ripple(u)]
//
// u is the phase that the source gains on the gravitational wave during its life. Both parts are
// smooth in ln u, and |ripple| <= smooth.
#pragma once

#include "free_part/log_grid.hpp"
#include "free_part/spacing.hpp"

namespace soundshell::free_part {

struct TimeKernel {
  ShiftTable smooth;
  ShiftTable ripple_re;
  ShiftTable ripple_im;
};

/// The u below which the ripple is less than this share of G.
double least_rippling_phase(double share);

/// G over a range of the grid in u.
TimeKernel time_kernel(double lifetime, const Spacing& spacing, Range range);

}  // namespace soundshell::free_part
