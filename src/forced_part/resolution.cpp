#include "forced_part/resolution.hpp"

#include <array>
#include <cmath>

namespace soundshell::forced_part {
namespace {

// clang-format off
constexpr std::array<Resolution, levels> exponential{{
    {.shell_tolerance = 3e-4, .shell_order = 8, .depth_order = 8, .front_depth = 3,
     .gap_order = 8, .gap_ratio = 6.5, .cross_ratio = 1.6, .step = 0.265, .filter_width = 1.35,
     .smallest_phase = 0.14, .fade = 18, .least_error = 4e-4},
    {.shell_tolerance = 6e-5, .shell_order = 8, .depth_order = 9, .front_depth = 1.5,
     .gap_order = 10, .gap_ratio = 8, .cross_ratio = 1.6, .step = 0.22, .filter_width = 1.45,
     .smallest_phase = 0.08, .fade = 23, .least_error = 3e-5},
    {.shell_tolerance = 6e-6, .shell_order = 10, .depth_order = 11, .front_depth = 0.6,
     .gap_order = 12, .gap_ratio = 8, .cross_ratio = 1.6, .step = 0.19, .filter_width = 1.6,
     .smallest_phase = 0.05, .fade = 28, .least_error = 2e-6},
    {.shell_tolerance = 5e-7, .shell_order = 12, .depth_order = 14, .front_depth = 0.25,
     .gap_order = 15, .gap_ratio = 8, .cross_ratio = 2, .step = 0.16, .filter_width = 1.8,
     .smallest_phase = 0.03, .fade = 35, .least_error = 5e-8},
    {.shell_tolerance = 6e-8, .shell_order = 14, .depth_order = 17, .front_depth = 0.12,
     .gap_order = 18, .gap_ratio = 6, .cross_ratio = 2, .step = 0.135, .filter_width = 2.1,
     .smallest_phase = 0.015, .fade = 44, .least_error = 2e-8},
}};

// In other histories the unreached fraction can fall as e^(-t^3) or faster, which takes finer steps.
constexpr std::array<Resolution, levels> any_history{{
    {.shell_tolerance = 3e-4, .shell_order = 8, .depth_order = 8, .front_depth = 3,
     .gap_order = 8, .gap_ratio = 1.8, .cross_ratio = 1.35, .step = 0.15, .filter_width = 1.9,
     .smallest_phase = 0.14, .fade = 20, .least_error = 7e-4, .ages = 2, .burst_ages = 2},
    {.shell_tolerance = 6e-5, .shell_order = 8, .depth_order = 9, .front_depth = 1.5,
     .gap_order = 12, .gap_ratio = 2.3, .cross_ratio = 1.5, .step = 0.125, .filter_width = 2,
     .smallest_phase = 0.08, .fade = 24, .least_error = 5e-5, .ages = 2, .burst_ages = 3},
    {.shell_tolerance = 6e-6, .shell_order = 10, .depth_order = 11, .front_depth = 0.6,
     .gap_order = 13, .gap_ratio = 2.3, .cross_ratio = 1.5, .step = 0.105, .filter_width = 2.2,
     .smallest_phase = 0.05, .fade = 29, .least_error = 4e-6, .ages = 2, .burst_ages = 5},
    {.shell_tolerance = 5e-7, .shell_order = 12, .depth_order = 14, .front_depth = 0.25,
     .gap_order = 14, .gap_ratio = 2.2, .cross_ratio = 1.5, .step = 0.085, .filter_width = 2.5,
     .smallest_phase = 0.03, .fade = 35, .least_error = 4e-7, .ages = 3, .burst_ages = 8},
    {.shell_tolerance = 6e-8, .shell_order = 14, .depth_order = 17, .front_depth = 0.12,
     .gap_order = 17, .gap_ratio = 2.2, .cross_ratio = 1.4, .step = 0.068, .filter_width = 2.8,
     .smallest_phase = 0.015, .fade = 42, .least_error = 1e-7, .ages = 3, .burst_ages = 10},
}};
// clang-format on

template <const std::array<Resolution, levels>& Table, int Level>
const FourierFilter& cached_filter() {
  static const FourierFilter filter(Table[Level].step, Table[Level].filter_width);
  return filter;
}

template <const std::array<Resolution, levels>& Table>
constexpr std::array<const FourierFilter& (*)(), levels> filters{
    cached_filter<Table, 0>, cached_filter<Table, 1>, cached_filter<Table, 2>,
    cached_filter<Table, 3>, cached_filter<Table, 4>};

}  // namespace

const Resolution& resolution_at(int level, const History& history) {
  return (history.is_flat_exponential() ? exponential : any_history).at(level);
}

const FourierFilter& filter_at(int level, const History& history) {
  return (history.is_flat_exponential() ? filters<exponential> : filters<any_history>).at(level)();
}

int first_level(double rtol) {
  return rtol >= 5e-4 ? 1 : rtol >= 2e-5 ? 2 : 3;
}

}  // namespace soundshell::forced_part
