#include "soundshell/simulate.hpp"

#include <nanobind/stl/function.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>

#include "bindings.hpp"
#include "soundshell/paper.hpp"
#include "soundshell/stress.hpp"

namespace soundshell::bindings {
namespace {

using namespace nb::literals;

/// Python's side of a simulation: it hears of each finished run, and Ctrl-C can stop one midway.
std::function<void(int)> reporting_to(std::function<void(int)> finished) {
  return [finished = std::move(finished), reported = 0](int runs) mutable {
    check_signals();
    if (runs > reported) finished(reported = runs);
  };
}

void make_options(SimulateOptions* self, const ProfileOptions& bubble,
                  const HistoryOptions& history, std::string_view shape, std::optional<double> box,
                  std::optional<int> grid, int runs, std::uint64_t seed,
                  std::optional<std::string_view> exclude_inside, int threads) {
  std::optional<Boundary> boundary;
  if (exclude_inside) boundary = parse_boundary(*exclude_inside);
  new (self) SimulateOptions{.vw = bubble.vw,
                             .alpha = bubble.alpha,
                             .cs2_sym = bubble.cs2_sym,
                             .cs2_brk = bubble.cs2_brk,
                             .eos = bubble.eos,
                             .shape = parse_shape(shape),
                             .nucleation = history.nucleation,
                             .box = box,
                             .grid = grid,
                             .runs = runs,
                             .seed = seed,
                             .exclude_inside = boundary,
                             .threads = threads,
                             .rate_curvature = history.rate_curvature,
                             .expansion = history.expansion,
                             .beta_over_h = history.beta_over_h,
                             .r_star = history.r_star,
                             .action = history.action,
                             .g_star = history.g_star};
}

void bind_simulation(nb::module_& m) {
  const auto array = [](std::vector<double> Simulation::* field) {
    return [field](const Simulation& result) { return to_array(result.*field); };
  };
  nb::class_<Simulation>(m, "Simulation")
      .def("k", array(&Simulation::k))
      .def("total", array(&Simulation::total))
      .def("std_error", array(&Simulation::std_error))
      .def("analytic", array(&Simulation::analytic))
      .def("samples", array(&Simulation::samples))
      .def("slice_tau", [](const Simulation& result) { return to_array(result.slice.tau); })
      .def("slice_fronts", [](const Simulation& result) { return result.slice.fronts; })
      .def_prop_ro("slice_pixels", [](const Simulation& result) { return result.slice.pixels; })
      .def_ro("box", &Simulation::box)
      .def_ro("grid", &Simulation::grid);
  nb::class_<SimulateOptions>(m, "SimulateOptions")
      .def("__init__", make_options, "bubble"_a, "history"_a, "shape"_a, "box"_a.none(),
           "grid"_a.none(), "runs"_a, "seed"_a, "exclude_inside"_a.none(), "threads"_a);
  m.def(
      "simulation_seconds",
      [](const InputArray& k, const SimulateOptions& options) {
        return without_gil([&] { return simulation_seconds(as_span(k), options); });
      },
      "k"_a, "options"_a);
  m.def(
      "simulate",
      [](const InputArray& k, SimulateOptions options, std::function<void(int)> finished) {
        options.progress = reporting_to(std::move(finished));
        return without_gil([&] { return simulate(as_span(k), options); });
      },
      "k"_a, "options"_a, "finished"_a);
}

template <class Function>
OutputArray at_each(const InputArray& k, const Function& function) {
  std::vector<double> values;
  values.reserve(k.size());
  for (const double value : as_span(k)) values.push_back(function(value));
  return to_array(std::move(values));
}

std::vector<double> listed(const paper::Peaks& p) {
  return {p.single_amplitude, p.single_k,         p.single_slope, p.first_amplitude,
          p.first_k,          p.second_amplitude, p.second_k,     p.double_slope};
}

void bind_paper(nb::module_& m) {
  m.def("paper_broken_power_law",
        [](const InputArray& k, double n1, double n2, double delta, double k_star, double f_star) {
          return at_each(k, [&](double value) {
            return paper::broken_power_law(value, n1, n2, delta, k_star, f_star);
          });
        });
  m.def("paper_single_shell", [](const InputArray& k) { return at_each(k, paper::single_shell); });
  m.def("paper_double_shell", [](const InputArray& k) { return at_each(k, paper::double_shell); });
  m.def("paper_stress", [](const Profile& profile, const InputArray& xi) {
    const Stress shell = stress(profile, Shape::paper);
    return at_each(xi, [&](double x) {
      return x > shell.edges.front() && x < shell.edges.back() ? shell.tau(x) : 0;
    });
  });
  m.def("paper_single_amplitude", paper::single_amplitude);
  m.def("paper_first_amplitude", paper::first_amplitude);
  m.def("paper_second_amplitude", paper::second_amplitude);
  m.def("paper_single_k", paper::single_k);
  m.def("paper_first_k", paper::first_k);
  m.def("paper_second_k", paper::second_k);
  m.def("paper_alpha_scaling", paper::alpha_scaling, ReleaseGil());
  m.def("paper_refit", [](double vw) { return listed(paper::refit(vw)); });
  m.def("paper_refit_error", [] { return listed(paper::refit_error()); });
}

void bind_simulate(nb::module_& m) {
  bind_simulation(m);
  bind_paper(m);
}

const Binder binder(bind_simulate);

}  // namespace
}  // namespace soundshell::bindings
