#include "soundshell/forecast.hpp"

#include <nanobind/stl/function.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/variant.h>
#include <nanobind/stl/vector.h>

#include "bindings.hpp"
#include "numerics/interrupt.hpp"
#include "soundshell/templates.hpp"

namespace soundshell::bindings {
namespace {

using namespace nb::literals;

/// It returns the values, or the message of an error that marks the end of a parameter's range.
using PythonModel =
    std::function<std::variant<std::string, InputArray>(std::vector<double>, OutputArray)>;
using Named = std::vector<std::pair<std::string, double>>;

Forecast forecast_model(const PythonModel& model, const Named& named,
                        const ForecastOptions& options) {
  const SignalModel signal = [&](std::span<const double> values, std::span<const double> f) {
    const auto found = model({values.begin(), values.end()}, to_array({f.begin(), f.end()}));
    if (const auto* message = std::get_if<std::string>(&found)) throw InputError(*message);
    const std::span<const double> h2omega = as_span(std::get<InputArray>(found));
    return std::vector(h2omega.begin(), h2omega.end());
  };
  std::vector<Parameter> parameters;
  for (const auto& [name, value] : named) parameters.push_back({name, value});
  return forecast(signal, parameters, options);
}

template <class Curve>
Forecast forecast_curve(const Curve& curve, const std::vector<std::string>& vary,
                        const ForecastOptions& options) {
  const InterruptScope on_ctrl_c(check_signals);
  return forecast(curve, vary, options);
}

void bind_forecast(nb::module_& m) {
  nb::class_<ForecastOptions>(m, "ForecastOptions")
      .def(
          "__init__",
          [](ForecastOptions* self, double years, bool foregrounds, bool nuisances, double f_min,
             double f_max, std::map<std::string, double> priors, bool band) {
            new (self) ForecastOptions{years,          foregrounds,       nuisances,
                                       {f_min, f_max}, std::move(priors), band};
          },
          "years"_a, "foregrounds"_a, "nuisances"_a, "f_min"_a, "f_max"_a, "priors"_a,
          "band"_a = false);
  nb::class_<Parameter>(m, "Parameter")
      .def_ro("name", &Parameter::name)
      .def_ro("value", &Parameter::value);
  nb::class_<Forecast>(m, "Forecast")
      .def_ro("parameters", &Forecast::parameters)
      .def_ro("covariance", &Forecast::covariance)
      .def_ro("fisher", &Forecast::fisher)
      .def_ro("degenerate", &Forecast::degenerate)
      .def_ro("snr", &Forecast::snr);
  m.def("forecast_model", forecast_model, "model"_a, "parameters"_a, "options"_a);
  m.def("forecast", forecast_curve<Spectrum>, "spectrum"_a, "vary"_a, "options"_a, ReleaseGil());
  m.def("forecast", forecast_curve<TemplateSpectrum>, "spectrum"_a, "vary"_a, "options"_a,
        ReleaseGil());
}

const Binder binder(bind_forecast);

}  // namespace
}  // namespace soundshell::bindings
