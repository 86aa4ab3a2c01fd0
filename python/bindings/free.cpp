#include "soundshell/free.hpp"

#include <nanobind/stl/optional.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/tuple.h>

#include <tuple>

#include "bindings.hpp"

namespace soundshell::bindings {
namespace {

using namespace nb::literals;

std::tuple<OutputArray, OutputArray, OutputArray> sample(const FreeSpectrum& spectrum,
                                                         const InputArray& z) {
  Free values = without_gil([&] { return spectrum.sample(as_span(z)); });
  return {to_array(std::move(values.omega)), to_array(std::move(values.velocity)),
          to_array(std::move(values.rel_error))};
}

void bind_free(nb::module_& m) {
  nb::class_<FreeSpectrum>(m, "FreeSpectrum")
      .def(
          "__init__",
          [](FreeSpectrum* self, const Profile& profile, double r_star,
             std::optional<double> lifetime, std::string_view kernel, std::string_view nucleation,
             double rtol) {
            new (self) FreeSpectrum(profile, {r_star, lifetime, parse_kernel(kernel),
                                              parse_nucleation(nucleation), rtol});
          },
          "profile"_a, "r_star"_a, "lifetime"_a.none(), "kernel"_a, "nucleation"_a, "rtol"_a,
          ReleaseGil())
      .def("sample", sample, "z"_a)
      .def_prop_ro("lifetime", &FreeSpectrum::lifetime)
      .def_prop_ro("rms_velocity", &FreeSpectrum::rms_velocity)
      .def_prop_ro("energy_capped", &FreeSpectrum::energy_capped);
}

const Binder binder(bind_free);

}  // namespace
}  // namespace soundshell::bindings
