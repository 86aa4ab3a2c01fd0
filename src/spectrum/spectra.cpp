#include "soundshell/spectra.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <mutex>
#include <tuple>

#include "inputs/checks.hpp"
#include "numerics/parallel.hpp"
#include "observatories/quick_snr.hpp"
#include "spectrum/state.hpp"
#include "transition/declared.hpp"

namespace soundshell {
namespace {

constexpr std::size_t bubbles_per_core = 8;

SpectrumSummary summarise(const Spectrum& spectrum, const SpectraOptions& options,
                          std::span<const SnrRule> rules) {
  SpectrumSummary summary{.mode = spectrum.profile().mode(),
                          .kappa = spectrum.profile().kappa(),
                          .r_star = spectrum.r_star(),
                          .f_peak = spectrum.f_peak(),
                          .h2omega_peak = spectrum.h2omega_peak(),
                          .forced_share = spectrum.forced_share(),
                          .warnings = spectrum.warnings(),
                          .vw = spectrum.profile().vw(),
                          .alpha = spectrum.alpha(),
                          .beta_over_h = spectrum.beta_over_h(),
                          .t_star = spectrum.t_star(),
                          .g_star = spectrum.g_star(),
                          .percolation = spectrum.history().percolation()};
  for (std::size_t i = 0; i < rules.size(); ++i) {
    const double snr = snr_below(rules[i], totals_of(spectrum), summary.h2omega_peak);
    summary.snr.push_back(snr);
    if (spectrum.has_band()) summary.snr_range.push_back(snr_range(spectrum, rules[i], snr));
    for (const ModelWarning& found : snr_warnings(spectrum, options.detectors[i], rules[i], snr)) {
      if (std::ranges::count(summary.warnings, found.code, &ModelWarning::code) == 0) {
        summary.warnings.push_back(found);
      }
    }
  }
  std::vector<SpectrumPoint> points(options.f.size());
  if (spectrum.has_band()) {
    summary.band.resize(points.size());
    spectrum.read_with_band(options.f, points.data(), summary.band.data());
    summary.peak_band = spectrum.band(summary.f_peak);
  } else {
    spectrum.read(options.f, points.data());
  }
  summary.h2omega.reserve(points.size());
  summary.rel_error.reserve(points.size());
  for (const SpectrumPoint& point : points) {
    summary.h2omega.push_back(point.total);
    summary.rel_error.push_back(point.rel_error);
  }
  if (options.delta_n_eff) summary.delta_n_eff = spectrum.delta_n_eff();
  return summary;
}

/// Does some work for a point, and turns its error into the point's status.
template <class Work>
void attempt(SpectrumOutcome& outcome, const Work& work) {
  const auto fail = [&](Status status, const SoundShellError& error) {
    outcome = {.status = status, .message = error.what(), .field = std::string(error.field())};
  };
  try {
    work();
  } catch (const InputError& error) {
    fail(Status::invalid, error);
  } catch (const NoSolutionError& error) {
    fail(Status::no_solution, error);
  } catch (const ConvergenceError& error) {
    fail(Status::not_converged, error);
  }
}

/// The bubble of some points. It is solved for the first of them and freed after the last.
class SharedBubble {
 public:
  void add_user() { ++users_; }

  Bubble take(const SpectrumOptions& point) {
    const std::scoped_lock lock(mutex_);
    const bool last = --users_ == 0;
    if (!bubble_) bubble_.emplace(without(Stage::epoch, point));
    const Bubble bubble = *bubble_;
    if (last) bubble_.reset();
    return bubble;
  }

 private:
  std::mutex mutex_;
  std::optional<Bubble> bubble_;
  std::size_t users_ = 0;
};

struct Task {
  std::size_t point;
  std::size_t bubble;
  bool follows;  ///< whether an earlier task has the same bubble
};

struct ByBubble {
  bool operator()(const SpectrumOptions& a, const SpectrumOptions& b) const {
    const int first = compare(a, b, Stage::bubble);
    return (first != 0 ? first : compare(a, b, Stage::sources)) < 0;
  }
};

/// The valid points in the order of work. They go in windows of a few bubbles, so that few are held
/// at once. In each, one point of every bubble comes first, so that threads solve different ones.
/// The others follow by their rate, so that a bubble reuses the sources that depend on the rate.
std::vector<Task> schedule(std::span<const SpectrumOptions> points,
                           std::span<const SpectrumOutcome> outcomes, std::size_t window) {
  std::map<SpectrumOptions, std::size_t, ByBubble> bubbles;
  std::vector<Task> tasks;
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (outcomes[i].status != Status::ok) continue;
    SpectrumOptions shared = points[i];
    shared.turbulence_fraction = 0;  // the turbulence is only added to the result
    const auto [known, is_new] = bubbles.try_emplace(std::move(shared), bubbles.size());
    tasks.push_back({i, known->second, !is_new});
  }
  std::ranges::sort(tasks, {}, [&](const Task& task) {
    const SpectrumOptions& point = points[task.point];
    return std::tuple(task.bubble / window, task.follows, task.bubble, point.action.get(),
                      point.beta_over_h, point.r_star, point.g_star, task.point);
  });
  return tasks;
}

}  // namespace

std::string_view to_string(Status status) {
  constexpr std::array<std::string_view, 4> names{"ok", "invalid", "no_solution", "not_converged"};
  return names.at(static_cast<std::size_t>(status));
}

std::vector<SpectrumOutcome> spectra(std::span<const SpectrumOptions> points,
                                     const SpectraOptions& options) {
  require_between("threads", options.threads, 0, 4096);
  require_all_positive("f", options.f);
  std::vector<SnrRule> rules;
  rules.reserve(options.detectors.size());
  for (const Detector& detector : options.detectors) rules.push_back(detector.rule(options.snr));

  std::vector<SpectrumOutcome> outcomes(points.size());
  for (std::size_t i = 0; i < points.size(); ++i) attempt(outcomes[i], [&] { check(points[i]); });
  const std::vector<Task> tasks = schedule(points, outcomes, bubbles_per_core * available_cores());
  std::vector<SharedBubble> bubbles(std::ranges::count(tasks, false, &Task::follows));
  for (const Task& task : tasks) bubbles[task.bubble].add_user();

  const auto work = [&](std::size_t i) {
    const SpectrumOptions& point = points[tasks[i].point];
    SpectrumOutcome& outcome = outcomes[tasks[i].point];
    attempt(outcome, [&] {
      outcome.summary = summarise(tables_set_bubble(point)
                                      ? Spectrum(point)
                                      : Spectrum(bubbles[tasks[i].bubble].take(point), point),
                                  options, rules);
    });
  };
  const auto report = [&](std::size_t done) {
    if (options.progress) options.progress(points.size() - tasks.size() + done);
  };
  parallel_for(tasks.size(), options.threads, work, report);
  return outcomes;
}

}  // namespace soundshell
