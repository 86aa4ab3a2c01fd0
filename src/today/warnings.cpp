// The ways in which a model is stretched at a spectrum's parameters. docs/inputs.md lists them.
#include <algorithm>
#include <cmath>
#include <functional>
#include <mutex>
#include <numbers>
#include <set>
#include <string>
#include <vector>

#include "inputs/checks.hpp"
#include "inputs/history_of.hpp"
#include "soundshell/n_eff.hpp"
#include "today/parts.hpp"

namespace soundshell {
namespace {

using Warnings = std::vector<ModelWarning>;

constexpr double slowest_flat_rate = 20;  // expansion then moves the separation by a tenth
constexpr double fastest_linear_flow = 0.2;
constexpr double widest_mismatch = 3;
constexpr double loudest_overlap = 3;
constexpr double strongest_suppression = 2;

constexpr ModelWarning nonlinear{
    "nonlinear",
    "The fluid's rms speed is above 0.2, and the free part treats its sound as linear."};
constexpr ModelWarning energy_capped{
    "energy_capped",
    "Linear sound would carry more energy than the transition released, so the free part is held "
    "at that bound and keeps the shape that it had on reaching it."};
constexpr ModelWarning shock_front{
    "shock_front",
    "A shock runs ahead of the wall: the forced part extends a model made for detonations, and "
    "simulations find strong deflagrations much quieter than the free part."};
constexpr ModelWarning vacuum_energy{"vacuum_energy",
                                     "alpha is above 1, so the vacuum drives the expansion, which "
                                     "is taken to be that of radiation."};
constexpr ModelWarning large_bubbles{
    "large_bubbles",
    "r_star is above 1: the bubbles would be larger than the Hubble radius, and no model here "
    "holds."};
constexpr ModelWarning entropy_falls{
    "entropy_falls",
    "dilution is below 1, so the entropy would fall. It is the later entropy over the earlier."};
constexpr ModelWarning n_eff{
    "n_eff", "The waves alone give a Delta N_eff above 0.3, which the CMB excludes."};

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

void check_rate(const Spectrum& s, Warnings& found) {
  const SpectrumOptions& given = s.options();
  const double rate = s.beta_over_h();
  if (s.history().expands()) {
    if (given.alpha.value_or(s.profile().alpha()) > 1) found.push_back(vacuum_energy);
  } else if (rate < slowest_flat_rate) {
    found.push_back(
        {"slow_transition",
         lasting("beta/H is below 20, and the expansion of the universe is ignored. For "
                 "an exponential rate it makes the bubbles " +
                 times(1 / rough_rho(rate)) +
                 " smaller, which raises the frequencies by as much and lowers the "
                 "peak by as much or more: expansion=True (--expansion) includes it.")});
  }
  if (s.r_star() > 1) found.push_back(large_bubbles);
  if (given.beta_over_h && given.r_star) {
    // Codes differ in whether a slow wall's separation takes vw or the sound speed.
    const double speed = s.r_star() * rate / (std::cbrt(8 * std::numbers::pi) * s.history().rho());
    const double vw = s.profile().vw();
    const double excess = speed / front_speed(Model::shells, vw, s.profile().cs_sym());
    if (const double off = std::max(excess, vw / speed); off > widest_mismatch) {
      found.push_back({"rate_mismatch",
                       lasting("r_star is " + times(off) + (excess > 1 ? " larger" : " smaller") +
                               " than beta/H implies, and the free part follows r_star.")});
    }
  }
}

void check_published(const Profile& profile, const FreeSpectrum& free, Warnings& found) {
  if (free.rms_velocity() > fastest_linear_flow) found.push_back(nonlinear);
  if (free.energy_capped()) found.push_back(energy_capped);
  if (profile.mode() != Mode::detonation) found.push_back(shock_front);
  if (const double excess = calibrated::overlap_excess(profile); excess > loudest_overlap) {
    found.push_back(
        {"slow_wall", lasting("Around so slow a wall the shells overlap and cancel. The published "
                              "model neglects that, and its peak is " +
                              times(excess) +
                              " too high: model='calibrated' (--model calibrated) includes it.")});
  }
}

void check_fluid(const Sources& sources, const FreeSpectrum& free, Warnings& found) {
  if (!sources.trust) {
    check_published(sources.profile, free, found);
  } else if (const std::string& why = sources.trust->extrapolation(); !why.empty()) {
    found.push_back({"extrapolated",
                     lasting("The calibrated model extrapolates beyond the simulations that it was "
                             "fitted to, and its band is wider: " +
                             why + ".")});
  }
  const double suppression = calibrated::deflagration_suppression(sources.profile);
  if (suppression > strongest_suppression) {
    found.push_back({"strong_deflagration",
                     lasting("Walls slow down in the plasma that they heat, which no model here "
                             "knows. Simulations with a scalar field (arXiv:1906.00480) find such "
                             "a deflagration " +
                             times(suppression) + " quieter.")});
  }
}

}  // namespace

std::vector<ModelWarning> Spectrum::warnings() const {
  Warnings found;
  check_rate(*this, found);
  if (parts_->sources->has_fluid) check_fluid(*parts_->sources, parts_->free, found);
  if (options().dilution < 1) found.push_back(entropy_falls);
  if (exceeds_n_eff_bound(std::cref(*this), f_peak(), h2omega_peak())) found.push_back(n_eff);
  return found;
}

}  // namespace soundshell
