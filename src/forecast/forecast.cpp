// The derivatives of each kind of signal, for a Measurement.
#include "soundshell/forecast.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>
#include <utility>

#include "forecast/measurement.hpp"
#include "inputs/checks.hpp"
#include "observatories/settled.hpp"
#include "soundshell/templates.hpp"
#include "spectrum/derivatives.hpp"
#include "spectrum/state.hpp"
#include "spectrum/variables.hpp"

namespace soundshell {
namespace {

using Values = std::vector<double>;

// Parameters are often nearly degenerate, so a forecast needs more accuracy than a sampler.
constexpr double differentiable_rtol = 1e-4;
constexpr double spectrum_tolerance = 1e-4;
constexpr double model_tolerance = 1e-5;

/// The inputs that a forecast varies. A parameter is an input x, or ln x or log10 x.
struct Variables {
  template <class Curve>
  Variables(const Curve& spectrum, const std::vector<std::string>& vary) {
    for (const std::string& name : vary) {
      if (name.starts_with("log_")) {
        throw InputError(name + " does not say which logarithm: use the prefix ln_ or log10_",
                         "vary");
      }
      const bool natural = name.starts_with("ln_");
      const bool decimal = name.starts_with("log10_");
      const std::string input = natural || decimal ? name.substr(name.find('_') + 1) : name;
      if (is_named(inputs, input)) throw InputError(input + " is named twice: vary it once", input);
      inputs.push_back(input);
      ln_base.push_back(natural ? 1 : decimal ? std::numbers::ln10 : 0);
    }
    options =
        with_variables(spectrum.options(), {spectrum.beta_over_h(), spectrum.r_star()}, inputs);
    options.rtol = std::min(options.rtol, differentiable_rtol);
    for (std::size_t a = 0; a < vary.size(); ++a) {
      const double x = variable(options, inputs[a]);
      if (ln_base[a] > 0 && x == 0) {
        throw InputError(inputs[a] + " is 0, and has no logarithm: vary it itself", inputs[a]);
      }
      values.push_back(x);
      parameters.push_back({vary[a], ln_base[a] > 0 ? std::log(x) / ln_base[a] : x});
    }
  }

  /// The derivative of an input by its parameter.
  double jacobian(std::size_t a) const { return ln_base[a] > 0 ? values[a] * ln_base[a] : 1; }

  SpectrumOptions options;
  std::vector<std::string> inputs;
  Values values;
  Values ln_base;  ///< of the parameter's logarithm, or 0 if it is the input itself
  std::vector<Parameter> parameters;
};

/// The signal of any model, and its derivatives.
class ModelDerivatives {
 public:
  ModelDerivatives(SignalModel model, Values values, const Measurement& measurement)
      : model_(std::move(model)),
        values_(std::move(values)),
        f_(measurement.f()),
        signal_(signal_at(values_)),
        scale_(measurement.noise()) {
    double share = 1e-100;
    for (std::size_t i = 0; i < scale_.size(); ++i) {
      scale_[i] += signal_[i];
      share = std::max(share, signal_[i] / scale_[i]);
    }
    for (double& x : scale_) x *= share;
  }

  const Values& signal() const { return signal_; }

  Derivative by_parameter(std::size_t index, const std::string& name) const {
    constexpr double step = 4e-3;  // It is long because a caller's model may be noisy.
    const double unit = values_[index] == 0 ? 1 : std::abs(values_[index]);
    Obstacles obstacles;
    const auto moved = [&](double shift) -> std::optional<Values> {
      Values values = values_;
      values[index] += shift * unit;
      try {
        return scaled(signal_at(values));
      } catch (const SoundShellError& error) {
        obstacles.towards(shift) = error.what();
        return {};
      }
    };
    std::optional<Derivative> result =
        differentiate(moved, scaled(signal_), {step, model_tolerance});
    if (!result) refuse_to_vary(name, values_[index], obstacles);
    result->scale(scale_);
    result->scale(1 / unit);
    return *result;
  }

 private:
  Values signal_at(const Values& values) const {
    Values h2omega = model_(values, f_);
    require_signal(h2omega, f_);
    return h2omega;
  }

  Values scaled(Values signal) const {
    for (std::size_t i = 0; i < signal.size(); ++i) signal[i] /= scale_[i];
    return signal;
  }

  SignalModel model_;
  Values values_;
  const Values& f_;
  Values signal_;
  /// The tolerance is relative to the signal plus the noise, times the signal's largest share of
  /// it.
  Values scale_;
};

void refuse_band(const ForecastOptions& options) {
  if (!options.model_band) return;
  throw InputError("only the calibrated model has an error band: use model = 'calibrated'", "band");
}

}  // namespace

Forecast forecast(const SignalModel& model, const std::vector<Parameter>& parameters,
                  const ForecastOptions& options) {
  refuse_band(options);
  const Measurement measurement(parameters, options);
  Values values(parameters.size());
  std::ranges::transform(parameters, values.begin(), &Parameter::value);
  const ModelDerivatives of_model(model, values, measurement);
  std::vector<Derivative> derivatives(parameters.size());
  for (std::size_t a = 0; a < parameters.size(); ++a) {
    derivatives[a] = of_model.by_parameter(a, parameters[a].name);
  }
  return measurement.forecast(of_model.signal(), std::move(derivatives));
}

Forecast forecast(const Spectrum& spectrum, const std::vector<std::string>& vary,
                  const ForecastOptions& options) {
  if (!spectrum.has_band()) refuse_band(options);
  const Variables variables(spectrum, vary);
  const Measurement measurement(variables.parameters, options);
  const Values& f = measurement.f();
  const Spectrum precise(variables.options);
  SpectrumDerivatives of_spectrum(precise, f, variables.inputs, {.tolerance = spectrum_tolerance});
  std::vector<Derivative> derivatives(vary.size());
  for (std::size_t a = 0; a < vary.size(); ++a) {
    derivatives[a] = of_spectrum.by_input(variables.inputs[a]);
    derivatives[a].scale(variables.jacobian(a));
  }
  if (options.model_band) derivatives.push_back({band_derivative(precise, f), Values(f.size())});
  const Values signal = totals_of(precise)(f);
  for (Derivative& derivative : derivatives) derivative.scale(signal);
  return measurement.forecast(signal, std::move(derivatives));
}

Forecast forecast(const TemplateSpectrum& spectrum, const std::vector<std::string>& vary,
                  const ForecastOptions& options) {
  refuse_band(options);
  const Variables variables(spectrum, vary);
  const Measurement measurement(variables.parameters, options);
  const auto model = [&](std::span<const double> values, std::span<const double> f) {
    SpectrumOptions moved = variables.options;
    for (std::size_t a = 0; a < vary.size(); ++a) variable(moved, variables.inputs[a]) = values[a];
    const Signal signal = spectrum.with(moved);
    return in_batches(signal)(f);
  };
  const ModelDerivatives of_model(model, variables.values, measurement);
  std::vector<Derivative> derivatives(vary.size());
  for (std::size_t a = 0; a < vary.size(); ++a) {
    derivatives[a] = of_model.by_parameter(a, variables.inputs[a]);
    derivatives[a].scale(variables.jacobian(a));
  }
  return measurement.forecast(of_model.signal(), std::move(derivatives));
}

}  // namespace soundshell
