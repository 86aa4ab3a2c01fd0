#include "hydro/tabulated_phase.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "inputs/checks.hpp"
#include "soundshell/errors.hpp"

namespace soundshell::hydro {
namespace {

constexpr int digits = 6;

std::string range_text(double from, double to) {
  return "from T = " + number_text(from, digits) + " to " + number_text(to, digits);
}

void require_numbers(const PressureTable& table, const std::string& subject) {
  const auto& [t, p] = table;
  if (t.size() != p.size()) {
    throw InputError(subject + " has " + std::to_string(t.size()) + " temperatures but " +
                     std::to_string(p.size()) + " pressures");
  }
  for (std::size_t i = 0; i < t.size(); ++i) {
    if (t[i] >= 0 && std::isfinite(t[i]) && std::isfinite(p[i])) continue;
    throw InputError(subject + " has the pressure " + number_text(p[i]) + " at T = " +
                     number_text(t[i]) + ": both must be finite, and T must not be negative");
  }
}

/// The rows in rising order. One at T = 0 has no enthalpy and is left out.
PressureTable ordered(PressureTable table, const std::string& subject) {
  require_numbers(table, subject);
  auto& [t, p] = table;
  if (!t.empty() && t.front() > t.back()) {
    std::reverse(t.begin(), t.end());
    std::reverse(p.begin(), p.end());
  }
  if (const auto fault = std::adjacent_find(t.begin(), t.end(), std::greater_equal{});
      fault != t.end()) {
    throw InputError(subject + " is unordered " + range_text(fault[0], fault[1]) +
                     ": the temperatures must all rise or all fall, with none repeated");
  }
  if (!t.empty() && t.front() == 0) {
    t.erase(t.begin());
    p.erase(p.begin());
  }
  if (t.size() < PressureCurve::min_rows) {
    throw InputError(subject + " is too short: it has " + std::to_string(t.size()) + " rows" +
                     (t.empty() ? "" : ", " + range_text(t.front(), t.back())) +
                     ", and needs at least " + std::to_string(PressureCurve::min_rows));
  }
  return table;
}

}  // namespace

TabulatedPhase::TabulatedPhase(const PressureTable& table, double t_nucleation, std::string subject)
    : subject_(std::move(subject)), rows_(ordered(table, subject_)), curve_(rows_) {
  const std::vector<double>& t = rows_.temperature;
  if (t_nucleation < t.front() || t_nucleation > t.back()) {
    throw InputError(subject_ + " is too short: it runs " + range_text(t.front(), t.back()) +
                     ", and must include t_nucleation = " + number_text(t_nucleation));
  }
  for (std::size_t i = 0; i < t.size(); ++i) {
    if (i > 0) states_.push_back(at_temperature((t[i - 1] + t[i]) / 2));
    states_.push_back(at_temperature(t[i]));
  }
  nucleation_ = at_temperature(t_nucleation);
  require_stable();
}

void TabulatedPhase::require_stable() const {
  const auto stable = [](const State& s) { return s.w > 0 && s.cs2 > 0 && s.cs2 < 1; };
  const auto first = std::find_if_not(states_.begin(), states_.end(), stable);
  if (first == states_.end()) return;
  const auto last = std::find_if_not(states_.rbegin(), states_.rend(), stable);
  const double from = (first == states_.begin() ? first : first - 1)->temperature;
  const double to = (last == states_.rbegin() ? last : last - 1)->temperature;
  throw InputError(subject_ + " is unstable " + range_text(from, to) +
                   ": the entropy dp/dT must be positive and the squared sound speed in (0, 1). "
                   "Correct those rows, give them more digits, or leave them out");
}

TabulatedPhase::State TabulatedPhase::at_temperature(double temperature) const {
  const PressureCurve::Point point = curve_(temperature);
  return {temperature, point.p, temperature * point.entropy, point.entropy / point.capacity};
}

TabulatedPhase::State TabulatedPhase::at_enthalpy(double w) const {
  constexpr int max_iterations = 20;
  constexpr double close = 1e-13;
  const auto above = std::partition_point(states_.begin(), states_.end(),
                                          [w](const State& state) { return state.w < w; });
  if (above == states_.begin() || above == states_.end()) {
    const State& end = above == states_.end() ? states_.back() : states_.front();
    const double cs2 = nucleation_.cs2;
    const double power = cs2 / (1 + cs2);  // d ln T/d ln w, and also dp/dw
    return {end.temperature * std::pow(w / end.w, power), end.p + power * (w - end.w), w, cs2};
  }
  State state = *above;
  for (int i = 0; i < max_iterations && std::abs(w - state.w) > close * w; ++i) {
    const double step = 2 * (w - state.w) / (w + state.w) * state.cs2 / (1 + state.cs2);
    const double next = state.temperature * (1 + step * (1 + step / 2));
    state = at_temperature(std::clamp(next, above[-1].temperature, above->temperature));
  }
  state.p += (w - state.w) * state.cs2 / (1 + state.cs2);
  return state;
}

void TabulatedPhase::require_known(double min_w, double max_w) const {
  constexpr double rounding = 1e-9;
  const State& first = states_.front();
  const State& last = states_.back();
  const bool cold = min_w < first.w * (1 - rounding);
  const bool hot = max_w > last.w * (1 + rounding);
  if (!cold && !hot) return;
  const auto needed = [this](double w) { return number_text(at_enthalpy(w).temperature, 4); };
  throw InputError(subject_ + " is too short for this wall speed: it runs " +
                   range_text(first.temperature, last.temperature) + ", and the flow reaches " +
                   (cold ? "down to about T = " + needed(min_w) : "") +
                   (cold && hot ? " and " : "") + (hot ? "up to about T = " + needed(max_w) : ""));
}

}  // namespace soundshell::hydro
