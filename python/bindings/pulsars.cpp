#include "soundshell/pulsars.hpp"

#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>

#include "observables.hpp"

namespace soundshell::bindings {
namespace {

using namespace nb::literals;

/// Calls `visit` without the GIL for each signal of a flat array, which has one after another.
/// `visit` gets a function that cuts that signal's row out of such an array, unless it is empty.
template <class Visit>
void for_each_row(const PulsarData& data, const InputArray& h2omega, const Visit& visit) {
  constexpr std::size_t rows_between_checks = 256;
  const nb::gil_scoped_release released;
  const std::size_t bins = data.f().size();
  for (std::size_t row = 0; row < h2omega.size() / bins; ++row) {
    if ((row + 1) % rows_between_checks == 0) check_signals();
    visit([&](const InputArray& array) {
      return as_span(array).subspan(array.size() ? row * bins : 0, array.size() ? bins : 0);
    });
  }
}

/// ln L and the binaries' amplitude for each signal. The edges are empty, or as long as `h2omega`.
std::pair<OutputArray, OutputArray> fit(const PulsarData& data, const InputArray& h2omega,
                                        const InputArray& low, const InputArray& high,
                                        std::optional<double> amplitude, double gamma,
                                        std::optional<double> width) {
  const PulsarLikelihood likelihood(data, {amplitude, gamma, width});
  std::vector<double> values;
  std::vector<double> amplitudes;
  for_each_row(data, h2omega, [&](const auto& row) {
    const PulsarFit found = likelihood(row(h2omega), row(low), row(high));
    values.push_back(found.log_likelihood);
    amplitudes.push_back(found.binary_amplitude);
  });
  return {to_array(std::move(values)), to_array(std::move(amplitudes))};
}

std::pair<OutputArray, OutputArray> smooth(const PulsarData& data, const InputArray& h2omega,
                                           double width) {
  std::vector<double> values;
  std::vector<double> gradients;
  for_each_row(data, h2omega, [&](const auto& row) {
    const auto [value, gradient] = data.smooth_log_likelihood(row(h2omega), width);
    values.push_back(value);
    gradients.insert(gradients.end(), gradient.begin(), gradient.end());
  });
  return {to_array(std::move(values)), to_array(std::move(gradients))};
}

void bind_pulsars(nb::module_& m) {
  nb::class_<PulsarData>(m, "PulsarData")
      .def(
          "__init__",
          [](PulsarData* self, const InputArray& f, const InputArray& grid,
             const InputArray& ln_density, int bins) {
            new (self) PulsarData(as_span(f), as_span(grid), as_span(ln_density), bins);
          },
          "f"_a, "grid"_a, "ln_density"_a, "bins"_a)
      .def("h2omega", &PulsarData::h2omega, "bin"_a, "log10_rho"_a)
      .def("quantile", &PulsarData::quantile, "bin"_a, "fraction"_a)
      .def("fit", fit, "h2omega"_a, "low"_a, "high"_a, "amplitude"_a.none(), "gamma"_a,
           "width"_a.none())
      .def("smooth", smooth, "h2omega"_a, "width"_a);
  m.attr("binary_amplitude") = binary_amplitude;
  m.def(
      "strain_power_law",
      [](const InputArray& f, double amplitude, double gamma) {
        return at_each(f, [=](double one) { return strain_power_law(one, amplitude, gamma); });
      },
      "f"_a, "amplitude"_a, "gamma"_a);
}

const Binder binder(bind_pulsars);

}  // namespace
}  // namespace soundshell::bindings
