#include "spectrum/variables.hpp"

#include <algorithm>
#include <optional>
#include <variant>

#include "inputs/checks.hpp"
#include "soundshell/errors.hpp"

namespace soundshell {

double& variable(SpectrumOptions& options, std::string_view name) {
  const Input& declared = input_named(name);
  const auto* plain = std::get_if<double SpectrumOptions::*>(&declared.field);
  const auto* optional = std::get_if<std::optional<double> SpectrumOptions::*>(&declared.field);
  const std::string refusal = std::string(name) + " cannot be varied";
  if ((plain == nullptr && optional == nullptr) || declared.part == Part::tolerance) {
    throw InputError(refusal + ": it is not a number that describes the transition", name);
  }
  if (plain != nullptr && (options.**plain != 0 || !declared.required)) return options.**plain;
  if (optional != nullptr) {
    if (std::optional<double>& value = options.**optional) return *value;
  }
  throw InputError(refusal +
                       ", since it follows from the other inputs or is not used: give it a value, "
                       "or vary the inputs that set it",
                   name);
}

bool psi_sets_speed(const SpectrumOptions& options) {
  return options.psi && (options.model == Model::shells || options.vw == 0 || options.eos);
}

SpectrumOptions with_variables(SpectrumOptions options, const Rates& rates,
                               std::span<const std::string> names) {
  const bool by_rate = is_named(names, "beta_over_h");
  const bool by_separation = is_named(names, "r_star");
  if (by_rate && !options.beta_over_h && options.r_star) {
    options.beta_over_h = rates.beta_over_h;
    if (!by_separation) options.r_star.reset();
  } else if (by_separation && !options.r_star && options.beta_over_h) {
    options.r_star = rates.r_star;
    if (!by_rate) options.beta_over_h.reset();
  }
  if (psi_sets_speed(options)) options.vw = 0;
  return options;
}

void refuse_to_vary(std::string_view name, double value, const Obstacles& obstacles) {
  std::string message = std::string(name) + " cannot be varied about " + number_text(value);
  if (obstacles.below != obstacles.above) {
    if (!obstacles.below.empty()) message += ". Just below that, " + obstacles.below;
    if (!obstacles.above.empty()) message += ". Just above it, " + obstacles.above;
  } else if (!obstacles.below.empty()) {
    message += ": " + obstacles.below;
  }
  throw InputError(message, name);
}

bool is_named(std::span<const std::string> names, std::string_view name) {
  return std::ranges::find(names, name) != names.end();
}

}  // namespace soundshell
