#include "soundshell/spectra.hpp"

#include <array>

#include "inputs/checks.hpp"
#include "numerics/parallel.hpp"

namespace soundshell {
namespace {

SpectrumSummary summarise(const Spectrum& spectrum, std::span<const double> frequencies,
                          std::span<const SnrRule> rules) {
  SpectrumSummary summary{.mode = spectrum.profile().mode(),
                          .kappa = spectrum.profile().kappa(),
                          .r_star = spectrum.r_star(),
                          .f_peak = spectrum.f_peak(),
                          .h2omega_peak = spectrum.h2omega_peak(),
                          .forced_share = spectrum.forced_share(),
                          .warnings = spectrum.warnings()};
  for (const SnrRule& rule : rules) summary.snr.push_back(rule.snr(std::cref(spectrum)));
  summary.h2omega.reserve(frequencies.size());
  summary.rel_error.reserve(frequencies.size());
  for (const double f : frequencies) {
    const SpectrumPoint point = spectrum.at(f);
    summary.h2omega.push_back(point.total);
    summary.rel_error.push_back(point.rel_error);
  }
  return summary;
}

SpectrumOutcome attempt(const SpectrumOptions& point, std::span<const double> frequencies,
                        std::span<const SnrRule> rules) {
  try {
    return {.summary = summarise(Spectrum(point), frequencies, rules)};
  } catch (const InputError& error) {
    return {.status = Status::invalid, .message = error.what()};
  } catch (const NoSolutionError& error) {
    return {.status = Status::no_solution, .message = error.what()};
  } catch (const ConvergenceError& error) {
    return {.status = Status::not_converged, .message = error.what()};
  }
}

}  // namespace

std::string_view to_string(Status status) {
  constexpr std::array<std::string_view, 4> names{"ok", "invalid", "no_solution", "not_converged"};
  return names.at(static_cast<std::size_t>(status));
}

std::vector<SpectrumOutcome> spectra(std::span<const SpectrumOptions> points,
                                     const SpectraOptions& options) {
  for (const double f : options.f) require_positive("f", f);
  std::vector<SnrRule> rules;
  rules.reserve(options.detectors.size());
  for (const Detector& detector : options.detectors) rules.push_back(detector.rule(options.snr));

  std::vector<SpectrumOutcome> outcomes(points.size());
  parallel_for(
      points.size(), options.threads,
      [&](std::size_t i) { outcomes[i] = attempt(points[i], options.f, rules); }, options.progress);
  return outcomes;
}

}  // namespace soundshell
