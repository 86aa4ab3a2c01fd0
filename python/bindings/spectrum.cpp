#include "soundshell/spectrum.hpp"

#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>

#include "numerics/interrupt.hpp"
#include "observables.hpp"
#include "observatories/quick_snr.hpp"
#include "soundshell/templates.hpp"
#include "spectrum/state.hpp"

namespace soundshell::bindings {
namespace {

using namespace nb::literals;

template <double SpectrumPoint::* field>
OutputArray part(const Spectrum& spectrum, const InputArray& f) {
  return to_array(without_gil([&] {
    std::vector<double> values(f.size());
    std::array<SpectrumPoint, 256> points;
    for (std::size_t done = 0; done < values.size(); done += points.size()) {
      const std::size_t count = std::min(points.size(), values.size() - done);
      spectrum.read(as_span(f).subspan(done, count), points.data());
      for (std::size_t i = 0; i < count; ++i) values[done + i] = points[i].*field;
    }
    return values;
  }));
}

template <double (Spectrum::*source)(double) const>
OutputArray template_part(const Spectrum& spectrum, const InputArray& f) {
  return at_each(f, [&](double one) { return (spectrum.*source)(one); });
}

std::pair<OutputArray, OutputArray> band(const Spectrum& spectrum, const InputArray& f) {
  BandEdges edges = without_gil([&] { return band_edges(spectrum, as_span(f)); });
  return {to_array(std::move(edges.low)), to_array(std::move(edges.high))};
}

OutputArray log_derivatives(const Spectrum& spectrum, const InputArray& f,
                            const std::vector<std::string>& names) {
  return to_array(without_gil([&] {
    const InterruptScope on_ctrl_c(check_signals);
    std::vector<double> flat;
    for (const std::vector<double>& row : spectrum.log_derivatives(as_span(f), names)) {
      flat.insert(flat.end(), row.begin(), row.end());
    }
    return flat;
  }));
}

std::pair<double, double> snr_range(const Spectrum& spectrum, const Detector& detector,
                                    const SnrOptions& options) {
  const auto [low, high] = spectrum.snr_range(detector, options);
  return {low, high};
}

std::vector<ModelWarning> warnings_of_snr(const Spectrum& spectrum, const Detector& detector,
                                          const SnrOptions& options, double snr) {
  return snr_warnings(spectrum, detector, *kept_rule(detector, options), snr);
}

std::pair<double, double> rates(const SpectrumOptions& options) {
  const auto [beta_over_h, r_star] = resolve_rates(options);
  return {beta_over_h, r_star};
}

void bind_one_spectrum(nb::module_& m) {
  nb::class_<Bubble>(m, "Bubble")
      .def(nb::init<const SpectrumOptions&>(), "options"_a, ReleaseGil())
      .def_prop_ro("profile", &Bubble::profile, nb::rv_policy::copy);
  nb::class_<ModelWarning>(m, "ModelWarning")
      .def_ro("code", &ModelWarning::code)
      .def_ro("message", &ModelWarning::message);
  nb::class_<Spectrum>(m, "Spectrum")
      .def(nb::init<const SpectrumOptions&>(), "options"_a, ReleaseGil())
      .def(nb::init<const Bubble&, const SpectrumOptions&>(), "bubble"_a, "options"_a, ReleaseGil())
      .def("total", part<&SpectrumPoint::total>, "f"_a)
      .def("forced", part<&SpectrumPoint::forced>, "f"_a)
      .def("free", part<&SpectrumPoint::free>, "f"_a)
      .def("rel_error", part<&SpectrumPoint::rel_error>, "f"_a)
      .def("snr", &Spectrum::snr, "detector"_a, "options"_a, ReleaseGil())
      .def("turbulence", template_part<&Spectrum::turbulence>, "f"_a)
      .def("walls", template_part<&Spectrum::walls>, "f"_a)
      .def("band", band, "f"_a)
      .def("log_derivatives", log_derivatives, "f"_a, "names"_a)
      .def("snr_range", snr_range, "detector"_a, "options"_a, ReleaseGil())
      .def("warnings", &Spectrum::warnings, ReleaseGil())
      .def("snr_warnings", warnings_of_snr, "detector"_a, "options"_a, "snr"_a, ReleaseGil())
      .def_prop_ro("simulated_band",
                   [](const Spectrum& s) {
                     const auto [f_min, f_max] = s.simulated_band();
                     return std::pair(f_min, f_max);
                   })
      .def_prop_ro("rho", [](const Spectrum& s) { return s.history().rho(); })
      .def_prop_ro("percolation", [](const Spectrum& s) { return s.history().percolation(); })
      .def_prop_ro("enlargement", &Spectrum::enlargement)
      .def_prop_ro("assumes_psi", &Spectrum::assumes_psi)
      .def_prop_ro("expands", [](const Spectrum& self) { return self.history().expands(); })
      .def_prop_ro("has_band", &Spectrum::has_band)
      .def_prop_ro("f_peak", &Spectrum::f_peak)
      .def_prop_ro("h2omega_peak", &Spectrum::h2omega_peak)
      .def_prop_ro("forced_share", &Spectrum::forced_share)
      .def_prop_ro("profile", &Spectrum::profile, nb::rv_policy::copy)
      .def_prop_ro("beta_over_h", &Spectrum::beta_over_h)
      .def_prop_ro("r_star", &Spectrum::r_star)
      .def_prop_ro("r_percolation", &Spectrum::r_percolation)
      .def_prop_ro("alpha", &Spectrum::alpha)
      .def_prop_ro("gain", [](const Spectrum& s) { return s.history().background().gain(); })
      .def_prop_ro("t_star", &Spectrum::t_star)
      .def_prop_ro("g_star", &Spectrum::g_star)
      .def_prop_ro("g_s", &Spectrum::g_s)
      .def_prop_ro("lifetime", &Spectrum::lifetime);
  m.def("rates", rates, "options"_a, ReleaseGil());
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
      .def_prop_ro("note", [](const TemplateSpectrum& t) { return std::string_view(t.note()); })
      .def_prop_ro("kappa", &TemplateSpectrum::kappa)
      .def_prop_ro("f_peak", &TemplateSpectrum::f_peak)
      .def_prop_ro("h2omega_peak", &TemplateSpectrum::h2omega_peak);
  m.def("template_names",
        [] { return std::vector(template_names().begin(), template_names().end()); });
}

void bind_spectrum(nb::module_& m) {
  bind_one_spectrum(m);
  bind_templates(m);
}

const Binder binder(bind_spectrum);

}  // namespace
}  // namespace soundshell::bindings
