#include "spectrum/derivatives.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <tuple>
#include <utility>

#include "inputs/checks.hpp"
#include "observatories/band_prior.hpp"
#include "spectrum/state.hpp"
#include "spectrum/variables.hpp"
#include "transition/declared.hpp"

namespace soundshell {
namespace {

using Values = std::vector<double>;

/// The first relative step. Rounding makes ln Omega scatter by about 1e-9 between spectra.
constexpr double step = 1e-4;
/// The redshift and the slope of one spectrum have almost no noise.
constexpr double short_step = 1e-5;
/// An input that may be 0 takes steps as if it were at least this large.
constexpr double least_unit = 0.1;
constexpr double redshift_tolerance = 1e-6;

double safe_log(double h2omega) {
  return std::log(std::max(h2omega, std::numeric_limits<double>::min()));
}

/// The error of the published model's free part oscillates with the frequency, which makes its
/// derivatives up to ten times less accurate than its values. So that part is made finer. The
/// derivatives of the forced part and of the calibrated model are well within rtol.
std::shared_ptr<const Sources> differentiable(std::shared_ptr<const Sources> sources) {
  constexpr double tightening = 20;
  constexpr double enough = 5e-5;
  const SoundSettings& settings = sources->settings;
  if (settings.model == Model::calibrated || settings.rtol <= enough) return sources;
  auto finer = std::make_shared<Sources>(*sources);
  finer->settings.rtol = std::max(settings.rtol / tightening, enough);
  finer->sound = Sound(finer->profile, finer->settings);
  return finer;
}

/// rtol is promised up to k R_* = 300. Noise grows beyond that, and so does the tolerance.
double slack_at(double z) {
  constexpr double promised_z = 300;
  constexpr double most = 200;
  return std::clamp(std::pow(z / promised_z, 2), 1.0, most);
}

bool only_redshifts(const Input& input, const SpectrumOptions& options) {
  if (input.name == "g_star") return !options.action;  // It sets a table's Hubble rate.
  return input.stage == Stage::epoch && input.part == Part::spectrum;
}

}  // namespace

Values log_spectrum(const Spectrum& spectrum, std::span<const double> f, double band) {
  Values logs = totals_of(spectrum)(f);
  std::ranges::transform(logs, logs.begin(), safe_log);
  if (band == 0) return logs;
  const Values rise = band_derivative(spectrum, f, band);
  for (std::size_t i = 0; i < f.size(); ++i) logs[i] += band * rise[i];
  return logs;
}

Values band_derivative(const Spectrum& spectrum, std::span<const double> f, double band) {
  std::vector<SpectrumPoint> points(f.size());
  std::vector<Bounds> edges(f.size());
  spectrum.read_with_band(f, points.data(), edges.data());
  Values rise(f.size());
  for (std::size_t i = 0; i < f.size(); ++i) {
    const double up = safe_log(edges[i].high) - safe_log(points[i].total);
    const double down = safe_log(points[i].total) - safe_log(edges[i].low);
    rise[i] = (band > 0 ? up : band < 0 ? down : (up + down) / 2) / band_sigmas;
  }
  return rise;
}

SpectrumDerivatives::SpectrumDerivatives(const Spectrum& spectrum, std::span<const double> f,
                                         std::span<const std::string> names,
                                         DerivativeOptions options)
    : f_(f),
      settings_(std::move(options)),
      options_(
          with_variables(spectrum.options(), {spectrum.beta_over_h(), spectrum.r_star()}, names)),
      centre_(spectrum) {
  require_all_positive("f", f);
  for (const std::string& name : names) value(name);  // refuses a bad name before any work
  // Even the same transition, given by the other rate, can differ by more than a step changes it.
  if (compare(options_, spectrum.options(), Stage::epoch) != 0) centre_ = Spectrum(options_);
  const std::shared_ptr<const Sources> sources = differentiable(centre_.state_->sources);
  if (sources != centre_.state_->sources) centre_ = with_sources(sources, options_);
  logs_ = log_spectrum(centre_, f_, settings_.band);
}

// An input that was left out takes the value that the spectrum used, if that changes nothing.
SpectrumOptions SpectrumDerivatives::giving(std::string_view name) const {
  SpectrumOptions options = options_;
  if ((name == "g_star" || name == "g_s") && (options.g_star || !options.action)) {
    options.g_star = centre_.g_star();
    options.g_s = centre_.g_s();
  }
  if (name == "lifetime" && options.model == Model::shells) options.lifetime = centre_.lifetime();
  return options;
}

double SpectrumDerivatives::value(std::string_view name) const {
  SpectrumOptions options = giving(name);
  return variable(options, name);
}

SpectrumOptions SpectrumDerivatives::moved(std::string_view name, double shift) const {
  SpectrumOptions options = giving(name);
  double& x = variable(options, name);
  if (name == "g_star" && !options_.g_s) options.g_s = centre_.g_s() * (1 + shift / x);
  x += shift;
  return options;
}

Spectrum SpectrumDerivatives::with_sources(std::shared_ptr<const Sources> sources,
                                           const SpectrumOptions& options) const {
  Spectrum spectrum = centre_;
  spectrum.state_ = std::make_shared<const Spectrum::State>(std::move(sources), options);
  return spectrum;
}

std::shared_ptr<const Sources> SpectrumDerivatives::sources_of(const SpectrumOptions& options,
                                                               Stage changed) {
  check(options);
  const std::shared_ptr<const Sources>& own = centre_.state_->sources;
  if (changed == Stage::epoch && !history_needs_rate(options) && !own->transition.heating) {
    return own;
  }
  if (changed == Stage::bubble || tables_set_bubble(options)) {
    return differentiable(std::make_shared<const Sources>(options));
  }
  if (!settings_.bubble) settings_.bubble.emplace(without(Stage::epoch, options_));
  return differentiable(settings_.bubble->solved_->sources(options));
}

const Derivative& SpectrumDerivatives::slope() {
  const auto shifted = [&](double shift) {
    Values f(f_.begin(), f_.end());
    for (double& one : f) one = std::min(one * std::exp(shift), std::numeric_limits<double>::max());
    return log_spectrum(centre_, f, settings_.band);
  };
  if (!slope_) slope_ = differentiate(shifted, logs_, {short_step, settings_.tolerance});
  if (!slope_) throw ConvergenceError("the spectrum has no finite slope at these frequencies", "f");
  return *slope_;
}

std::optional<Derivative> SpectrumDerivatives::by_redshift(std::string_view name, double unit) {
  const auto factors = [&](double shift) {
    const Redshift redshift =
        resolve_epoch(moved(name, shift * unit), centre_.state_->sources->transition).redshift;
    return Values{std::log(redshift.amplitude), std::log(redshift.hubble_rate)};
  };
  const std::optional<Derivative> change =
      differentiate(factors, factors(0), {short_step, redshift_tolerance});
  if (!change) return {};
  Derivative result = slope();
  result.scale(-change->value[1]);
  for (double& x : result.value) x += change->value[0];
  return result;
}

Derivative SpectrumDerivatives::by_input(std::string_view name) {
  const Input& input = input_named(name);
  const double unit = input.allowed.positive ? value(name) : std::max(value(name), least_unit);
  // The spectrum has a kink or a jump wherever one of these changes.
  const auto regime = [](const Spectrum& spectrum) {
    return std::tuple(spectrum.profile().mode(), spectrum.state_->free.energy_capped(),
                      spectrum.history().expands());
  };
  Obstacles obstacles;
  const auto neighbour = [&](double shift) -> std::optional<Values> {
    try {
      const SpectrumOptions options = moved(name, shift * unit);
      const Spectrum spectrum = with_sources(sources_of(options, input.stage), options);
      if (regime(spectrum) == regime(centre_)) return log_spectrum(spectrum, f_, settings_.band);
      obstacles.towards(shift) = "the spectrum has a kink or a jump, as at the Jouguet speed";
    } catch (const SoundShellError& error) {
      obstacles.towards(shift) = error.what();
    }
    return {};
  };
  Values slack(f_.begin(), f_.end());
  for (double& x : slack) x = slack_at(x * centre_.state_->z_per_hz);
  std::optional<Derivative> result =
      only_redshifts(input, options_)
          ? by_redshift(name, unit)
          : differentiate(neighbour, logs_, {step, settings_.tolerance, slack});
  if (!result) refuse_to_vary(name, value(name), obstacles);
  result->scale(1 / unit);
  return *result;
}

std::vector<Values> Spectrum::log_derivatives(std::span<const double> f,
                                              const std::vector<std::string>& names) const {
  if (is_named(names, "beta_over_h") && is_named(names, "r_star") &&
      options().beta_over_h.has_value() != options().r_star.has_value()) {
    throw InputError(
        "beta_over_h and r_star cannot both be varied, since one follows from the other: name one "
        "of them, or give both to the spectrum",
        options().r_star ? "beta_over_h" : "r_star");
  }
  SpectrumDerivatives derivatives(*this, f, names);
  std::vector<Values> rows;
  for (const std::string& name : names) {
    Derivative row = derivatives.by_input(name);
    row.scale(derivatives.value(name));
    rows.push_back(std::move(row.value));
  }
  return rows;
}

}  // namespace soundshell
