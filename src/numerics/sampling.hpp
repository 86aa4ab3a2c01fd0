// Elementary functions at many points, a vector register at a time.
#pragma once

#include <complex>
#include <span>
#include <vector>

namespace soundshell {

/// e^(origin + i step), for i below count.
std::vector<double> log_spaced(double origin, double step, int count);

/// e^(i frequency x) at each x.
std::vector<std::complex<double>> phasors(double frequency, std::span<const double> x);

}  // namespace soundshell
