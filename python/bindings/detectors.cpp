#include "soundshell/detectors.hpp"

#include <nanobind/stl/function.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>

#include "observables.hpp"
#include "observatories/settled_snr.hpp"

namespace soundshell::bindings {
namespace {

using namespace nb::literals;

/// The SNR of a Python function, which is called with all of a rule's frequencies at once.
double snr_of_function(const std::function<InputArray(OutputArray)>& signal,
                       const Detector& detector, const SnrOptions& options) {
  const auto apply = [&](const SnrRule& rule) {
    const nb::gil_scoped_acquire acquired;
    return rule.snr(as_span(signal(to_array(rule.f))));
  };
  return settled_snr(apply, detector, options);
}

void bind_detectors(nb::module_& m) {
  nb::class_<SnrOptions>(m, "SnrOptions")
      .def(
          "__init__",
          [](SnrOptions* self, double years, std::string_view convention, bool foregrounds) {
            new (self) SnrOptions{years, parse_convention(convention), foregrounds};
          },
          "years"_a, "convention"_a, "foregrounds"_a);

  nb::class_<Detector>(m, "Detector")
      .def(nb::init<std::string_view>(), "name"_a)
      .def(
          "__init__",
          [](Detector* self, std::string name, const InputArray& f, const InputArray& noise,
             std::string_view quantity) {
            const nb::gil_scoped_release released;
            new (self) Detector(std::move(name), as_span(f), as_span(noise),
                                parse_noise_quantity(quantity));
          },
          "name"_a, "f"_a, "noise"_a, "quantity"_a)
      .def_prop_ro("name", &Detector::name)
      .def_prop_ro("f_min", &Detector::f_min)
      .def_prop_ro("f_max", &Detector::f_max)
      .def(
          "convention",
          [](const Detector& detector, std::string_view asked) {
            return detector.convention(parse_convention(asked));
          },
          "asked"_a)
      .def(
          "noise",
          [](const Detector& detector, const InputArray& f, const SnrOptions& options) {
            return at_each(f, [&](double one) { return detector.noise(one, options); });
          },
          "f"_a, "options"_a)
      .def(
          "sensitivity",
          [](const Detector& detector, const InputArray& f, double snr, const SnrOptions& options) {
            return to_array(
                without_gil([&] { return detector.sensitivity(as_span(f), snr, options); }));
          },
          "f"_a, "snr"_a, "options"_a);

  m.def("detector_names",
        [] { return std::vector(detector_names().begin(), detector_names().end()); });
  m.def("snr", snr_of_function, "signal"_a, "detector"_a, "options"_a, ReleaseGil());
}

const Binder binder(bind_detectors);

}  // namespace
}  // namespace soundshell::bindings
