// From the inputs of a call to its bubble and its nucleation history.
//
// Usually the inputs give the bubble, and the bubble's wall speed and strength give the history.
// With an action table the dependence can go both ways: the history finds the temperature of the
// transition, at which the tables give the strength and the wall speed.
#pragma once

#include <algorithm>

#include "soundshell/heating.hpp"
#include "soundshell/history.hpp"
#include "soundshell/inputs.hpp"
#include "soundshell/profile.hpp"

namespace soundshell {

/// The strongest flow that can be resolved. It stands in for stronger ones, whose spectra are the
/// same.
inline constexpr double strongest_alpha = 1e12;

/// The speed at which the bubbles grow in the nucleation history.
enum class Growth {
  model,  ///< `front_speed`, as in a spectrum
  wall,   ///< the wall's, whatever the model
};

struct Transition {
  /// The bubble that the fluid sees. It has the wall speed that `psi` or the tables give, and lacks
  /// the share of alpha that stays in the walls.
  ProfileOptions fluid;
  double alpha;     ///< the whole strength, or 0 if the inputs give none
  History history;  ///< without any suppression of nucleation
  /// The response to the heated plasma. It is empty for a detonation, and if `heating` is off.
  std::optional<Heating> heating{};
  bool assumes_psi = false;  ///< whether the response takes psi = 1 because no input gives it
  double enlargement = 1;    ///< the bubble separation divided by that of `history`
  std::optional<Profile> solved{};  ///< the solution of `fluid`, if it was given or was needed

  Profile profile() const { return solved ? *solved : Profile(fluid); }
};

/// Throws InputError, or NoSolutionError if a wall speed is needed and does not exist.
Transition solve_transition(const SpectrumOptions& options, Growth growth = Growth::model);

/// Whether the bubble depends on the temperature that the action table gives. If it does not, the
/// next two functions can be called in turn, which lets many histories share one bubble.
bool tables_set_bubble(const SpectrumOptions& options);
ProfileOptions fluid_options(const SpectrumOptions& options);
Transition transition_of(const SpectrumOptions& options, const ProfileOptions& fluid,
                         Growth growth = Growth::model);
/// The same for less work, from the solution of `fluid_options(options)`.
Transition transition_of(const SpectrumOptions& options, const Profile& profile);

/// The inputs that describe the bubble, as given.
inline ProfileOptions profile_options(const SpectrumOptions& options) {
  return {options.vw, options.alpha, options.cs2_sym, options.cs2_brk, options.eos};
}

/// The sound speed far ahead of the wall.
double sound_speed_ahead(const ProfileOptions& fluid);

/// The speed that converts a rate to a separation. The published model takes the speed of the
/// front of a weak flow, and the calibrated model that of the wall.
inline double front_speed(Model model, double vw, double cs_sym) {
  return model == Model::shells ? std::max(vw, cs_sym) : vw;
}

inline bool wants_expansion(const SpectrumOptions& options) {
  return options.expansion.value_or(options.model == Model::calibrated);
}

inline bool wants_heating(const SpectrumOptions& options) {
  return options.model == Model::calibrated && options.heating.value_or(true);
}

/// psi as given, or from an equation of state that has both phases at the nucleation temperature.
std::optional<double> known_psi(const SpectrumOptions& options, const ProfileOptions& fluid);

/// Whether the history depends on beta/H. Without expansion it does not.
inline bool history_needs_rate(const SpectrumOptions& options) {
  return wants_expansion(options) || options.action;
}

}  // namespace soundshell
