// The inputs by which a spectrum or a template is differentiated, as coordinates.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "soundshell/inputs.hpp"
#include "transition/epoch.hpp"

namespace soundshell {

/// The number of this name in the options. Throws an InputError unless it is a continuous input
/// that is given or has a default.
double& variable(SpectrumOptions& options, std::string_view name);

/// Whether psi sets the wall speed, so that a vw beside it is not a free input.
bool psi_sets_speed(const SpectrumOptions& options);

/// Options for the same transition in which the named inputs can move. A named rate that was not
/// given takes its value from `rates`, and replaces the other rate unless that is named too.
SpectrumOptions with_variables(SpectrumOptions options, const Rates& rates,
                               std::span<const std::string> names);

/// What stops a parameter from moving to each side of its value.
struct Obstacles {
  std::string below;
  std::string above;

  std::string& towards(double shift) { return shift < 0 ? below : above; }
};

/// Throws the InputError for a parameter that can move to neither side.
[[noreturn]] void refuse_to_vary(std::string_view name, double value, const Obstacles& obstacles);

bool is_named(std::span<const std::string> names, std::string_view name);

}  // namespace soundshell
