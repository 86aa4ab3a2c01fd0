#include "forced_part/resolution.hpp"

#include <array>
#include <cmath>

namespace soundshell::forced_part {
namespace {

// Each row's errors are a tenth or less of those of the row above. The columns are those of
// Resolution, in order.
constexpr std::array<Resolution, levels> exponential{{
    {1e-3, 8, 7, 8, 8, 2, 0.295, 1.4, 0.18, 18, 3e-4},
    {4e-5, 8, 8, 10, 8, 2, 0.240, 1.4, 0.10, 23, 2e-5},
    {4e-6, 10, 11, 12, 8, 2, 0.200, 1.6, 0.06, 28, 1e-6},
    {4e-7, 12, 14, 15, 8, 2, 0.165, 1.8, 0.03, 35, 5e-8},
    {4e-8, 14, 17, 18, 6, 2, 0.135, 2.1, 0.015, 44, 2e-8},
}};

// e^(-V/8pi) falls as the cube of the scale, which takes finer steps but ends sooner.
constexpr std::array<Resolution, levels> simultaneous{{
    {1e-3, 8, 8, 8, 3, 1.7, 0.180, 1.6, 0.16, 18, 3e-4},
    {4e-5, 8, 10, 10, 3, 1.7, 0.145, 1.7, 0.10, 23, 1e-4},
    {4e-6, 10, 13, 12, 3, 1.6, 0.115, 2.0, 0.06, 28, 1e-6},
    {4e-7, 12, 16, 14, 2.5, 1.5, 0.090, 2.4, 0.03, 34, 5e-8},
    {4e-8, 14, 19, 17, 2.5, 1.4, 0.070, 2.8, 0.015, 40, 2e-8},
}};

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
  return (history.is_flat_exponential() ? exponential : simultaneous).at(level);
}

const FourierFilter& filter_at(int level, const History& history) {
  return (history.is_flat_exponential() ? filters<exponential> : filters<simultaneous>).at(level)();
}

int first_level(double rtol) {
  return rtol >= 5e-4 ? 1 : rtol >= 2e-5 ? 2 : 3;
}

}  // namespace soundshell::forced_part
