// LISA's noise in its parts, for forecasts that fit their levels.
#pragma once

#include <array>

namespace soundshell {

/// N of one channel at f in Hz, from the test masses' acceleration, the optical metrology, the
/// Galaxy's binaries after this many years, and the binaries of other galaxies.
std::array<double, 4> lisa_noises(double f, double years);

}  // namespace soundshell
