// The forced spectrum (arXiv:2305.00074), step by step: the stress as polynomials
// (stress_panels.hpp), its two-point correlator (correlator.hpp), the Fourier transform of that
// (transform.hpp), and a curve through the result (curve.hpp). Two levels of resolution give the
// error.
#include "soundshell/forced.hpp"

#include <algorithm>
#include <cmath>

#include "forced_part/curve.hpp"
#include "forced_part/timeline.hpp"
#include "history/options.hpp"
#include "inputs/checks.hpp"
#include "numerics/heap.hpp"
#include "soundshell/errors.hpp"

namespace soundshell {
namespace {

using namespace forced_part;

/// rtol is enforced up to this k.
constexpr double promised_k = 100;
/// The samples reach at least to this k, and on to this many times the last turn. They stop at a
/// multiple of the first turn, past which the cancellation grows too deep, and at a limit.
constexpr double least_reach = 350;
constexpr double turn_reach = 8;
constexpr double deepest_reach = 1000;
constexpr double most_reach = 1e6;
/// Each level of resolution reaches this much further.
constexpr double level_reach = 4;

Reach reach_of(const Stress& stress, const StressPanels& shell, int level) {
  const double front = stress.edges.back();
  double thinnest = shell.thickness;
  for (std::size_t i = 1; i < stress.edges.size(); ++i) {
    const double width = (stress.edges[i] - stress.edges[i - 1]) / front;
    if (width > 0) thinnest = std::min(thinnest, width);
  }
  const double further = std::pow(level_reach, level - 1);
  Reach reach{.lowest = front * 0.04 / (level * level),
              .highest = front * least_reach * further,
              .turn = front / ((1 - front) * shell.thickness),
              .last_turn = front / ((1 - front) * thinnest),
              .contrast = shell.contrast};
  if (front < 1) {
    reach.highest =
        std::max(reach.highest, std::min({turn_reach * further * reach.last_turn,
                                          deepest_reach * reach.turn, most_reach * further}));
  }
  return reach;
}

SampledSpectrum compute(const StressPanels& shell, double front, const Reach& reach,
                        const History& history, int level, int samples_per_step) {
  const Resolution& resolution = resolution_at(level, history);
  const bool flat = history.is_flat_exponential();
  const Separations grid(resolution.smallest_phase * front / reach.highest,
                         flat ? Extent{0.39 * resolution.fade, 2 * resolution.fade}
                              : extent_of(history, resolution.fade),
                         resolution.step);
  return transform(flat ? exponential_correlator(shell, grid, resolution)
                        : history_correlator(shell, history, grid, resolution),
                   grid, filter_at(level, history),
                   {front, reach.lowest, reach.highest, samples_per_step});
}

}  // namespace

struct ForcedSpectrum::Curves {
  Curve curve;
  double log_front;
  double log_factor;
};

ForcedSpectrum::ForcedSpectrum(const Stress& stress, Nucleation nucleation, double rtol)
    : ForcedSpectrum(stress, History(nucleation), rtol) {}

ForcedSpectrum::ForcedSpectrum(const Stress& stress, const History& history, double rtol) {
  require_rtol(rtol);
  check_stress(stress);
  keep_heap_warm();
  const double front = stress.edges.back();
  const double rho = history.rho();
  const auto shell_at = [&](int level) { return fit_shell(stress, resolution_at(level, history)); };

  int level = first_level(rtol);
  StressPanels shell = shell_at(level);
  const Reach reach = reach_of(stress, shell, level);
  SampledSpectrum coarse = compute(shell_at(level - 1), front, reach, history, level - 1, 1);
  double error = 1;
  for (;; shell = shell_at(level)) {
    SampledSpectrum fine = compute(shell, front, reach, history, level, 2);
    if (Curve::is_sound(fine)) {
      Curve curve(fine, coarse, reach, resolution_at(level, history).least_error + shell.misfit);
      error = curve.worst_error(front * promised_k * std::max(1.0, rho));
      if (error <= rtol) {
        curves_ = std::make_shared<const Curves>(
            Curves{std::move(curve), std::log(front * rho), 2 * std::log(shell.scale * rho)});
        return;
      }
    }
    if (++level == levels) break;
    coarse = std::move(fine);
  }
  throw ConvergenceError("the forced spectrum reached a relative error of " +
                         number_text(error, 2) + ", not rtol = " + number_text(rtol) +
                         (shell.misfit > 0 ? ": the profile is too rough; name every jump in it"
                                           : ": ask for a larger rtol"));
}

ForcedPoint ForcedSpectrum::operator()(double k) const {
  if (k <= 0 || !std::isfinite(k)) require_positive("k", k);
  return curves_->curve(std::log(k) + curves_->log_front, curves_->log_factor);
}

Forced ForcedSpectrum::sample(std::span<const double> k) const {
  Forced result{{k.begin(), k.end()}, {}, {}, {}, {}};
  for (const double value : k) {
    const ForcedPoint point = (*this)(value);
    result.single_shell.push_back(point.single_shell);
    result.double_shell.push_back(point.double_shell);
    result.total.push_back(point.total);
    result.rel_error.push_back(point.rel_error);
  }
  return result;
}

Forced forced(std::span<const double> k, const ForcedOptions& options) {
  const Profile bubble = profile(profile_options(options));
  return ForcedSpectrum(stress(bubble, options.shape), history_of(options, bubble), options.rtol)
      .sample(k);
}

}  // namespace soundshell
