// The assumptions of a model that fail at a spectrum's parameters. docs/troubleshooting.md lists
// them.
#include <algorithm>
#include <cmath>
#include <functional>
#include <mutex>
#include <set>
#include <string>
#include <vector>

#include "calibrated/heating.hpp"
#include "history/false_vacuum.hpp"
#include "inputs/checks.hpp"
#include "observatories/quick_snr.hpp"
#include "soundshell/n_eff.hpp"
#include "spectrum/state.hpp"
#include "transition/transition.hpp"

namespace soundshell {
namespace {

using Warnings = std::vector<ModelWarning>;

constexpr double slowest_static_rate = 20;  // expansion then moves the separation by a tenth
constexpr double fastest_linear_flow = 0.2;
constexpr double widest_mismatch = 3;
constexpr double largest_overlap_excess = 3;
constexpr double strongest_suppression = 2;
constexpr double slowest_runaway = 0.99;
constexpr double temperature_tolerance = 0.01;  // alpha then changes by some 4%, and an SNR by 10%
constexpr double black_hole_rate = 8;
constexpr double black_hole_rho = 0.82;     // of that exponential rate, for alpha >> 1
constexpr double coldest_reheating = 4e-3;  // GeV
constexpr double alpha_tolerance = 0.1;
constexpr double far_factor = 100;  // in frequency, beyond the simulated band

constexpr ModelWarning nonlinear{
    "nonlinear",
    "The rms speed of the fluid is above 0.2, but the free part assumes linear sound waves."};
constexpr ModelWarning energy_capped{
    "energy_capped",
    "Linear sound waves would carry more energy than the transition released. Their energy is "
    "capped at the released energy, and their spectrum keeps the shape that it has at the cap."};
constexpr ModelWarning shock_front{
    "shock_front",
    "A shock runs ahead of the wall. The forced part was derived for detonations and is extended "
    "to this case, and simulations of strong deflagrations find a much smaller amplitude than the "
    "free part predicts."};
constexpr ModelWarning vacuum_energy{
    "vacuum_energy",
    "alpha is above 1, so the vacuum energy dominates the expansion rate, but "
    "background='radiation' ignores it, and reheats an action table only with reheat=True. Leave "
    "out background (--background) to include both effects."};
constexpr ModelWarning false_vacuum_grows{
    "false_vacuum_grows",
    "At percolation, the physical volume of the false vacuum still grows, because the expansion "
    "outruns the bubbles. It shrinks later, but bubbles near the size of the horizon then matter, "
    "and the mean expansion rate describes them only roughly."};
constexpr ModelWarning black_holes{
    "black_holes",
    "The vacuum energy dominates and beta/H is below about 8. Regions that nucleate late may then "
    "collapse to more black holes than observations allow (arXiv:2305.04942). That is disputed "
    "(arXiv:2503.01962), so the transition is not necessarily excluded."};
constexpr ModelWarning late_reheating{
    "late_reheating",
    "The temperature after the transition is below 4 MeV. Energy that is released so late can "
    "spoil the decoupling of neutrinos and nucleosynthesis."};
constexpr ModelWarning no_expansion{
    "no_expansion",
    "The calibrated model includes the expansion of the universe by default, but no transition "
    "with this rate or bubble separation completes in an expanding universe. The spectrum ignores "
    "the expansion, and is probably unphysical. Give expansion=True (--expansion) for the reason."};
constexpr ModelWarning walls_stall{
    "walls_stall",
    "At this psi, the plasma reheats to the critical temperature before the transition ends. The "
    "walls then stop, and only the expansion of the universe completes the transition. The "
    "spectrum covers the sound that is made before they stop."};
constexpr ModelWarning large_bubbles{
    "large_bubbles",
    "r_star is above 1, so the bubbles would be larger than the Hubble radius. Neither model is "
    "valid there."};
constexpr ModelWarning entropy_falls{
    "entropy_falls",
    "dilution is below 1, which would mean that the entropy decreases. It is defined as the "
    "entropy after the dilution divided by the entropy before it."};
constexpr ModelWarning n_eff{
    "n_eff",
    "The gravitational waves alone contribute a Delta N_eff above 0.3, which the CMB excludes."};
constexpr ModelWarning wall_energy{
    "wall_energy",
    "wall_fraction is above 0 although vw is below 0.99. A wall that has reached a terminal speed "
    "keeps almost none of the released energy, and the template for wall collisions is valid only "
    "for walls that accelerate to the speed of light."};

/// A copy that lasts as long as the program. Texts hold rounded numbers alone, so they are few.
std::string_view lasting(const std::string& text) {
  static std::mutex mutex;
  static auto& texts = *new std::set<std::string>;
  const std::scoped_lock lock(mutex);
  return *texts.insert(text).first;
}

/// A factor of 1 or more, as in "about 1.3 times" or "about 300 times".
std::string times(double factor) {
  constexpr double largest = 1e30;
  if (!(factor < largest)) return "over 1e30 times";
  const double unit = std::pow(10, std::floor(std::log10(factor / 3)));
  return "about " + number_text(std::round(factor / unit) * unit, 6) + " times";
}

/// The vacuum energy divided by all the radiation, inside the sector and outside it.
double total_strength(const Spectrum& s) {
  const double share = s.options().sector_fraction;
  return share * s.alpha() / (1 + (1 - share) * s.alpha());
}

void check_background(const Spectrum& s, Warnings& found) {
  const History& history = s.history();
  if (s.options().background == BackgroundKind::radiation) {
    if (total_strength(s) > 1) found.push_back(vacuum_energy);
    return;
  }
  const double time = history.percolation_time();
  if (history.moments(time)[2] < 3 * history.hubble_rate(time)) found.push_back(false_vacuum_grows);
}

void check_cosmology(const Spectrum& s, Warnings& found) {
  // Another rate is judged by the exponential one that gives the same separation.
  const bool exponential = !s.options().action && s.options().nucleation == Nucleation::exponential;
  const double rate = s.beta_over_h() * (exponential ? 1 : black_hole_rho / s.history().rho());
  if (total_strength(s) > 1 && rate < black_hole_rate) found.push_back(black_holes);
  if (s.t_star() < coldest_reheating) found.push_back(late_reheating);
}

void check_rate(const Spectrum& s, Warnings& found) {
  const SpectrumOptions& given = s.options();
  const double rate = s.beta_over_h();
  if (s.history().expands()) {
    check_background(s, found);
  } else if (wants_expansion(given)) {
    found.push_back(no_expansion);
  } else if (rate < slowest_static_rate) {
    found.push_back(
        {"slow_transition",
         lasting("beta/H is below 20, but the expansion of the universe is ignored. For an "
                 "exponential nucleation rate, expansion makes the bubbles " +
                 times(1 / rough_rho(rate)) +
                 " smaller, or less if the vacuum energy dominates. That raises the frequencies by "
                 "the same factor and lowers the peak by "
                 "at least that factor. Use expansion=True (--expansion) to include it.")});
  }
  if (s.r_star() > 1) found.push_back(large_bubbles);
  if (given.beta_over_h && given.r_star) {
    // Codes differ in whether a slow wall's separation takes vw or the sound speed.
    const double speed = s.r_star() * rate / bubble_separation(s.enlargement(), s.history().rho());
    const double vw = s.profile().vw();
    const double excess = speed / front_speed(Model::shells, vw, s.profile().cs_sym());
    if (const double off = std::max(excess, vw / speed); off > widest_mismatch) {
      found.push_back({"rate_mismatch",
                       lasting("r_star is " + times(off) + (excess > 1 ? " larger" : " smaller") +
                               " than beta/H implies. The free part uses r_star, and the forced "
                               "part uses beta/H.")});
    }
  }
}

void check_action_rows(const Spectrum& s, const Percolation& table, Warnings& found) {
  std::string text;
  if (s.at(s.f_peak()).rel_error > 10 * s.options().rtol) {
    text =
        "The bubbles of this action table have sizes that the calculation resolves poorly, as "
        "after two separate bursts of nucleation. The numerical error exceeds rtol: see rel_error.";
  }
  for (const std::string& note : table.notes) text.append(text.empty() ? "" : " ").append(note);
  if (!text.empty()) found.push_back({"action_table", lasting(text)});
}

/// An equation of state keeps its own temperature if it cannot be used at the action table's.
void check_temperatures(const Spectrum& s, const Percolation& table, Warnings& found) {
  const std::shared_ptr<const EquationOfState>& eos = s.profile().options().eos;
  const std::optional<double> used = eos ? eos->temperature(Phase::symmetric, 0) : std::nullopt;
  if (!used || (*used > table.t_star * (1 - temperature_tolerance) &&
                *used < table.t_percolation * (1 + temperature_tolerance))) {
    return;
  }
  const std::string advice =
      s.options().background == BackgroundKind::radiation
          ? "Leave out background or t_nucleation (--t-nucleation), so that both tables describe "
            "the same moment."
          : "The two tables are solved together only if the equation of state is valid at that "
            "temperature, is in GeV and GeV^4, and includes the radiation of the light particles.";
  found.push_back({"temperature_mismatch",
                   lasting("The equation of state is evaluated at T = " + number_text(*used, 4) +
                           ", where alpha = " + number_text(s.alpha(), 3) +
                           ", but the action table gives percolation at T = " +
                           number_text(table.t_percolation, 4) + " GeV. " + advice)});
}

/// `alpha` and `eos` take precedence over an action table's delta_v.
void check_delta_v(const Spectrum& s, const Percolation& table, Warnings& found) {
  const ActionTable& action = *s.options().action;
  const double alpha =
      action.vacuum_energy(table.t_star) / history::radiation_density(table.t_star, table.g_star);
  if (action.delta_v().empty() || std::abs(alpha / s.alpha() - 1) < alpha_tolerance) return;
  const std::string source = s.options().eos ? "eos" : "alpha";
  found.push_back(
      {"alpha_mismatch",
       lasting("The action table's delta_v gives alpha = " + number_text(alpha, 3) +
               " at t_star, but the calculation uses " + number_text(s.alpha(), 3) +
               " from the input " + source + ". Leave out " + source + " to use delta_v.")});
}

void check_published(const Profile& profile, const FreeSpectrum& free, Warnings& found) {
  if (free.rms_velocity() > fastest_linear_flow) found.push_back(nonlinear);
  if (free.energy_capped()) found.push_back(energy_capped);
  if (profile.mode() != Mode::detonation) found.push_back(shock_front);
  if (const double excess = calibrated::overlap_excess(profile); excess > largest_overlap_excess) {
    found.push_back(
        {"slow_wall",
         lasting("For a wall this slow, the sound shells overlap and largely cancel. The published "
                 "model neglects the overlap, so its peak is " +
                 times(excess) +
                 " too high. Use model='calibrated' (--model calibrated) to include it.")});
  }
}

void check_fluid(const Sources& sources, const FreeSpectrum& free, Warnings& found) {
  if (!sources.error_band) {
    check_published(sources.profile, free, found);
  } else if (const std::string& why = sources.error_band->extrapolation(); !why.empty()) {
    const double factor = sources.error_band->band_factor(calibrated::highest_z);
    found.push_back(
        {"extrapolated",
         lasting("The calibrated model is used outside the range of the simulations that it was "
                 "fitted to: " +
                 why + ". Its error band is therefore widened to a factor of " +
                 number_text(factor, 2) + " either way, or more.")});
  }
}

void check_heating(const Spectrum& s, const Sources& sources, Warnings& found) {
  const Transition& transition = sources.transition;
  if (transition.heating) {
    if (calibrated::walls_stall(s.profile(), transition.heating->psi)) found.push_back(walls_stall);
    return;
  }
  const double psi = known_psi(s.options(), transition.fluid).value_or(1);
  const auto [peak, above_peak] = sources.suppression(psi, s.r_star());
  if (above_peak > strongest_suppression) {
    found.push_back(
        {"strong_deflagration",
         lasting("Walls slow down in the plasma that they heat, which this spectrum ignores. In "
                 "the calibrated model, that makes the peak " +
                 times(peak) + " smaller, and the spectrum above the peak " + times(above_peak) +
                 " smaller. Use model='calibrated' (--model calibrated) with its default heating "
                 "to include it.")});
  }
}

/// Whether the frequencies in this range give more than half of the squared SNR.
bool dominates(const Band& range, const Spectrum& s, const SnrRule& rule, double snr) {
  const auto inside = [&](double f) { return f >= range.f_min && f <= range.f_max; };
  if (std::ranges::all_of(rule.f, inside)) return true;
  // The peak bounds the spectrum, which settles most cases without evaluating it.
  const double ceiling = s.h2omega_peak();
  double at_most = 0;
  for (std::size_t i = 0; i < rule.f.size(); ++i) {
    if (inside(rule.f[i])) at_most += std::pow(rule.weight[i] * ceiling / snr, 2);
  }
  if (at_most <= 0.5) return false;
  SnrRule part = rule;
  for (std::size_t i = 0; i < rule.f.size(); ++i) {
    if (!inside(rule.f[i])) part.weight[i] = 0;
  }
  return std::pow(snr_below(part, totals_of(s), ceiling) / snr, 2) > 0.5;
}

}  // namespace

std::vector<ModelWarning> Spectrum::warnings() const {
  Warnings found;
  check_rate(*this, found);
  check_cosmology(*this, found);
  if (const std::optional<Percolation> table = history().percolation()) {
    check_action_rows(*this, *table, found);
    check_temperatures(*this, *table, found);
    check_delta_v(*this, *table, found);
  }
  if (state_->sources->has_fluid) {
    check_fluid(*state_->sources, state_->free, found);
    check_heating(*this, *state_->sources, found);
  }
  if (options().wall_fraction > 0 && profile().vw() < slowest_runaway) found.push_back(wall_energy);
  if (options().dilution < 1) found.push_back(entropy_falls);
  if (exceeds_n_eff_bound(std::cref(*this), f_peak(), h2omega_peak())) found.push_back(n_eff);
  return found;
}

std::vector<ModelWarning> snr_warnings(const Spectrum& spectrum, const Detector& detector,
                                       const SnrRule& rule, double snr) {
  if (snr == 0) return {};
  const auto [f_min, f_max] = spectrum.simulated_band();
  const bool above = dominates({f_max * far_factor, HUGE_VAL}, spectrum, rule, snr);
  if (!above && !dominates({0, f_min / far_factor}, spectrum, rule, snr)) return {};
  return {{"snr_extrapolated",
           lasting("Most of the SNR in " + detector.name() +
                   " comes from frequencies more than 100 times " + (above ? "higher" : "lower") +
                   " than any at which simulations have checked the model. It depends on an "
                   "extrapolated tail of the spectrum, and may be wrong by a large factor.")}};
}

std::vector<ModelWarning> Spectrum::snr_warnings(const Detector& detector,
                                                 const SnrOptions& options) const {
  const double total = snr(detector, options);
  return soundshell::snr_warnings(*this, detector, *kept_rule(detector, options), total);
}

}  // namespace soundshell
