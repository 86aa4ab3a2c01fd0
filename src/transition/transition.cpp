#include "transition/transition.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "history/false_vacuum.hpp"
#include "history/rates.hpp"
#include "hydro/enthalpy_ratio.hpp"
#include "inputs/checks.hpp"
#include "numerics/roots.hpp"
#include "soundshell/errors.hpp"
#include "soundshell/wall_speed.hpp"
#include "transition/suppression.hpp"

namespace soundshell {
namespace {

using Table = std::shared_ptr<const TabulatedEos>;

/// If the walls keep all the energy, a flow of this strength stands in for no flow at all.
constexpr double faintest_alpha = 1e-9;
/// A wall speed that is given beside psi must agree with it to the digits that a file keeps.
constexpr double same_speed = 1e-5;
/// An equation of state with fewer or more degrees of freedom than these is not in GeV.
constexpr double fewest_species = 0.5;
constexpr double most_species = 1e5;

double speed_of(const SpectrumOptions& options) {
  if (!options.psi && (options.vw != 0 || !options.eos || !options.action)) return options.vw;
  if (options.model == Model::calibrated && options.vw != 0 && !options.eos) {
    if (options.alpha && options.psi && *options.psi <= 1 - 3 * *options.alpha) {
      throw NoSolutionError("psi = " + number_text(*options.psi) +
                                " would put the nucleation temperature above T_c: it must exceed "
                                "1 - 3 alpha = " +
                                number_text(1 - 3 * *options.alpha, 6),
                            "psi");
    }
    return options.vw;
  }
  const double vw =
      wall_speed({options.alpha, options.psi, options.cs2_sym, options.cs2_brk, options.eos});
  if (options.vw != 0 && std::abs(options.vw / vw - 1) > same_speed) {
    throw InputError("psi gives vw = " + number_text(vw, 6) + ", and not " +
                         number_text(options.vw) +
                         ": give either psi or vw. Only the calibrated model takes both",
                     "vw");
  }
  return vw;
}

/// If `table` is given, the history takes its energy densities, and not those of the bag model.
History history_of(const SpectrumOptions& options, const ProfileOptions& fluid, Growth growth,
                   const Table& table = {}) {
  const double cs_sym = sound_speed_ahead(fluid);
  const bool of_model = growth == Growth::model;
  const double speed = of_model ? front_speed(options.model, fluid.vw, cs_sym) : fluid.vw;
  const bool has_rate = !of_model || history_needs_rate(options);
  HistoryOptions asked{.nucleation = options.nucleation,
                       .rate_curvature = options.rate_curvature,
                       .expansion = wants_expansion(options),
                       .beta_over_h = has_rate ? options.beta_over_h : std::nullopt,
                       .r_star = has_rate ? options.r_star : std::nullopt,
                       .action = options.action,
                       .vw = speed,
                       .cs2_sym = std::pow(of_model ? std::min(speed, cs_sym) : cs_sym, 2),
                       .g_star = options.g_star,
                       .background = options.background,
                       .alpha = fluid.eos && !table ? fluid.eos->alpha() : options.alpha,
                       .sector_fraction = options.sector_fraction,
                       .g_sector = options.g_sector,
                       .eos = table};
  if (asked.expansion && !options.expansion.is_set() && !options.action) {
    try {
      return History(asked);
    } catch (const SoundShellError&) {  // The default gives way, and the spectrum warns of it.
      asked.expansion = false;
      asked.beta_over_h = asked.r_star = std::nullopt;
    }
  }
  return History(asked);
}

double strength_of(const SpectrumOptions& options, const ProfileOptions& fluid) {
  return fluid.eos ? fluid.eos->alpha() : options.alpha.value_or(0);
}

/// Completes a transition with the response to the heated plasma. `profile` and `known` are its
/// flow and its history, if those have been found already.
///
/// Nucleation responds with the beta/H that would give the history's separation without expansion,
/// so that giving beta/H and giving the resulting r_star describe exactly the same transition.
Transition with_heating(const SpectrumOptions& options, const ProfileOptions& fluid, double alpha,
                        Growth growth, std::optional<Profile> profile = {},
                        const std::optional<History>& known = {}) {
  const auto history_at = [&](const SpectrumOptions& at) {
    return known ? *known : history_of(at, fluid, growth);
  };
  const bool may_heat = wants_heating(options) && (fluid.alpha || fluid.eos);
  if (may_heat && !profile) profile.emplace(fluid);
  if (!may_heat || !profile || profile->mode() == Mode::detonation) {
    return {.fluid = fluid, .alpha = alpha, .history = history_at(options), .solved = profile};
  }

  const bool from_separation = options.r_star && !options.beta_over_h && !options.action;
  std::optional<History> history;
  if (!from_separation) history = history_at(options);
  const History shape =
      options.action && history
          ? *history
          : History({.nucleation = options.nucleation, .rate_curvature = options.rate_curvature});
  const HeatedShell shell(*profile);
  const auto enlargement_at = [&](double rate) {
    return enlargement(shape, shell.excluded_volume(rate));
  };
  double rate = 0;
  if (history) {
    rate = history->beta_over_h().value_or(options.beta_over_h.value_or(0)) * shape.rho() /
           history->rho();
  } else {
    // The enlargement grows at most as the cube root of the rate, so this converges quickly.
    const double unsuppressed = bubble_separation(fluid.vw, shape.rho()) / *options.r_star;
    rate = unsuppressed;
    for (double previous = 0; rate > previous * (1 + 1e-11);) {
      previous = std::exchange(rate, unsuppressed * enlargement_at(rate));
    }
    SpectrumOptions smaller = options;
    smaller.r_star = std::max(*options.r_star * unsuppressed / rate, any_scale.min);
    history = history_at(smaller);
  }
  const std::optional<double> psi = known_psi(options, fluid);
  return {fluid,  alpha, *history, Heating{psi.value_or(1), rate}, !psi, enlargement_at(rate),
          profile};
}

/// The equation of state at a temperature that the action table gives. If it cannot be used there,
/// the result is null for a table that has a temperature of its own, and an error for any other.
Table table_at(const TabulatedEos& table, double temperature) {
  try {
    auto moved = std::make_shared<const TabulatedEos>(table.at(temperature));
    const double g = 0.75 * moved->enthalpy() / history::radiation_density(temperature, 1);
    if (g > fewest_species && g < most_species) return moved;
    throw InputError(table.name() + " has the enthalpy of " + number_text(g, 3) +
                     " relativistic degrees of freedom");
  } catch (const InputError& error) {
    if (table.has_t_nucleation()) return nullptr;
    throw InputError("the action table puts the transition near T = " +
                         number_text(temperature, 4) + " GeV, but " + error.what() +
                         ". With an action table, the equation of state must be in GeV and GeV^4, "
                         "and must include the radiation of the light particles",
                     "eos");
  }
}

/// A first guess of t_star, among the temperatures at which both phases exist if it is near them.
double first_temperature(const TabulatedEos& table, const ActionTable& action) {
  constexpr double margin = 3;
  const double guess = history::rough_t_star(action);
  const double inside =
      table.has_t_nucleation() ? table.t_nucleation() : table.nearest_temperature(guess);
  return inside > guess / margin && inside < guess * margin ? inside : guess;
}

/// Finds the history and the bubble in turn, until they agree. The temperature depends on the wall
/// speed only logarithmically, so this converges quickly, and secant steps speed it up further.
Transition solve_together(const SpectrumOptions& options, Growth growth) {
  constexpr double agreement = 1e-6;
  constexpr double typical_speed = 0.6;
  SpectrumOptions bubble = options;
  const Table given = std::dynamic_pointer_cast<const TabulatedEos>(options.eos);
  Table table = given ? table_at(*given, first_temperature(*given, *options.action)) : nullptr;
  ProfileOptions fluid = profile_options(options);
  fluid.eos = table;
  if (fluid.vw == 0) fluid.vw = typical_speed;
  Sample last{};  // a trial speed, and the change that its history made to it
  for (int turn = 0; turn < 30; ++turn) {
    if (given && !table) return transition_of(options, fluid_options(options), growth);
    const History history = history_of(options, fluid, growth, table);
    const Percolation found = history.percolation().value_or(Percolation{});
    double change = 0;
    if (given) {
      change = std::abs(table->t_nucleation() / found.t_star - 1);
      bubble.eos = table = table_at(*given, found.t_star);
      if (!table) continue;
    } else if (found.alpha > 0) {
      bubble.alpha = found.alpha;
    } else {
      throw InputError(options.action->name() + ": delta_v gives no vacuum energy at T = " +
                           number_text(found.t_star, 6) +
                           " GeV, where delta_v - (T/4) d(delta_v)/dT is not positive",
                       "action");
    }
    const double previous_speed = fluid.vw;
    fluid = fluid_options(bubble);
    if (change + std::abs(fluid.vw / previous_speed - 1) < agreement) {
      return with_heating(options, fluid, table ? table->alpha() : found.alpha, growth, {},
                          history);
    }
    const Sample now{previous_speed, fluid.vw - previous_speed};
    if (std::abs(now.f) < std::abs(last.f) / 2) {
      fluid.vw = std::clamp(now.x - now.f * (now.x - last.x) / (now.f - last.f), fluid.vw / 2, 1.0);
    }
    last = now;
  }
  throw ConvergenceError("the temperature of the transition and the wall speed did not converge",
                         "action");
}

}  // namespace

bool tables_set_bubble(const SpectrumOptions& options) {
  if (!options.action) return false;
  if (!options.eos) return !options.alpha && !options.action->delta_v().empty();
  // In the radiation era a table keeps its own temperature, as it did in release 0.2.1.
  const auto* table = dynamic_cast<const TabulatedEos*>(options.eos.get());
  return table != nullptr &&
         (options.background == BackgroundKind::vacuum || !table->has_t_nucleation());
}

std::optional<double> known_psi(const SpectrumOptions& options, const ProfileOptions& fluid) {
  if (!fluid.eos) return options.psi;
  try {
    return hydro::enthalpy_ratio(*fluid.eos);
  } catch (const SoundShellError&) {
    return {};
  }
}

double sound_speed_ahead(const ProfileOptions& fluid) {
  return std::sqrt(fluid.eos ? fluid.eos->cs2_sym() : fluid.cs2_sym);
}

ProfileOptions fluid_options(const SpectrumOptions& options) {
  ProfileOptions fluid = profile_options(options);
  fluid.vw = speed_of(options);
  if (fluid.alpha || fluid.eos) check(fluid);
  if (fluid.alpha) {
    const double alpha = std::min(*fluid.alpha, strongest_alpha);
    fluid.alpha = options.wall_fraction < 1 ? (1 - options.wall_fraction) * alpha
                                            : std::min(alpha, faintest_alpha);
  }
  return fluid;
}

Transition transition_of(const SpectrumOptions& options, const ProfileOptions& fluid,
                         Growth growth) {
  return with_heating(options, fluid, strength_of(options, fluid), growth);
}

Transition transition_of(const SpectrumOptions& options, const Profile& profile) {
  const ProfileOptions& fluid = profile.options();
  return with_heating(options, fluid, strength_of(options, fluid), Growth::model, profile);
}

Transition solve_transition(const SpectrumOptions& options, Growth growth) {
  return tables_set_bubble(options) ? solve_together(options, growth)
                                    : transition_of(options, fluid_options(options), growth);
}

}  // namespace soundshell
