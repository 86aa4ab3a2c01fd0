// The searches that the hydrodynamics shares.
#pragma once

#include <algorithm>
#include <array>
#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>
#include <cstdint>
#include <optional>

#include "soundshell/errors.hpp"

namespace soundshell::hydro {

struct Sample {
  double x;
  double f;
};

/// The root of f between two samples of opposite sign, low.x < high.x. It ends early where f
/// returns exactly 0, which lets a caller say what is near enough.
template <class Function>
double find_root(const Function& f, const Sample& low, const Sample& high) {
  constexpr std::uintmax_t max_calls = 200;
  const boost::math::tools::eps_tolerance<double> close(48);  // bits
  std::uintmax_t calls = max_calls;
  if (low.x < high.x && low.f * high.f <= 0) {
    const auto [from, to] =
        boost::math::tools::toms748_solve(f, low.x, high.x, low.f, high.f, close, calls);
    if (calls < max_calls) return (from + to) / 2;
  }
  throw ConvergenceError("the search for the fluid profile did not converge");
}

/// A quicker search, for a smooth f that returns exactly 0 near its root. Each trial is the root of
/// the polynomial x(f) through the last four samples. It gives up, and leaves the search to
/// `find_root`, if `allowed(x, last x)` refuses a trial or the samples stop improving.
template <class Function, class Allowed>
std::optional<double> home_in(const Function& f, const Sample& first, const Sample& second,
                              const Allowed& allowed) {
  constexpr std::size_t order = 4;
  std::array<Sample, 10> samples{first, second};
  for (std::size_t n = 2; n < samples.size(); ++n) {
    const Sample& last = samples[n - 1];
    if (last.f == 0) return last.x;
    if (n > 3 && std::abs(last.f) > std::abs(samples[n - 2].f)) break;
    const std::size_t oldest = n - std::min(n, order);
    double x = last.x;
    for (std::size_t i = oldest; i + 1 < n; ++i) {  // Lagrange's form
      double term = samples[i].x - last.x;
      for (std::size_t j = oldest; j < n; ++j) {
        if (j != i) term *= samples[j].f / (samples[j].f - samples[i].f);
      }
      x += term;
    }
    if (!std::isfinite(x) || !allowed(x, last.x)) break;
    samples[n] = {x, f(x)};
  }
  return {};
}

/// Settles a state on which a sound speed depends. `correction(x)` gives the step to a better x, or
/// exactly 0 if x will do, as the first does with constant sound speeds. Its last call is the best.
template <class Function>
void settle(const Function& correction, double start) {
  constexpr int max_steps = 100;
  constexpr double max_boost = 4;
  Sample last{start, correction(start)};
  double boost = 1;
  for (int i = 0; last.f != 0; ++i) {
    if (i == max_steps) throw ConvergenceError("the search for the fluid profile did not converge");
    const double x = last.x + boost * last.f;
    if (x == last.x) return;
    const Sample next{x, correction(x)};
    if (next.f * last.f < 0) {
      correction(last.f > 0 ? find_root(correction, last, next)
                            : find_root(correction, next, last));
      return;
    }
    const double secant = (next.x - last.x) / (last.f - next.f);
    boost = secant > 0 ? std::min(secant, max_boost) : max_boost;
    last = next;
  }
}

}  // namespace soundshell::hydro
