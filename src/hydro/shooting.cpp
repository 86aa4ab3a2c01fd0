// The unknown is the slowdown vw - v_+ and not alpha_+, since where c_b < c_s the weakest hybrids
// have v_+ > c_b, on a second branch of the matching condition.
#include "hydro/shooting.hpp"

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include "hydro/constant_speeds.hpp"
#include "hydro/roots.hpp"
#include "inputs/checks.hpp"
#include "soundshell/errors.hpp"

namespace soundshell::hydro {
namespace {

// The searches end above the noise of the integration: these are in units of its tolerance.
constexpr double aim_margin = 100;
constexpr double shift_margin = 1e3;

constexpr double stride = 0.3;        // of a search, as a share of the way to either end
constexpr double max_surplus = 1e-4;  // far above what any root leaves

/// Shifts a path's enthalpies, and returns the most that this changes a squared sound speed.
double shift(const EquationOfState& eos, Path& path, double ln_factor) {
  double change = 0;
  for (Path::Knot& knot : path.knots) {
    const double before = eos.cs2(path.phase, knot.point.ln_w);
    knot.point.ln_w += ln_factor;
    change = std::max(change, std::abs(eos.cs2(path.phase, knot.point.ln_w) - before));
  }
  path.end.ln_w += ln_factor;
  return change;
}

/// The wall with this slowdown, heated so that the plasma beyond its shock is undisturbed.
Shot fire(const EquationOfState& eos, double vw, double slowdown, double guess, double tolerance) {
  Path path{};
  const auto correction = [&](double ln_w) {
    path = trace(eos, Phase::symmetric, vw, {odds_ahead(vw, slowdown), ln_w}, tolerance);
    const double miss = shock_compression(path.end.gap, std::exp(path.end.s)) - path.end.ln_w;
    return shift(eos, path, miss) < shift_margin * tolerance ? 0 : miss;
  };
  settle(correction, guess);
  const Wall wall = subsonic_wall(eos, vw, slowdown, path.knots.front().point.ln_w);
  return {wall, std::move(path)};
}

/// By how much the transition is stronger than a wall needs, as a change of alpha.
double surplus(const EquationOfState& eos, const Wall& wall) {
  return (alpha_plus_of(eos, wall) - wall.alpha_plus) * std::exp(wall.ahead.ln_w);
}

/// Whether a wall is a solution. Where the state behind it leaves its branch, the surplus jumps
/// over zero, and a search can also end on a wall that was matched with another state's sound
/// speed.
bool holds(const EquationOfState& eos, double vw, const Wall& wall) {
  constexpr double max_mismatch = 1e-6;
  const double v_minus = std::min(vw, std::sqrt(eos.cs2(Phase::broken, wall.behind.ln_w)));
  return std::abs(wall.v_minus - v_minus) < max_mismatch &&
         std::abs(surplus(eos, wall)) <= max_surplus * (1 + eos.alpha());
}

/// A speed as text, rounded up to four digits of its distance from 0 or from 1.
std::string rounded_up(double vw) {
  const double unit = std::pow(10, std::ceil(std::log10(std::min(vw, 1 - vw))) - 4);
  return number_text(unit * std::ceil(vw / unit), 15);
}

/// For a wall at which even v_+ = 0 leaves a surplus.
[[noreturn]] void refuse_slow_wall(const EquationOfState& eos, const Sample& wall,
                                   double tolerance) {
  const auto stalled = [&](double vw) {
    return surplus(eos, fire(eos, vw, vw, 0, tolerance).wall);
  };
  const double fastest = std::min(jouguet_speed(eos), 1 - 1e-15);
  const Sample fast{fastest, stalled(fastest)};
  const double slowest = fast.f < 0 && wall.x < fastest ? find_root(stalled, wall, fast) : fastest;
  throw NoSolutionError(
      "there is no steady bubble with vw = " + number_text(wall.x) +
      " and alpha = " + number_text(eos.alpha(), 6) +
      ": the wall is too slow for so strong a transition. The slowest wall that works has vw = " +
      rounded_up(slowest));
}

/// Narrows [low, vw] to a range in which `aim` changes sign, by short steps from a guess. Far from
/// the solution a trial may lie near the end of a phase, where its sign cannot be trusted.
template <class Aim>
std::pair<Sample, Sample> bracket(const Aim& aim, Sample low, std::optional<Sample> guess,
                                  double vw) {
  constexpr double stalled = 0.8;  // from this share of vw the next trial is v_+ = 0
  constexpr int max_steps_down = 8;
  const auto sample = [&](double x) { return Sample{x, aim(x)}; };
  const auto above = [&](double x) { return x > stalled * vw ? vw : x + stride * (vw - x); };
  Sample high = guess ? *guess : sample(above(low.x));
  if (high.f > 0) {
    while (high.f > 0 && high.x < vw) {
      low = high;
      high = sample(std::min(2 * low.x, above(low.x)));
    }
    return {low, high};
  }
  for (int i = 0; i < max_steps_down && high.f < 0; ++i) {
    const Sample trial = sample(high.x - stride * (high.x - low.x));
    if (trial.f > 0) return {trial, high};
    high = trial;
  }
  return {low, high};
}

}  // namespace

Shot thinnest(const EquationOfState& eos, double vw, double tolerance) {
  double slowdown = 0;
  double ln_w_plus = 0;
  const auto correction = [&](double ln_w) {
    const double speeds = shock_speed_product(eos, ln_w);
    slowdown = std::max(0.0, vw - speeds / vw);
    ln_w_plus = shock_compression(1 - vw, odds_ahead(vw, slowdown));
    const double change = std::abs(shock_speed_product(eos, ln_w_plus) - speeds);
    return change < tolerance ? 0 : ln_w_plus - ln_w;
  };
  settle(correction, 0);
  return {subsonic_wall(eos, vw, slowdown, ln_w_plus), {}};
}

Shot shoot(const EquationOfState& eos, double vw, double tolerance) {
  Shot thin = thinnest(eos, vw, tolerance);
  Shot shot = thin;
  double fired = 0;
  const auto aim = [&](double slowdown) {
    shot = fire(eos, vw, fired = slowdown, shot.wall.ahead.ln_w, tolerance);
    const double left = surplus(eos, shot.wall);
    return std::abs(left) < aim_margin * tolerance * eos.alpha() ? 0 : left;
  };
  const Sample least{vw - thin.wall.v_plus, surplus(eos, thin.wall)};
  std::optional<Sample> guess;
  if (const double x = unheated_slowdown(eos, vw); x > least.x && x < vw) {
    guess = {x, aim(x)};
    const auto near = [&](double next, double last) {
      return next > least.x && next < last + stride * (vw - last);
    };
    // Near the end of a tabulated phase there are several branches, and long steps would mix them.
    if (has_constant_speeds(eos) && least.f > 0 && home_in(aim, least, *guess, near)) return shot;
  }
  const auto [low, high] = bracket(aim, least, guess, vw);
  if (high.f >= 0 && high.x == vw) refuse_slow_wall(eos, {vw, high.f}, tolerance);
  if (high.f != 0) {
    if (low.f <= 0) return thin;  // vw is the Jouguet speed, but for rounding
    const double root = find_root(aim, low, high);
    if (root != fired) aim(root);
  }
  if (!holds(eos, vw, shot.wall)) refuse_breaking(vw);
  return shot;
}

void refuse_breaking(double vw) {
  throw NoSolutionError(
      "no steady bubble with a single shock was found for vw = " + number_text(vw) +
      ": the sound speed falls so fast with temperature that the wave beside the wall breaks into "
      "a second shock. A slower or faster wall, which heats the plasma less, may work");
}

}  // namespace soundshell::hydro
