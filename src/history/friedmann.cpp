// The equations are integrated by Gauss collocation on panels in s. On each panel, the expansion
// rate and the bubbles are updated in turn until they agree. They are coupled so weakly that one or
// two turns suffice until the bubbles fill a noticeable part of space.
#include "history/friedmann.hpp"

#include <algorithm>
#include <cmath>

#include "history/rate_moments.hpp"
#include "numerics/legendre.hpp"
#include "numerics/vector_math.hpp"
#include "soundshell/errors.hpp"

namespace soundshell::history {
namespace {

/// A panel's Values are those at this many Gauss nodes, and then that at its end.
constexpr int order = Values().size() - 1;
constexpr double tolerance = 1e-7;  // on a panel's last Legendre terms; integrals are far better
constexpr double agreement = 1e-11;
constexpr int most_turns = 25;
constexpr int most_trials = 1'000'000;

struct Collocation {
  Values position{};
  std::array<Values, order> integral{};  ///< from 0, of the Lagrange polynomial of each node
  std::array<Values, 2> tail{};          ///< the last two Legendre coefficients of those

  Collocation() {
    std::copy_n(gauss_rule(order).x.begin(), order, position.begin());
    position.back() = 1;
    for (int i = 0; i < order; ++i) {
      std::vector<double> unit(order);
      unit[i] = 1;
      const std::vector<double> series = legendre_series(unit);
      for (int k = 0; k < 2; ++k) tail[k][i] = series[order - 2 + k];
      const std::vector<double> primitive = legendre_integral(series);
      for (int j = 0; j <= order; ++j) integral[i][j] = legendre_sum(primitive, position[j]);
    }
  }

  /// start + Int f dx, where `dx` holds the derivative of x along the panel.
  template <int Width>
  SOUNDSHELL_INLINE Values integrate(double start, const Values& f, const Values& dx) const {
    const Values sums = combine<Width>(each(std::multiplies(), f, dx), integral);
    return each([start](double sum) { return start + sum; }, sums);
  }

  /// The size of the terms that the polynomial through f dx only just resolves.
  template <int Width>
  SOUNDSHELL_INLINE double roughness(const Values& f, const Values& dx) const {
    using Row = Wide<Width, order + 1>;
    const Row product = Row::load(f.data()) * Row::load(dx.data());
    return std::abs((product * Row::load(tail[0].data())).sum()) +
           std::abs((product * Row::load(tail[1].data())).sum());
  }
};

/// The functions on one panel. Those of the first line are given, and the others are solved for.
struct Panel {
  Values s, a, false_energy, log_rate;
  Values cosmic_time{}, conformal_time{}, released{}, slope{};
  std::array<Values, 4> moments{};

  UniverseState state(std::size_t j) const {
    return {
        s[j],        cosmic_time[j], {moments[0][j], moments[1][j], moments[2][j], moments[3][j]},
        released[j], slope[j],       conformal_time[j] - (j > 0 ? conformal_time[j - 1] : 0)};
  }
};

/// Continues the state `from` over the panel, and returns the error over its tolerance.
template <int Width>
SOUNDSHELL_INLINE double solve_panel(const Collocation& rule, const Universe& universe,
                                     const UniverseState& from, Panel& panel) {
  const double width = panel.s.back() - from.log_a;
  const Values one = filled(1);
  Values unconverted = filled(std::exp(-from.moments[3]));
  panel.released = filled(from.released);
  Values dx, rate, releasing;
  double error = 0;
  for (int turn = 0;; ++turn) {
    double change = 0;
#pragma omp simd reduction(+ : change)
    for (int j = 0; j <= order; ++j) {  // Eq. (H8)
      const double next = std::sqrt(unconverted[j] * panel.false_energy[j] + panel.released[j] +
                                    universe.other_radiation);
      const double inverse = 1 / next;
      change += std::abs(1 - panel.slope[j] * inverse);
      panel.slope[j] = next;
      dx[j] = width * panel.a[j] * inverse;
    }
    if (change < agreement) break;
    if (turn == most_turns) return HUGE_VAL;
    panel.cosmic_time = rule.integrate<Width>(from.cosmic_time, panel.a, dx);
#pragma omp simd
    for (int j = 0; j <= order; ++j) {
      rate[j] = vector_exp(
          std::min(panel.log_rate[j] + universe.factor.exponent(panel.cosmic_time[j]), 700.0));
    }
    for (int n = 0; n < 4; ++n) {
      panel.moments[n] =
          rule.integrate<Width>(from.moments[n], n == 0 ? rate : panel.moments[n - 1], dx);
    }
#pragma omp simd
    for (int j = 0; j <= order; ++j) {  // Eq. (H9)
      unconverted[j] = vector_exp(std::min(-panel.moments[3][j], 700.0));
      releasing[j] = panel.false_energy[j] * panel.moments[2][j] * unconverted[j];
    }
    panel.released = rule.integrate<Width>(from.released, releasing, dx);
    const double bubbles = std::abs(panel.moments[0].back()) + 1e-300;
    error = rule.roughness<Width>(rate, dx) / bubbles / universe.rate_tolerance +
            rule.roughness<Width>(releasing, dx) /
                (panel.slope.back() * panel.slope.back() * tolerance) +
            rule.roughness<Width>(one, dx) / (dx.back() * tolerance);
    if (!(error < (turn == 0 ? 100 : 1e4))) return HUGE_VAL;
  }
  panel.conformal_time = rule.integrate<Width>(0, one, dx);
  return error;
}

UniverseState first_state(const Universe& universe) {
  UniverseState state = universe.start;
  state.slope = std::sqrt(universe.false_energy(filled(state.log_a))[0] + universe.other_radiation);
  return state;
}

/// Solves panels no wider than `widest`, and calls `visit` with each. Returns the last state.
template <class Visit>
UniverseState march(const Universe& universe, double last, double widest, const Visit& visit) {
  static const Collocation rule;
  UniverseState state = first_state(universe);
  auto knot = universe.knots.begin();
  double step = universe.step;
  for (int trial = 0; state.log_a < last && state.moments[3] < final_m3; ++trial) {
    const double start = state.log_a;
    while (knot != universe.knots.end() && *knot <= start) ++knot;
    const double end = std::min({start + std::min(step, widest), start < 0 ? 0 : last, last,
                                 knot == universe.knots.end() ? last : *knot});
    if (trial == most_trials || end == start) {
      throw ConvergenceError("the expansion during the transition could not be integrated");
    }
    Values s = each([=](double x) { return start + (end - start) * x; }, rule.position);
    s.back() = end;
    Panel panel{s, exp_of(s), universe.false_energy(s), universe.log_rate(s)};
    const double error = SOUNDSHELL_WIDEST(solve_panel)(rule, universe, state, panel);
    if (error <= 1) {
      visit(panel);
      state = panel.state(order);
    }
    // The error grows as about the thirteenth power of the width.
    const double next = (end - start) * std::clamp(0.85 * std::pow(error, -1.0 / 13), 0.5, 4.0);
    step = error < 1 && end < start + step ? std::max(step, next) : next;
  }
  return state;
}

}  // namespace

double UniverseState::conversion_rate() const {
  return moments[2] * std::exp(log_a) / slope;
}

Evolution evolve(const Universe& universe, double last) {
  constexpr double widest = 0.5;  // so that the nodes can serve as knots of the Background
  Evolution states;
  states.reserve(512);
  states.push_back(first_state(universe));
  march(universe, last, widest, [&](const Panel& panel) {
    for (std::size_t j = 0; j <= order; ++j) states.push_back(panel.state(j));
  });
  return states;
}

UniverseState evolve_to_origin(const Universe& universe) {
  constexpr double widest = 2;
  return march(universe, 0, widest, [](const Panel& /*panel*/) {});
}

double log_m3_at_origin(const UniverseState& end) {
  const double m3 = std::max(end.moments[3], 1e-300);
  return std::log(m3) - (end.log_a < 0 ? end.log_a * end.conversion_rate() / m3 : 0);
}

Background background_of(const Universe& universe, const Evolution& states, double vacuum_energy) {
  const auto now = static_cast<std::size_t>(std::ranges::find(states, 0.0, &UniverseState::log_a) -
                                            states.begin());
  const double hubble = states.at(now).slope;
  std::vector<double> times(states.size());
  for (std::size_t i = now + 1; i < states.size(); ++i) times[i] = times[i - 1] + states[i].elapsed;
  for (std::size_t i = now; i > 0; --i) times[i - 1] = times[i] - states[i].elapsed;

  // Closer knots would gain no precision, and much closer ones would amplify rounding errors.
  constexpr double least_change = 0.02;
  const auto progress = [](const UniverseState& state) {
    return state.log_a + std::sqrt(std::sqrt(std::max(state.moments[3], 0.0)));
  };
  std::vector<std::size_t> kept;
  kept.reserve(states.size());
  double previous = 0;
  for (std::size_t i = 0; i < states.size(); ++i) {
    const double reached = progress(states[i]);
    const double change = std::min(reached - previous, std::abs(reached - progress(states[now])));
    if (i > 0 && i != now && !(change > least_change)) continue;
    kept.push_back(i);
    previous = reached;
  }

  constexpr double difference_step = 1e-4;
  std::vector<Background::Knot> knots(kept.size());
  for (std::size_t first = 0; first < kept.size(); first += order + 1) {
    Values s, m3;
    for (std::size_t j = 0; j <= order; ++j) {
      const UniverseState& state = states[kept[std::min(first + j, kept.size() - 1)]];
      s[j] = state.log_a;
      m3[j] = state.moments[3];
    }
    const auto energy = [&](double step) {
      return universe.false_energy(each([step](double x) { return x + step; }, s));
    };
    const Values a = exp_of(s), unconverted = exp_of(m3, -1);
    const Values later = energy(difference_step), earlier = energy(-difference_step);
    for (std::size_t j = 0; j <= order && first + j < kept.size(); ++j) {
      // The derivative of Eq. (H8): only energy that does not redshift accelerates the expansion.
      const double curvature =
          unconverted[j] * (later[j] - earlier[j]) / (4 * difference_step * a[j] * hubble * hubble);
      const std::size_t i = kept[first + j];
      knots[first + j] = {times[i] * hubble, a[j], states[i].slope / hubble, curvature};
    }
  }
  return {knots, vacuum_energy / (hubble * hubble)};
}

}  // namespace soundshell::history
