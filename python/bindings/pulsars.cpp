#include "soundshell/pulsars.hpp"

#include <nanobind/stl/pair.h>

#include "observables.hpp"

namespace soundshell::bindings {
namespace {

using namespace nb::literals;

/// Calls `visit` without the GIL for each signal of a flat array, which has one after another.
template <class Visit>
void for_each_row(const PulsarData& data, const InputArray& h2omega, const Visit& visit) {
  const nb::gil_scoped_release released;
  const std::size_t bins = data.f().size();
  for (std::size_t start = 0; start + bins <= h2omega.size(); start += bins) {
    visit(as_span(h2omega).subspan(start, bins));
  }
}

OutputArray log_likelihood(const PulsarData& data, const InputArray& h2omega) {
  std::vector<double> values;
  for_each_row(data, h2omega, [&](auto row) { values.push_back(data.log_likelihood(row)); });
  return to_array(std::move(values));
}

std::pair<OutputArray, OutputArray> smooth(const PulsarData& data, const InputArray& h2omega,
                                           double width) {
  std::vector<double> values;
  std::vector<double> gradients;
  for_each_row(data, h2omega, [&](auto row) {
    const auto [value, gradient] = data.smooth_log_likelihood(row, width);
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
      .def("log_likelihood", log_likelihood, "h2omega"_a)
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
