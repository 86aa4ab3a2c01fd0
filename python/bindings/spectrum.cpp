#include "soundshell/spectrum.hpp"

#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>

#include <chrono>
#include <map>
#include <string>

#include "observables.hpp"
#include "soundshell/spectra.hpp"
#include "soundshell/templates.hpp"

namespace soundshell::bindings {
namespace {

using namespace nb::literals;

template <auto field>
void set(SpectrumOptions& options, double value) {
  options.*field = value;
}

/// Sets a numeric input by name.
auto setter(std::string_view name) {
  using Options = SpectrumOptions;
  static const std::map<std::string_view, void (*)(Options&, double)> setters{
      {"vw", set<&Options::vw>},
      {"alpha", set<&Options::alpha>},
      {"beta_over_h", set<&Options::beta_over_h>},
      {"t_star", set<&Options::t_star>},
      {"r_star", set<&Options::r_star>},
      {"g_star", set<&Options::g_star>},
      {"g_s", set<&Options::g_s>},
      {"dilution", set<&Options::dilution>},
      {"cs2_sym", set<&Options::cs2_sym>},
      {"cs2_brk", set<&Options::cs2_brk>},
      {"lifetime", set<&Options::lifetime>},
      {"rtol", set<&Options::rtol>}};
  return setters.at(name);
}

void make_options(SpectrumOptions* self, const ProfileOptions& bubble,
                  const std::map<std::string, double>& numbers, bool reheat, std::string_view shape,
                  std::string_view kernel, std::string_view nucleation) {
  SpectrumOptions options{.vw = bubble.vw,
                          .alpha = bubble.alpha,
                          .reheat = reheat,
                          .cs2_sym = bubble.cs2_sym,
                          .cs2_brk = bubble.cs2_brk,
                          .eos = bubble.eos,
                          .shape = parse_shape(shape),
                          .kernel = parse_kernel(kernel),
                          .nucleation = parse_nucleation(nucleation)};
  for (const auto& [name, value] : numbers) setter(name)(options, value);
  new (self) SpectrumOptions(std::move(options));
}

template <double SpectrumPoint::* field>
OutputArray part(const Spectrum& spectrum, const InputArray& f) {
  return at_each(f, [&](double one) { return spectrum.at(one).*field; });
}

void bind_one_spectrum(nb::module_& m) {
  nb::class_<SpectrumOptions>(m, "SpectrumOptions")
      .def("__init__", make_options, "bubble"_a, "numbers"_a, "reheat"_a, "shape"_a, "kernel"_a,
           "nucleation"_a);
  nb::class_<ModelWarning>(m, "ModelWarning")
      .def_ro("code", &ModelWarning::code)
      .def_ro("message", &ModelWarning::message);
  nb::class_<Spectrum>(m, "Spectrum")
      .def(nb::init<const SpectrumOptions&>(), "options"_a, ReleaseGil())
      .def("total", part<&SpectrumPoint::total>, "f"_a)
      .def("forced", part<&SpectrumPoint::forced>, "f"_a)
      .def("free", part<&SpectrumPoint::free>, "f"_a)
      .def("rel_error", part<&SpectrumPoint::rel_error>, "f"_a)
      .def("snr", &Spectrum::snr, "detector"_a, "options"_a, ReleaseGil())
      .def("warnings", &Spectrum::warnings)
      .def_prop_ro("f_peak", &Spectrum::f_peak)
      .def_prop_ro("h2omega_peak", &Spectrum::h2omega_peak)
      .def_prop_ro("forced_share", &Spectrum::forced_share)
      .def_prop_ro("profile", &Spectrum::profile, nb::rv_policy::copy)
      .def_prop_ro("beta_over_h", &Spectrum::beta_over_h)
      .def_prop_ro("r_star", &Spectrum::r_star)
      .def_prop_ro("t_star", &Spectrum::t_star)
      .def_prop_ro("g_star", &Spectrum::g_star)
      .def_prop_ro("g_s", &Spectrum::g_s)
      .def_prop_ro("lifetime", &Spectrum::lifetime);
  m.def(
      "degrees_of_freedom",
      [](double t_star) {
        const DegreesOfFreedom g = degrees_of_freedom(t_star);
        return std::pair(g.g_star, g.g_s);
      },
      "t_star"_a);
}

void bind_templates(nb::module_& m) {
  nb::class_<TemplateSpectrum>(m, "TemplateSpectrum")
      .def(nb::init<std::string_view, const SpectrumOptions&, std::optional<double>>(), "name"_a,
           "options"_a, "kappa"_a.none(), ReleaseGil())
      .def(
          "total", [](const TemplateSpectrum& t, const InputArray& f) { return at_each(f, t); },
          "f"_a)
      .def("snr", &TemplateSpectrum::snr, "detector"_a, "options"_a, ReleaseGil())
      .def_prop_ro("name", &TemplateSpectrum::name)
      .def_prop_ro("kappa", &TemplateSpectrum::kappa)
      .def_prop_ro("f_peak", &TemplateSpectrum::f_peak)
      .def_prop_ro("h2omega_peak", &TemplateSpectrum::h2omega_peak);
  m.def("template_names",
        [] { return std::vector(template_names().begin(), template_names().end()); });
}

/// Looks for Ctrl-C now and then. Taking the GIL after every point would stall behind other
/// threads.
auto interrupter() {
  using Clock = std::chrono::steady_clock;
  return [last = Clock::now()](std::size_t /*done*/) mutable {
    if (Clock::now() - last < std::chrono::milliseconds(100)) return;
    check_signals();
    last = Clock::now();
  };
}

using Columns = nb::typed<nb::dict, nb::str, nb::any>;

/// The outcomes as lists of text and flat arrays of numbers, with zeros for the failed points.
Columns as_columns(const std::vector<SpectrumOutcome>& outcomes, const SpectraOptions& options) {
  const std::vector<double> zeros(options.f.size());
  const SpectrumSummary failed{
      {}, 0, 0, 0, 0, 0, {}, std::vector<double>(options.detectors.size()), zeros, zeros};
  std::map<std::string_view, std::vector<double>> numbers;
  const auto append = [&](std::string_view name, std::span<const double> values) {
    std::vector<double>& column = numbers[name];
    column.insert(column.end(), values.begin(), values.end());
  };
  nb::list status, message, mode, warnings;
  for (const SpectrumOutcome& outcome : outcomes) {
    const SpectrumSummary& s = outcome.summary ? *outcome.summary : failed;
    status.append(to_string(outcome.status));
    message.append(outcome.message);
    mode.append(outcome.summary ? to_string(s.mode) : "");
    nb::list codes;
    for (const ModelWarning& warning : s.warnings) codes.append(warning.code);
    warnings.append(nb::tuple(codes));
    append("scalars", std::array{s.kappa, s.r_star, s.f_peak, s.h2omega_peak, s.forced_share});
    append("snr", s.snr);
    append("h2omega", s.h2omega);
    append("rel_error", s.rel_error);
  }
  Columns columns;
  columns["status"] = status;
  columns["message"] = message;
  columns["mode"] = mode;
  columns["warnings"] = warnings;
  for (const char* name : {"scalars", "snr", "h2omega", "rel_error"}) {
    columns[name] = to_array(std::move(numbers[name]));
  }
  return columns;
}

/// `columns` replace inputs of `base`, point by point. They have one length.
Columns run_batch(const SpectrumOptions& base, const std::map<std::string, InputArray>& columns,
                  const InputArray& f, std::vector<Detector> detectors, const SnrOptions& snr,
                  int threads) {
  const SpectraOptions options{
      {f.data(), f.data() + f.size()}, std::move(detectors), snr, threads, interrupter()};
  const auto compute = [&] {
    std::vector<SpectrumOptions> points(columns.at("vw").size(), base);
    for (const auto& [name, values] : columns) {
      const auto set_input = setter(name);
      for (std::size_t i = 0; i < values.size(); ++i) set_input(points.at(i), values.data()[i]);
    }
    return spectra(points, options);
  };
  return as_columns(without_gil(compute), options);
}

void bind_spectrum(nb::module_& m) {
  bind_one_spectrum(m);
  bind_templates(m);
  m.def("spectra", run_batch, "base"_a, "columns"_a, "f"_a, "detectors"_a, "snr"_a, "threads"_a);
}

const Binder binder(bind_spectrum);

}  // namespace
}  // namespace soundshell::bindings
