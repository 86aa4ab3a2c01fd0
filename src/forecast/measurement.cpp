#include "forecast/measurement.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

#include "forecast/fisher.hpp"
#include "inputs/checks.hpp"
#include "numerics/length.hpp"
#include "observatories/lisa.hpp"
#include "observatories/noise.hpp"
#include "observatories/settled.hpp"
#include "soundshell/errors.hpp"

namespace soundshell {
namespace {

constexpr std::array<const char*, 4> level_names{"a_acc", "a_oms", "a_gal", "a_ext"};
constexpr const char* band_name = "band";
constexpr double channels = 2;

using Values = std::vector<double>;

void check(const ForecastOptions& options) {
  const Band seen = Detector("lisa").band({.years = options.years});
  require_between("f_min", options.band.f_min, seen.f_min, seen.f_max);
  require_between("f_max", options.band.f_max, seen.f_min, seen.f_max);
  if (options.band.f_max < options.band.f_min * (1 + 1e-6)) {
    refuse("f_max", number_text(options.band.f_max),
           "above f_min = " + number_text(options.band.f_min));
  }
}

void check(const std::vector<Parameter>& parameters, const ForecastOptions& options) {
  std::vector<std::string_view> names;
  for (const auto& [name, value] : parameters) {
    if (std::find(names.begin(), names.end(), name) != names.end()) {
      throw InputError("two parameters are named " + name + ": vary each once");
    }
    if (!std::isfinite(value)) refuse(name, number_text(value), "finite");
    names.emplace_back(name);
  }
  for (const auto& [name, sigma] : options.priors) {
    require_one_of("the name of a prior", name, names);
    require_between("the prior on " + name, sigma, 1e-100, 1e100);
  }
}

/// Each prior is one more datum, to which only its parameter responds.
void add_priors(const std::vector<Parameter>& parameters, const ForecastOptions& options,
                std::vector<Derivative>& responses) {
  std::map<std::string, double> priors = options.priors;
  if (options.model_band) priors.try_emplace(band_name, 1);
  for (const auto& [name, sigma] : priors) {
    for (std::size_t a = 0; a < parameters.size(); ++a) {
      responses[a].value.push_back(parameters[a].name == name ? 1 / sigma : 0);
      responses[a].error.push_back(0);
    }
  }
}

}  // namespace

Measurement::Measurement(std::vector<Parameter> parameters, ForecastOptions options)
    : parameters_(std::move(parameters)), options_(std::move(options)) {
  check(options_);
  if (parameters_.empty()) throw InputError("vary is empty: name one or more parameters");
  if (options_.model_band) parameters_.push_back({band_name, 0});
  const std::size_t noises = options_.foregrounds ? 4 : 2;
  levels_.resize(options_.nuisances ? noises : 0);
  for (std::size_t k = 0; k < levels_.size(); ++k) parameters_.push_back({level_names.at(k), 1});
  check(parameters_, options_);

  auto [f, dln_f] = log_rule(options_.band, narrow_panel);
  for (std::size_t i = 0; i < f.size(); ++i) {
    const std::array<double, 4> parts = lisa_noises(f[i], options_.years);
    noise_.push_back(std::accumulate(parts.begin(), parts.begin() + static_cast<int>(noises), 0.0));
    root_modes_.push_back(
        std::sqrt(channels * options_.years * seconds_per_year * f[i] * dln_f[i]));
    for (std::size_t k = 0; k < levels_.size(); ++k) levels_[k].push_back(parts.at(k));
  }
  f_ = std::move(f);
}

Forecast Measurement::forecast(const Values& signal, std::vector<Derivative> derivatives) const {
  for (const Values& level : levels_) derivatives.push_back({level, Values(f_.size())});
  Values over_noise(f_.size());
  Values weight(f_.size());
  for (std::size_t i = 0; i < f_.size(); ++i) {
    over_noise[i] = root_modes_[i] * signal[i] / noise_[i];
    weight[i] = root_modes_[i] / (signal[i] + noise_[i]);
  }
  for (Derivative& response : derivatives) response.scale(weight);
  add_priors(parameters_, options_, derivatives);
  Forecast result = invert(parameters_, std::move(derivatives));
  result.snr = length(over_noise);
  return result;
}

}  // namespace soundshell
