#include "forced_part/refinement.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>

#include "forced_part/time_quadrature.hpp"
#include "inputs/checks.hpp"
#include "soundshell/errors.hpp"

namespace soundshell::forced_part {
namespace {

/// rtol is enforced up to this k.
constexpr double promised_k = 100;
/// At level 1 the samples start at this k rho, where the next term of Eq. (F53) is negligible.
constexpr double lowest_k = 0.04;
/// They reach at least this k rho, and go on to this multiple of the last turn. They stop at a
/// multiple of the first turn, past which the terms cancel too strongly, and at a limit on the
/// cost.
constexpr double least_highest_k = 350;
constexpr double last_turn_multiple = 8;
constexpr double first_turn_multiple = 1000;
constexpr double greatest_q = 1e6;
/// Each further level reaches this many times higher.
constexpr double range_per_level = 4;
/// For the exponential rate, the correlator falls by one e-fold in each such step of t and of a. It
/// goes as e^(-a/2), and as e^(-2t) or faster.
constexpr Extent exponential_efold{0.39, 2};
/// Past the turn the terms cancel, and the rounding error is this times (q/q_turn)^2. Where rtol is
/// promised, the floors of the levels cover it.
constexpr double rounding_error = 1e-10;
/// The error of a level is at most this fraction of its difference from the level below. Level 1
/// gains less over level 0 than the others do.
constexpr double error_fraction = 0.3;
constexpr double first_error_fraction = 0.4;

/// The coarsest level above 0 that usually meets rtol.
int first_level(double rtol) {
  return rtol >= 5e-4 ? 1 : rtol >= 2e-5 ? 2 : 3;
}

SampleRange sample_range(const Stress& stress, const StressPanels& shell, int level) {
  const double front = stress.edges.back();
  double thinnest = shell.thickness;
  for (std::size_t i = 1; i < stress.edges.size(); ++i) {
    const double width = (stress.edges[i] - stress.edges[i - 1]) / front;
    if (width > 0) thinnest = std::min(thinnest, width);
  }
  const double further = std::pow(range_per_level, level - 1);
  const double turn = front / ((1 - front) * shell.thickness);
  const double last_turn = front / ((1 - front) * thinnest);
  const double past_turns = std::min(
      {last_turn_multiple * further * last_turn, first_turn_multiple * turn, greatest_q * further});
  return {front * lowest_k / (level * level),
          std::max(front * least_highest_k * further, front < 1 ? past_turns : 0), turn, last_turn,
          shell.contrast};
}

/// How much larger than usual the largest bubbles are. With an action table or with inflation, a
/// few early ones can grow far beyond the mean separation. The spectrum then goes as k^3 only below
/// a lower k.
double oversize(const History& history) {
  const bool from_table = history.percolation().has_value();
  if (!from_table && history.background().vacuum_share() == 0) return 1;
  // Those bubbles form when M_3 = 1e-4. That is about 2.5 rho before T = 0 for a short burst, and
  // 9.2 rho before it for the exponential rate without expansion.
  constexpr double early_m3 = 1e-4;
  const double usual_age = from_table ? 2.5 : 9.2;
  return std::max(1.0, -history.time_at(std::exp(-early_m3)) / (usual_age * history.rho()));
}

/// The whole calculation at one level: the correlator, and then its Fourier transform.
SampledSpectrum compute(const StressPanels& shell, double front, const SampleRange& range,
                        const History& history, int level, int samples_per_step) {
  const Resolution& resolution = resolution_at(level, history);
  const bool exponential = history.is_flat_exponential();
  const double efolds = resolution.efolds;
  const Extent extent =
      exponential ? Extent{exponential_efold.time * efolds, exponential_efold.excess * efolds}
                  : extent_of(history, efolds);
  const SeparationGrid grid(resolution.smallest_phase * front / range.highest, extent,
                            resolution.step);
  return transform(exponential ? exponential_correlator(shell, grid, resolution)
                               : history_correlator(shell, history, grid, resolution),
                   grid, *filter_of(resolution),
                   {front, range.lowest, range.highest, samples_per_step, oversize(history)});
}

/// The solution through the samples, with error(q) as the error of each. There is none unless every
/// sample is positive, as a spectrum must be.
std::optional<Solution> solution_of(const SampledSpectrum& samples, const SampleRange& range,
                                    const StressPanels& shell, double rho,
                                    const std::function<double(double)>& error) {
  const AlignedVector q = samples.grid.points();
  std::vector<double> errors(q.size());
  for (std::size_t i = 0; i < q.size(); ++i) {
    if (!(samples.single_shell[i] + samples.double_shell[i] > 0)) return {};
    errors[i] = error(q[i]);
  }
  return Solution{
      {samples, range, std::move(errors)}, 2 * std::log(shell.scale * rho), shell.misfit, false};
}

/// epsilon_cut of Eq. (F55): the error of Eq. (F52), which extrapolates below the shortest
/// separation. It is of fourth order in the phase there, and is scaled from one measured value.
double cutoff_error(double q, const SampleRange& range, const Resolution& resolution) {
  constexpr double measured_error = 1e-3;
  constexpr double measured_phase = 0.14;
  const double phase = q / range.highest * resolution.smallest_phase / measured_phase;
  return measured_error * phase * phase * phase * phase;
}

/// Whether the universe expands, and bubbles go on forming while space is converted. At T = 0 the
/// ratio M_0 M_2/M_1^2 is 1/2 after a burst, 6/7 or more for an exponential rate with expansion,
/// and 1 without.
bool expands_and_nucleates_gradually(const History& history) {
  const std::array<double, 4> m = history.moments(0);
  return history.expands() && m[0] * m[2] > 0.8 * m[1] * m[1];
}

/// The terms of Eq. (F55) that depend on the wall. The numbers are an envelope of the errors that
/// bench/history.py measures.
struct WallErrors {
  double slow;       // epsilon_slow
  double noise = 0;  // epsilon_noise

  WallErrors(double mean_radius, const History& history) {
    // The two sides of a slow wall cancel, which amplifies the noise of the sums over the ages.
    const double slowness = std::max(0.0, 0.5 / mean_radius - 1);
    if (history.is_flat_exponential()) {
      slow = 3e-4 * slowness / (1 + slowness);
      return;
    }
    const double noisy = std::clamp((0.8 - mean_radius) / 0.1, 0.0, 1.0);
    noise = 6e-4 * noisy;
    slow = expands_and_nucleates_gradually(history) ? std::max(1.5e-4 * noisy, 2e-4 * slowness)
                                                    : 1e-3 * slowness;
  }
};

/// Eq. (F55). The terms of the spectrum cancel more strongly past its turn.
double single_pass_error(double q, const SampleRange& range, double front, double promised_q,
                         const WallErrors& wall, const Resolution& resolution) {
  const double beyond = std::max(0.0, q / front / promised_k - 1);
  const double unpromised = std::max(0.0, q / promised_q - 1.2);
  return resolution.error_floor + wall.slow +
         (3e-4 * beyond + wall.noise * unpromised) * (1 + std::min(beyond, q / range.turn) / 3) +
         cutoff_error(q, range, resolution) * (1 + q / range.turn / 10);
}

/// The solution at level 0, if its estimated error meets rtol.
std::optional<Solution> single_pass(const Stress& stress, const History& history, double promised_q,
                                    double rtol) {
  const double front = stress.edges.back();
  const Resolution& resolution = resolution_at(0, history);
  const StressPanels shell = fit_shell(stress, resolution);
  SampleRange range = sample_range(stress, shell, 1);
  range.lowest /= oversize(history);
  const bool truncated = range.highest > front * single_pass_limit;
  if (truncated) range.highest = front * single_pass_limit;
  const WallErrors wall(shell.mean_radius, history);
  const auto error = [&](double q) {
    return single_pass_error(q, range, front, promised_q, wall, resolution);
  };
  if (shell.misfit > 0 || error(promised_q) > rtol) return {};

  auto solution =
      solution_of(compute(shell, front, range, history, 0, 1), range, shell, history.rho(), error);
  if (!solution || solution->curve.worst_error(promised_q) > rtol) return {};
  solution->truncated = truncated;
  return solution;
}

}  // namespace

std::optional<Solution> compare_levels(const Stress& stress, const History& history,
                                       double promised_q, double rtol) {
  const double front = stress.edges.back();
  const auto shell_at = [&](int level) { return fit_shell(stress, resolution_at(level, history)); };
  int level = first_level(rtol);
  StressPanels shell = shell_at(level);
  SampleRange range = sample_range(stress, shell, level);
  range.lowest /= oversize(history);
  // This is Eq. (F56) without its last term, which compare_with adds.
  const auto least_error = [&](double q) {
    const Resolution& resolution = resolution_at(level, history);
    const double past = std::max(0.0, q - promised_q) / range.turn;
    return resolution.error_floor + shell.misfit +
           cutoff_error(q, range, resolution) * (q / range.turn / 10) +
           rounding_error * past * past;
  };
  SampledSpectrum coarse = compute(shell_at(level - 1), front, range, history, level - 1, 1);
  std::optional<Solution> best;
  for (;; shell = shell_at(level)) {
    SampledSpectrum fine = compute(shell, front, range, history, level, 2);
    if (auto solution = solution_of(fine, range, shell, history.rho(), least_error)) {
      solution->curve.compare_with(coarse, level == 1 ? first_error_fraction : error_fraction);
      if (solution->curve.worst_error(promised_q) <= rtol) return solution;
      best = std::move(solution);
    }
    if (++level == (history.percolation() ? table_levels : levels)) return best;
    coarse = std::move(fine);
  }
}

Solution solve(const Stress& stress, const History& history, double rtol) {
  const double promised_q = stress.edges.back() * promised_k * std::max(1.0, history.rho());
  const bool from_table = history.percolation().has_value();
  std::optional<Solution> solution;
  if (stress.solved && !from_table) solution = single_pass(stress, history, promised_q, rtol);
  if (!solution) solution = compare_levels(stress, history, promised_q, rtol);
  const double error = solution ? solution->curve.worst_error(promised_q) : 1;
  if (solution && error <= rtol) return std::move(*solution);

  const std::string failure = "the forced spectrum reached a relative error of " +
                              number_text(error, 2) + ", not rtol = " + number_text(rtol);
  if (solution ? solution->misfit > 0 : !from_table) {
    throw ConvergenceError(failure + ": the profile is too rough; name every jump in it");
  }
  if (!from_table) throw ConvergenceError(failure + ": ask for a larger rtol");
  throw ConvergenceError(failure +
                             ": the nucleation history of the table given as action could not be "
                             "resolved so finely; ask for a larger rtol",
                         "action");
}

}  // namespace soundshell::forced_part
