// Inverts a Fisher matrix, leaving out the directions that the numerical derivatives do not
// resolve.
#pragma once

#include <vector>

#include "numerics/derivative.hpp"
#include "soundshell/forecast.hpp"

namespace soundshell {

/// A forecast, apart from its SNR, from the data's response to each parameter in units of their
/// noise: F_ab = value_a . value_b.
Forecast invert(std::vector<Parameter> parameters, std::vector<Derivative> responses);

}  // namespace soundshell
