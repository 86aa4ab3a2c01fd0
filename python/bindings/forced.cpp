#include "soundshell/forced.hpp"

#include <nanobind/stl/string_view.h>
#include <nanobind/stl/tuple.h>

#include <tuple>

#include "bindings.hpp"

namespace soundshell::bindings {
namespace {

using namespace nb::literals;

std::tuple<OutputArray, OutputArray, OutputArray, OutputArray> sample(const InputArray& k,
                                                                      const Stress& stress,
                                                                      const History& history,
                                                                      double rtol) {
  Forced values =
      without_gil([&] { return ForcedSpectrum(stress, history, rtol).sample(as_span(k)); });
  return {to_array(std::move(values.single_shell)), to_array(std::move(values.double_shell)),
          to_array(std::move(values.total)), to_array(std::move(values.rel_error))};
}

void bind_forced(nb::module_& m) {
  nb::class_<Stress>(m, "Stress").def_prop_ro("xi_front", [](const Stress& self) {
    return self.edges.back();
  });
  m.def(
      "solved_stress",
      [](const Profile& profile, std::string_view shape) {
        return stress(profile, parse_shape(shape));
      },
      "profile"_a, "shape"_a);
  m.def(
      "sampled_stress",
      [](const InputArray& xi, const InputArray& v, const InputArray& w) {
        return stress(as_span(xi), as_span(v), as_span(w));
      },
      "xi"_a, "v"_a, "w"_a);
  m.def("forced", sample, "k"_a, "stress"_a, "history"_a, "rtol"_a);
}

const Binder binder(bind_forced);

}  // namespace
}  // namespace soundshell::bindings
