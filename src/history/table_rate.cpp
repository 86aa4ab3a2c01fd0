// The nucleation history of an action table: Eqs. (H7) to (H13) of docs/physics/nucleation.md.
//
// With S = S_3/T, the physical rate is T^4 (S/2pi)^(3/2) e^-S. Take a = 1 at a reference
// temperature, s = ln a, and a Hubble time 1/H_0 as the unit of time. Then
//
//   N = 8 pi vw^3 (a T/H_0)^4 (S/2pi)^(3/2) e^-S.
//
// The reference temperature is moved until M_3 = 1 there, which makes it t_star.
#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "history/false_vacuum.hpp"
#include "history/friedmann.hpp"
#include "history/rates.hpp"
#include "history/table_notes.hpp"
#include "inputs/checks.hpp"
#include "numerics/gauss.hpp"
#include "numerics/roots.hpp"
#include "soundshell/errors.hpp"

namespace soundshell::history {
namespace {

constexpr double pi = std::numbers::pi;
/// The table must reach a temperature at which only this fraction of space is unconverted.
constexpr double left_at_completion = 0.01;
/// Bubbles from above the table's hottest row may make up this part of M_3 at t_star.
constexpr double most_extrapolated = 0.01;
/// Bubbles do not matter if they nucleate at a scale factor this much smaller than at the end of
/// the radiation era.
constexpr double least_scale_factor = 1e-5;

double hubble_rate_of(double energy) {
  return std::sqrt(energy / 3) / reduced_planck_mass;
}

/// ln N as a function of s. Beyond the table it continues as a straight line in a.
class LogRate {
 public:
  LogRate(const HistoryOptions& options, const FalseVacuum& phase, double hubble)
      : table_(options.action),
        phase_(phase),
        constant_(std::log(8 * pi * std::pow(options.vw / std::sqrt(2 * pi), 3)) -
                  4 * std::log(hubble)),
        first_(phase.log_a(table_->knots().back().temperature)),
        last_(phase.log_a(table_->knots().front().temperature)) {}

  double first() const { return first_; }
  double last() const { return last_; }

  Values operator()(const Values& log_a) const {
    constexpr double largest = 600;
    const Values s = each([this](double x) { return std::clamp(x, first_, last_); }, log_a);
    const Values log_t = phase_.log_temperatures(s);
    Values action;
    table_->actions_at(log_t, action);
    const Values log_action = log_of(action);
    const double earlier = log_a.front() < first_ ? slope(first_) : 0;
    const double later = log_a.back() > last_ ? slope(last_) : 0;
    Values result;
    for (std::size_t j = 0; j < s.size(); ++j) {
      const double outside = log_a[j] - s[j];
      const double beyond =
          outside == 0 ? 0 : std::expm1(outside) * (outside < 0 ? earlier : later);
      result[j] = std::min(
          constant_ + 4 * (s[j] + log_t[j]) + 1.5 * log_action[j] - action[j] + beyond, largest);
    }
    return result;
  }

  /// dln N/ds, within the table.
  double slope(double s) const {
    constexpr double step = 1e-3;
    const double t = phase_.temperature(s);
    const double cooling =
        std::log(phase_.temperature(s - step) / phase_.temperature(s + step)) / (2 * step);
    return 4 * (1 - cooling) + cooling * table_->slope(t) * (1 - 1.5 / (*table_)(t));
  }

  /// The values of s at the rows, rising.
  std::vector<double> knots() const {
    std::vector<double> all{first_};
    for (auto knot = table_->knots().rbegin(); knot != table_->knots().rend(); ++knot) {
      if (const double s = phase_.log_a(knot->temperature); s > all.back()) all.push_back(s);
    }
    return all;
  }

 private:
  std::shared_ptr<const ActionTable> table_;
  FalseVacuum phase_;
  double constant_;
  double first_;
  double last_;
};

[[noreturn]] void refuse_table(const ActionTable& table, const std::string& reason) {
  const std::vector<ActionRow>& rows = table.left_out();
  throw InputError(table.name() + ": " + reason + ", and check that it holds S_3/T and not S_3" +
                       (rows.empty() ? "" : ". Note that " + left_out_text(rows)),
                   "action");
}

/// `left` is the unconverted fraction at the coldest row.
[[noreturn]] void refuse_unfinished(const ActionTable& table, double left, bool inflates) {
  double least = table.knots().front().action;
  for (const ActionKnot& knot : table.knots()) least = std::min(least, knot.action);
  const std::string reason =
      inflates ? "the vacuum energy dominates, and the false vacuum inflates faster than the "
                 "bubbles convert it (eternal inflation). At"
               : "at";
  refuse_table(table, "the transition never completes: " + reason + " the coldest row, T = " +
                          number_text(table.knots().front().temperature, 6) + " GeV, " +
                          number_text(100 * left, 3) + "% of space is still in the old phase" +
                          (inflates ? "" : ", and at most 1% may be") +
                          ". The action's least value is " + number_text(least, 4) +
                          ". If the table was cut short, extend it to lower temperatures");
}

[[noreturn]] void refuse_late_start(const ActionTable& table) {
  const ActionKnot& hottest = table.knots().back();
  refuse_table(table, "bubbles already nucleate at the hottest row, T = " +
                          number_text(hottest.temperature, 6) + " GeV, where S_3/T is " +
                          number_text(hottest.action, 4) +
                          ": extend the table to higher temperatures");
}

/// The temperature of the hottest knot at which ln(rate/H^4) exceeds `level`, or else of the one at
/// which it is largest. The rate is taken as T^4 e^-S, which is good to a few e-folds.
/// `log_hubble` is given the knot's number, counted from the hottest, and its temperature.
template <class LogHubble>
double first_to_reach(const ActionTable& table, double level, const LogHubble& log_hubble) {
  const std::vector<ActionKnot>& knots = table.knots();
  double best = -HUGE_VAL;
  double temperature = 0;
  for (std::size_t row = 0; row < knots.size() && best <= level; ++row) {
    const ActionKnot& knot = knots[knots.size() - 1 - row];
    const double value =
        4 * (std::log(knot.temperature) - log_hubble(row, knot.temperature)) - knot.action;
    if (value > best) temperature = knot.temperature;
    best = std::max(best, value);
  }
  return temperature;
}

/// The universe for one reference temperature. H_0 is the Hubble rate that the sector's false
/// vacuum would give by itself at that temperature.
struct TableUniverse : Universe {
  FalseVacuum phase;
  LogRate rate;

  TableUniverse(const HistoryOptions& options, const FalseVacuum& at_reference, double other)
      : phase(at_reference), rate(options, phase, hubble_rate_of(phase.energy())) {
    false_energy = [this](const Values& s) { return phase.comoving_energies(s); };
    other_radiation = other;
    log_rate = std::cref(rate);
    knots = rate.knots();
    start.log_a = onset(*options.action);
    step = 0.01;
  }
  TableUniverse(const TableUniverse&) = delete;  // Its functions point to it.
  TableUniverse& operator=(const TableUniverse&) = delete;

  /// ln of the comoving Hubble radius 1/(a H), had no bubbles formed.
  Values log_radii(const Values& s) const {
    const Values energy = each([this](double e) { return e + other_radiation; }, false_energy(s));
    return each([](double x, double log_energy) { return x - log_energy / 2; }, s, log_of(energy));
  }

  /// The s from which the rate matters. A bubble grows to about the largest Hubble radius between
  /// its birth and the end of the transition, so it adds about N radius^4 to M_3 per e-fold.
  double onset(const ActionTable& table) const {
    const double radiation = phase.radiation() / phase.energy() + other_radiation;
    const double equality =
        std::log(radiation / std::max(1 + other_radiation - radiation, 1e-300)) / 4;
    const double earliest = std::log(least_scale_factor) + std::min(equality, 0.0);
    std::vector<double> rows(table.knots().size()), radii(rows.size());
    std::transform(table.knots().rbegin(), table.knots().rend(), rows.begin(),
                   [&](const ActionKnot& knot) { return phase.log_a(knot.temperature); });
    sample([this](const Values& s) { return log_radii(s); }, rows, radii);
    const double log_unit = std::log(hubble_rate_of(phase.energy()));
    const auto log_hubble = [&](std::size_t row, double /*temperature*/) {
      return log_unit - rows[row] - radii[row];
    };
    const double over = phase.log_a(first_to_reach(table, 20, log_hubble)) + std::numbers::ln2;
    const double widest = std::min({std::max(over, 0.0), rate.last(), equality});
    const auto excesses = [&](const Values& s) {
      const Values radius = log_radii(each([=](double x) { return x < equality ? widest : x; }, s));
      return each([](double log_n, double r) { return log_n + 4 * r + lead_in; }, rate(s), radius);
    };
    const auto excess = [&](double s) { return excesses(filled(s))[0]; };
    const double hottest = std::max(knots.front(), earliest);
    Sample before{hottest, excess(hottest)};
    if (before.f > 0) {
      const double slope = hottest > earliest ? rate.slope(hottest) : 0;
      if (slope <= 0) return hottest;
      return std::max(earliest, hottest + std::log(std::max(1 - before.f / slope, 1e-300)));
    }
    for (const double knot : knots) {  // The rate can peak between two rows.
      if (knot <= hottest) continue;
      Values s;
      for (std::size_t j = 0; j < s.size(); ++j) {
        s[j] = before.x + (knot - before.x) * static_cast<double>(j + 1) / s.size();
      }
      const Values found = excesses(s);
      for (std::size_t j = 0; j < s.size(); ++j) {
        if (found[j] > 0) return find_root(excess, before, {s[j], found[j]});
        before = {s[j], found[j]};
      }
    }
    return knots.back();
  }
};

/// Finds t_star, where M_3 = 1, and with it the radiation outside the sector.
class StarSearch {
 public:
  StarSearch(const HistoryOptions& options, const FalseVacuum& phase)
      : options_(options), phase_(phase), other_(1 / options.sector_fraction - 1) {}

  /// The false vacuum with t_star as its reference.
  FalseVacuum solve() {
    const ActionTable& table = *options_.action;
    const double coldest = table.knots().front().temperature;
    const double hottest = table.knots().back().temperature;
    const auto excess = [&](double cooling) { return log_m3(std::exp(-cooling)); };
    const double guess = first_to_reach(table, 0, [&](std::size_t /*row*/, double t) {
      return std::log(hubble_rate_of(phase_.at(t).energy() * (1 + other_)));
    });
    // Secant steps, from Newton's first, until the root is found or bracketed.
    Sample last{-std::log(guess), excess(-std::log(guess))};
    double slope = growth_;
    for (int turn = 0; last.f != 0; ++turn) {
      const double longest = std::ldexp(0.25, turn / 2);
      const double step = slope > 0 ? std::min(std::abs(last.f) / slope, longest) : longest;
      const double x =
          std::clamp(last.x - std::copysign(step, last.f), -std::log(hottest), -std::log(coldest));
      if (x == last.x && step < 1e-12) break;
      if (x == last.x && last.f > 0) refuse_late_start(table);
      if (x == last.x || turn == 200) {
        const FalseVacuum end = phase_.at(coldest);
        refuse_unfinished(table, std::exp(-std::exp(last.f)), end.energy() > 2 * end.radiation());
      }
      const Sample next{x, excess(x)};
      if (next.f * last.f < 0) {
        excess(next.f > 0 ? find_root(excess, last, next) : find_root(excess, next, last));
        break;
      }
      slope = (next.f - last.f) / (next.x - last.x);
      last = next;
    }
    return phase_;
  }

  double other_radiation() const { return other_; }

 private:
  /// ln M_3 at a trial reference temperature, or 0 if that is close enough to t_star.
  double log_m3(double reference) {
    if (reference == phase_.reference() && found_) return 0;
    phase_ = phase_.at(reference);
    UniverseState end{};
    for (int turn = 0; turn < 30; ++turn) {
      end = evolve_to_origin(TableUniverse(options_, phase_, other_));
      const double sector = end.slope * end.slope - other_;
      const double wanted = (1 / options_.sector_fraction - 1) * sector;
      // Far from t_star the precise value is of no use.
      const double enough = 1e-10 + 1e-3 * std::abs(log_m3_at_origin(end));
      if (end.log_a > 0 || std::abs(wanted - other_) <= enough * other_) break;
      other_ = wanted;
    }
    growth_ = end.moments[3] > 0 ? end.conversion_rate() / end.moments[3] : 0;
    const double value = log_m3_at_origin(end);
    found_ = std::abs(value) < 1e-9;
    return found_ ? 0 : value;
  }

  const HistoryOptions& options_;
  FalseVacuum phase_;
  double other_;
  double growth_ = 0;  ///< dln M_3/ds at the last trial
  bool found_ = false;
};

/// The conformal time at which one bubble has formed per Hubble volume, or NaN.
double nucleation_time(const TableHistory& history, double vw) {
  const RateMoments& moments = history.moments;
  const auto per_hubble_volume = [&](double time) {
    const double speed = vw * history.background.conformal_hubble_rate(time);
    return moments.rate(time) / (8 * pi * speed * speed * speed);
  };
  const std::vector<double>& ends = moments.ends();
  double count = 0;
  for (std::size_t i = 1; i < ends.size(); ++i) {
    const auto excess = [&](double time) {
      return count + integrate(per_hubble_volume, ends[i - 1], time, 8) - 1;
    };
    const double at_end = excess(ends[i]);
    if (at_end > 0) return find_root(excess, {ends[i - 1], count - 1}, {ends[i], at_end});
    count = at_end + 1;
  }
  return NAN;
}

/// Refuses a transition that the table does not cover from its start to its end.
void check_coverage(const ActionTable& table, const TableUniverse& universe,
                    const Evolution& states, const TableHistory& history) {
  const LogRate& log_rate = universe.rate;
  const RateMoments& moments = history.moments;
  const Background& background = history.background;
  const bool shrinks = std::ranges::any_of(states, [&](const UniverseState& state) {
    return state.log_a <= log_rate.last() && state.conversion_rate() > 3;
  });
  const double left = std::exp(-moments(background.time_at(std::exp(log_rate.last())))[3]);
  if (left > left_at_completion || (!shrinks && background.vacuum_share() > 0)) {
    refuse_unfinished(table, left, !shrinks && background.vacuum_share() > 0.5);
  }
  // Had the rate gone on to the hot side as it ends there, or at least stayed, it would add this.
  if (log_rate.first() < universe.start.log_a) return;
  const double age = -background.time_at(std::exp(log_rate.first()));
  const double span = 1 / (std::max(log_rate.slope(log_rate.first()), 1.0) *
                           background.conformal_hubble_rate(-age));
  const double added = moments.given().values(filled(-age))[0] * span *
                       (((age / 3 + span) * age / 2 + span * span) * age + span * span * span);
  if (added > most_extrapolated) refuse_late_start(table);
}

}  // namespace

double rough_t_star(const ActionTable& table) {
  return first_to_reach(table, 0, [](std::size_t /*row*/, double t) {
    return std::log(t * t / reduced_planck_mass);
  });
}

TableHistory table_rate(const HistoryOptions& options) {
  const ActionTable& table = *options.action;
  StarSearch search(options, FalseVacuum(options, rough_t_star(table)));
  const FalseVacuum phase = search.solve();
  const TableUniverse universe(options, phase, search.other_radiation());
  const bool has_vacuum = options.background == BackgroundKind::vacuum && phase.alpha() > 0;
  const Evolution states = evolve(universe, has_vacuum ? most_efolds : 0);
  if (has_vacuum && states.back().moments[3] < final_m3) {
    const auto coldest = std::ranges::lower_bound(states.begin(), states.end() - 1,
                                                  universe.rate.last(), {}, &UniverseState::log_a);
    refuse_unfinished(table, std::exp(-coldest->moments[3]), true);
  }

  // From here on, the unit of time is 1/H_*.
  const double energy =
      phase.energy() * std::pow(std::ranges::find(states, 0.0, &UniverseState::log_a)->slope, 2);
  const Background background =
      has_vacuum ? background_of(universe, states,
                                 std::max(1 - phase.radiation() / phase.energy(), 1e-300))
                 : Background();
  const LogRate log_rate(options, phase, hubble_rate_of(energy));
  const auto time_at = [&](double s) { return background.time_at(std::exp(s)); };
  const double first = time_at(universe.start.log_a);
  const auto values = [log_rate, background](const Values& times) {
    Values a;
    background.scale_factors(times, a);
    return exp_of(log_rate(log_of(a)));
  };
  Rate rate{values, first, universe.step / background.conformal_hubble_rate(first)};
  for (const double s : universe.knots) {
    if (s > universe.start.log_a) rate.knots.push_back(time_at(s));
  }
  TableHistory history{RateMoments(std::move(rate)), background};
  const RateMoments& moments = history.moments;
  check_coverage(table, universe, states, history);

  const auto temperature_at = [&](double time) {
    return std::isnan(time) ? NAN : phase.temperature(std::log(background.scale_factor(time)));
  };
  Percolation& found = history.percolation;
  found.t_nucleation = temperature_at(nucleation_time(history, options.vw));
  found.t_percolation = temperature_at(moments.time_at(percolation_m3));
  found.t_star = phase.reference();
  found.t_completion = temperature_at(moments.time_at(-std::log(left_at_completion)));
  found.local_beta_over_h = log_rate.slope(0) - 4;
  found.g_star = phase.g_star();
  found.alpha = phase.alpha();
  found.hubble = hubble_rate_of(energy);
  found.gain = background.gain();
  phase.reheat(options.background == BackgroundKind::vacuum
                   ? energy
                   : energy * (1 + options.sector_fraction * found.alpha),
               found);
  for (int i = 0; i < 44; ++i) {
    const double m3 = final_m3 * std::pow(1.5, -i);  // down to 1e-6
    found.progress.push_back({temperature_at(moments.time_at(m3)), m3});
  }
  found.notes =
      table_notes(table, moments, found, [&](double t) { return time_at(phase.log_a(t)); });
  return history;
}

}  // namespace soundshell::history
