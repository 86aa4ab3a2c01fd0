// The exponential, Gaussian and simultaneous rates, Eq. (H6) of docs/physics/nucleation.md, each in
// its background. history.hpp has the symbols.
//
// The first two are N = a^4 exp(t - g t^2/2), where t is the cosmic time in units of 1/beta. Its
// value at T = 0 is the `shift`, which is chosen to make M_3(0) = 1.
#include <algorithm>
#include <boost/math/tools/minima.hpp>
#include <cmath>

#include "history/friedmann.hpp"
#include "history/rates.hpp"
#include "inputs/checks.hpp"
#include "numerics/roots.hpp"
#include "soundshell/errors.hpp"

namespace soundshell::history {
namespace {

using Pair = std::array<double, 2>;

[[noreturn]] void refuse_gaussian(double g, double hubble) {
  throw InputError("the transition never completes: a Gaussian rate with rate_curvature = " +
                       number_text(g) + " makes too few bubbles to fill space while beta/H is " +
                       number_text(1 / hubble, 6) + ". Raise beta_over_h or lower rate_curvature",
                   "rate_curvature");
}

/// The rate is largest at the earlier of T = 0 and its peak, and starts `lead_in` e-folds before.
struct Onset {
  double rise;   ///< the cosmic time that those e-folds take
  double first;  ///< the cosmic time from T = 0 at which they start

  Onset(double g, double shift) {
    const double top = g * shift > 1 ? 1 / g : shift;
    const double slope = 1 - g * top;
    rise = 2 * lead_in / (slope + std::sqrt(slope * slope + 2 * g * lead_in));
    first = top - rise - shift;
  }
};

Rate shifted_rate(double g, double hubble, double shift, const Background& background) {
  const auto cosmic_time = [=](double time) {
    return hubble > 0 ? background.cosmic_time(hubble * time) / hubble : time;
  };
  const Onset onset(g, shift);
  double first = onset.first;
  if (hubble > 0) {
    const auto excess = [&](double time) { return cosmic_time(time) - onset.first; };
    const double big_bang = background.time_at(0) / hubble;
    Sample early{0, excess(0)};
    for (double reach = 2 * onset.first; early.f > 0 && early.x > big_bang; reach *= 4) {
      early = {std::max(reach, big_bang), excess(std::max(reach, big_bang))};
    }
    first = early.f < 0 ? find_root(excess, early, {0, excess(0)}) : early.x;
  }
  const RateFactor factor{shift, hubble > 0 ? 1 / hubble : 1, g};
  const auto values = [=](const Values& times) {
    Values a, cosmic = times;
    background.scale_factors(times, a, hubble);
    if (hubble > 0) background.cosmic_times(times, cosmic, hubble);
    const Values growth = exp_of(each([&](double t) { return factor.exponent(t); }, cosmic));
    return each([](double x, double y) { return x * x * x * x * y; }, a, growth);
  };
  return {values, first, std::clamp(onset.rise, -first / 64, -first) / 16};
}

/// The shift in the radiation era, or without expansion if `hubble` is 0.
double radiation_era_shift(double g, double hubble) {
  const auto log_m3 = [&](double shift) {
    return std::log(RateMoments(shifted_rate(g, hubble, shift, {}), 0)(0)[3] + 1e-300);
  };
  if (g == 0) return -log_m3(0);
  const double static_shift = RateMoments(shifted_rate(g, 0, 0, {})).time_at(1);
  if (hubble == 0) return static_shift;

  // Expansion delays the transition. A later shift converts more space, until the rate's peak comes
  // so close to the big bang that few bubbles form.
  const Sample low{static_shift - 0.01, log_m3(static_shift - 0.01)};
  Sample high = low;
  for (double step = 0.25; high.f < 0; step *= 2) {
    const Sample next{high.x + step, log_m3(high.x + step)};
    if (next.f > high.f) {
      high = next;
      continue;
    }
    const auto [x, f] = boost::math::tools::brent_find_minima(
        [&](double shift) { return -log_m3(shift); }, low.x, next.x, 20);
    if (f > 0) refuse_gaussian(g, hubble);
    high = {x, -f};
  }
  return find_root(log_m3, low, high);
}

/// The bag model with a given alpha and beta/H at s = 0. Two numbers are unknown. The first places
/// the rate in time: it is the shift or, for simultaneous nucleation, ln(-B s) at the burst. The
/// second is ln v, where v is the vacuum energy over the total energy at s = 0.
struct BagUniverse {
  double alpha;
  double sector_fraction;
  double beta_over_h;
  double g;
  bool simultaneous;

  Universe operator()(const Pair& unknowns) const {
    const double b = beta_over_h;
    const double v = std::exp(unknowns[1]);
    const auto false_energy = [v, radiation = 1 / alpha](const Values& s) {
      return each([=](double a4) { return v * (radiation + a4); }, exp_of(s, 4));
    };
    const auto log_rate = [constant = simultaneous ? -HUGE_VAL : 4 * std::log(b)](const Values& s) {
      return each([=](double x) { return constant + 4 * x; }, s);
    };
    Universe universe{false_energy, 1 - sector_fraction, log_rate};
    if (simultaneous) {
      universe.start = {.log_a = -std::exp(unknowns[0]) / b, .moments = {b * b * b}};
      universe.step = -universe.start.log_a / 2;
      return universe;
    }
    // Before any bubbles, a^2 is proportional to sinh(2 sqrt(v) t). The start is where this would
    // put the onset of the rate, but not before a is 0.002 of its value when the vacuum takes over.
    // The bubbles that form before then have a share of M_3 of the order of a^5.
    const Onset onset(g, unknowns[0]);
    const double radiation = v / alpha + universe.other_radiation;
    const double ratio = radiation / v;
    const double phase = 2 * std::sqrt(v) * onset.first / b;
    const double a2 = std::exp(phase) + std::sinh(phase) * ratio / (1 + std::sqrt(1 + ratio));
    const double s = std::log(std::max(a2, 4e-6 * std::sqrt(std::min(ratio, 1.0)))) / 2;
    // This difference of two values of asinh(a^2/sqrt(ratio)) is precise also for small s.
    const double early = std::exp(2 * s);
    const double gap =
        std::expm1(4 * s) / (early * std::sqrt(ratio + 1) + std::sqrt(ratio + early * early));
    universe.start = {.log_a = s, .cosmic_time = std::asinh(gap) / (2 * std::sqrt(v))};
    universe.step = -s * std::min(1.0, -onset.rise / onset.first) / 4;
    universe.factor = {unknowns[0], b, g};
    // Gauss quadrature of an analytic rate has an error below the square of this.
    universe.rate_tolerance = 2e-5;
    return universe;
  }

  /// The logarithms of M_3 and of the sector's energy over its given share, at s = 0.
  Pair residuals(const Pair& unknowns) const {
    const Universe universe = (*this)(unknowns);
    const UniverseState end = evolve_to_origin(universe);
    const double energy =
        std::exp(-end.moments[3]) * universe.false_energy(filled(end.log_a))[0] + end.released;
    return {log_m3_at_origin(end), std::log(energy / sector_fraction)};
  }

  Pair first_guess() const {
    const double log_v = std::log(sector_fraction * alpha / (1 + alpha));
    const double b = beta_over_h;
    if (simultaneous) return {std::log(b * std::log1p(simultaneous_age / b)), log_v};
    if (g > 0) return {radiation_era_shift(g, 1 / b), log_v};
    // In de Sitter space M_3 = N/[n (n + 1) (n + 2) (n + 3)] with n = B, and in the radiation era
    // n tends to 5 for small B. The correction to v is exact for large B. Both are rough fits.
    const double n = b + 5 / ((1 + b * b / 53) * (1 + 0.75 * std::log1p(sector_fraction * alpha)));
    return {std::log(n / b * (n + 1) / b * (n + 2) / b * (n + 3) / b),
            log_v + 3.186 * alpha / (1 + alpha) / (b + 6.5)};
  }
};

/// The root of the residuals, by Broyden's method. There is no result if the search stalls.
std::optional<Pair> solve(const BagUniverse& bag) {
  constexpr double near_root = 3e-8;  // One more step gains two digits, and is not checked.
  constexpr double difference_step = 1e-4;
  const auto norm = [](const Pair& r) { return std::hypot(r[0], r[1]); };
  Pair x = bag.first_guess();
  Pair r = bag.residuals(x);
  std::array<Pair, 2> jacobian{};  // by columns
  double longest = 1;
  for (int turn = 0, failures = 0; turn < 80 && failures < 12; ++turn) {
    for (std::size_t i = 0; i < 2 && (turn == 0 || longest < 0); ++i) {
      Pair moved = x;
      moved[i] += difference_step;
      const Pair there = bag.residuals(moved);
      jacobian[i] = {(there[0] - r[0]) / difference_step, (there[1] - r[1]) / difference_step};
    }
    longest = std::abs(longest);
    const auto& [p, q] = jacobian;
    const double determinant = p[0] * q[1] - q[0] * p[1];
    Pair step{(q[0] * r[1] - q[1] * r[0]) / determinant, (p[1] * r[0] - p[0] * r[1]) / determinant};
    if (!std::isfinite(norm(step))) break;
    if (norm(r) < near_root) return Pair{x[0] + step[0], x[1] + step[1]};
    const double cut = std::min(1.0, longest / norm(step));
    step = {cut * step[0], cut * step[1]};
    const Pair next = bag.residuals({x[0] + step[0], x[1] + step[1]});
    if (!(norm(next) < norm(r))) {
      longest = -norm(step) / 2;  // The sign asks for a new Jacobian.
      ++failures;
      continue;
    }
    for (std::size_t k = 0; k < 2; ++k) {
      const double miss = next[k] - r[k] - p[k] * step[0] - q[k] * step[1];
      for (std::size_t i = 0; i < 2; ++i)
        jacobian[i][k] += miss * step[i] / std::pow(norm(step), 2);
    }
    x = {x[0] + step[0], x[1] + step[1]};
    r = next;
    longest = std::min(2 * longest, 1.0);
  }
  return {};
}

}  // namespace

RateInBackground builtin_rate(const HistoryOptions& options, double hubble) {
  constexpr double negligible_vacuum = 1e-8;  // its effect on any result
  constexpr double largest_alpha = 1e60;      // every result has long since reached its limit
  const double g = options.rate_curvature.value_or(0);
  const bool simultaneous = options.nucleation == Nucleation::simultaneous;
  const double alpha = std::min(options.alpha.value_or(0), largest_alpha);
  const double effect = options.sector_fraction * alpha / (1 + alpha) * std::min(hubble, 1.0);
  if (options.background == BackgroundKind::radiation || effect < negligible_vacuum) {
    return {simultaneous ? Rate{} : shifted_rate(g, hubble, radiation_era_shift(g, hubble), {})};
  }

  const BagUniverse bag{alpha, options.sector_fraction, 1 / hubble, g, simultaneous};
  const std::optional<Pair> root = solve(bag);
  const auto [shift, log_v] = root.value_or(Pair{});
  const Universe universe = bag({shift, log_v});
  const Evolution states = root ? evolve(universe, most_efolds) : Evolution{universe.start};
  if (states.back().moments[3] < final_m3) {
    if (g > 0) refuse_gaussian(g, hubble);
    throw InputError("the transition never completes: with alpha = " + number_text(alpha, 6) +
                         " and beta/H = " + number_text(1 / hubble, 6) +
                         ", the false vacuum inflates faster than the bubbles convert it",
                     "beta_over_h");
  }
  const Background background = background_of(universe, states, std::exp(log_v));
  if (simultaneous) return {{}, background};
  const double now = std::ranges::find(states, 0.0, &UniverseState::log_a)->cosmic_time;
  return {shifted_rate(g, hubble, shift + now / hubble, background), background};
}

}  // namespace soundshell::history
