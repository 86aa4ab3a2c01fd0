// Any nucleation history: the closed forms, and the quadratures for every other rate. See
// history.hpp for the symbols.
#include "soundshell/history.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "history/options.hpp"
#include "history/quadrature.hpp"
#include "history/rates.hpp"
#include "inputs/checks.hpp"
#include "numerics/roots.hpp"
#include "numerics/vector_math.hpp"
#include "soundshell/errors.hpp"

namespace soundshell {

using history::final_m3;
using history::lead_in;
using history::percolation_m3;
using history::RateMoments;
using history::simultaneous_age;
using history::Values;

struct History::Tabulated {
  RateMoments moments;
  double last;
  std::vector<double> rate_cuts;        // where N changes
  std::vector<double> conversion_cuts;  // where h does
  double rho = 1;
  std::optional<Percolation> percolation;

  explicit Tabulated(RateMoments from) : moments(std::move(from)), last(moments.time_at(final_m3)) {
    // A fine table has a panel for every row, and is fairly smooth over many of them.
    const std::vector<double>& ends = moments.ends();
    const auto count = std::lower_bound(ends.begin(), ends.end(), last) - ends.begin();
    const auto stride = 1 + count / most_cuts;
    for (std::ptrdiff_t i = 0; i < count; i += stride) rate_cuts.push_back(ends[i]);
    rate_cuts.push_back(last);
    for (const double m3 : {1e-9, 1e-6, 1e-4, 3e-3, 0.05, 0.4, 1.5, 4.0, 9.0, 17.0, 30.0}) {
      conversion_cuts.push_back(moments.time_at(m3));
    }
    rho = 1 / std::cbrt(bubbles_by(last));
  }

  /// The bubbles that have formed in unconverted space by this time, times 8 pi.
  double bubbles_by(double end) const {
    const history::Quadrature nodes = nodes_for(0, end);
    UnsetVector rates(nodes.times.size()), m3(rates.size());
    moments.rates_at(nodes.times, rates);
    moments.moment_at(3, nodes.times, m3);
    return nodes.integral(rates, m3);
  }

  /// Eq. (H5), with -h' = M_2 h.
  double lifetimes(double lifetime) const {
    history::Quadrature nodes = nodes_for(lifetime, last - lifetime);
    UnsetVector rates(nodes.times.size()), m2(rates.size()), m3(rates.size());
    moments.rates_at(nodes.times, rates);
    for (double& time : nodes.times) time += lifetime;
    moments.moment_at(2, nodes.times, m2);
    moments.moment_at(3, nodes.times, m3);
    for (std::size_t i = 0; i < rates.size(); ++i) rates[i] *= m2[i];
    return rho * rho * rho * nodes.integral(rates, m3);
  }

  /// A rule for the times up to `end` that resolves both N(t) and h(t + delay).
  history::Quadrature nodes_for(double delay, double end) const {
    std::vector<double> cuts = moments.ends();
    for (const double cut : conversion_cuts) cuts.push_back(cut - delay);
    cuts.push_back(end);
    std::erase_if(
        cuts, [&](double cut) { return std::isnan(cut) || cut < rate_cuts.front() || cut > end; });
    return {std::move(cuts), 8};
  }

  static constexpr int most_cuts = 40;
};

namespace {

SOUNDSHELL_VECTORISED void exponentials(std::span<const double> times, std::span<double> values) {
  for (std::size_t i = 0; i < times.size(); ++i) values[i] = vector_exp(std::min(times[i], 708.0));
}

/// R_* beta/rho, with the published model's speed.
double unit_separation(double vw, double cs2_sym) {
  require_positive("vw", vw, 1);
  require_positive("cs2_sym", cs2_sym, 1);
  return bubble_separation(std::max(vw, std::sqrt(cs2_sym)));
}

/// Eq. (H15). The result is null if no bubble is large enough to be affected.
std::shared_ptr<const History::Tabulated> truncated(const History::Tabulated& whole, double hubble,
                                                    const Background& background) {
  constexpr double hubble_radii = 6;
  constexpr double separations = 4;
  constexpr double negligible = 1e-9;
  if (background.vacuum_share() == 0) return nullptr;
  const double radius = std::max(hubble_radii / hubble, separations * bubble_separation(whole.rho));
  const double earliest = -2 * radius;  // The rate is suppressed by e^-16 there.
  if (whole.moments(-radius / 30)[3] < negligible) return nullptr;
  history::Rate rate = whole.moments.given();
  rate.values = [all = std::move(rate.values), radius](const Values& times) {
    const auto exponent = [radius](double time) {
      const double size = std::min(time, 0.0) / radius;
      return -size * size * size * size;
    };
    return history::each(std::multiplies(), all(times),
                         history::exp_of(history::each(exponent, times)));
  };
  if (earliest > rate.first) {
    rate.first = earliest;
    rate.step = radius / 4;
  }
  auto result = std::make_shared<History::Tabulated>(RateMoments(std::move(rate)));
  result->percolation = whole.percolation;
  return result;
}

/// The B at which an expanding history has the separation `options.r_star`. `separation` is
/// R_* beta/rho.
double rate_for(const HistoryOptions& options, double separation) {
  const double r_star = options.r_star.value_or(0);
  const auto rho_at = [&](double hubble) {
    return History::Tabulated(RateMoments(history::builtin_rate(options, hubble).rate)).rho;
  };
  const auto excess = [&](double log_b) {
    const double value = std::log(separation * rho_at(std::exp(-log_b)) / r_star) - log_b;
    return std::abs(value) < 1e-8 ? 0 : value;
  };
  // r_star rises as B falls: toward a limit, up to a maximum, or until a Gaussian rate no longer
  // completes. Expansion lowers rho, so the search starts a little above the B without expansion.
  const double static_rho = options.rate_curvature.value_or(0) == 0 ? 1 : rho_at(0);
  const double least = options.rate_curvature ? 30 : 6;
  const double start = std::log(static_rho * std::max(1.001 * separation / r_star, least));
  Sample fast{start, excess(start)};
  while (fast.f > 0) fast = {fast.x + 1, excess(fast.x + 1)};
  double first_step = std::min(1.0, 0.01 - 3 * fast.f);  // It grows until a step fails.
  for (double step = first_step; step > 1e-4 && fast.x > std::log(1e-6);) {
    Sample slow{fast.x - step, -HUGE_VAL};
    try {
      slow.f = excess(slow.x);
    } catch (const InputError&) {  // NOLINT(bugprone-empty-catch): a shorter step follows
    }
    if (slow.f >= 0) {
      const auto inside = [&](double x, double /*previous*/) { return x > slow.x && x < fast.x; };
      const std::optional<double> root = find_root_by_interpolation(excess, fast, slow, inside);
      return std::exp(root ? *root : find_root(excess, slow, fast));
    }
    if (slow.f > fast.f) {
      fast = slow;
      if (step == first_step) step = first_step = std::min(1.0, 2 * step);
    } else {
      step /= 2;
    }
  }
  refuse("r_star", number_text(r_star),
         "below " + number_text(r_star * std::exp(fast.f), 4) +
             ", the widest separation that this rate gives in an expanding universe at this vw");
}

}  // namespace

History::History(Nucleation nucleation) : simultaneous_(nucleation == Nucleation::simultaneous) {
  if (nucleation == Nucleation::gaussian) check({.nucleation = nucleation});
}

History::History(const HistoryOptions& options)
    : simultaneous_(options.nucleation == Nucleation::simultaneous),
      beta_over_h_(options.beta_over_h) {
  check(options);
  alpha_grows_ = options.background == BackgroundKind::vacuum;
  const auto separation = [&] { return unit_separation(options.vw, options.cs2_sym); };
  if (options.action) {
    const double published = separation();
    history::TableHistory table = history::table_rate(options);
    // The unit of time is chosen to make rho = 1.
    const double beta_over_h = 1 / Tabulated(table.moments).rho;
    table.moments.change_time(0, beta_over_h);
    const auto tabulated = std::make_shared<Tabulated>(std::move(table.moments));
    tabulated_ = tabulated;
    background_ = table.background;
    beta_over_h_ = beta_over_h;
    hubble_ = 1 / beta_over_h;
    Percolation& found = tabulated->percolation.emplace(std::move(table.percolation));
    found.beta_over_h = beta_over_h;
    found.r_star = published / beta_over_h;
    found.mean_separation = bubble_separation(options.vw) / beta_over_h;
    found.growth_speed = options.vw;
    found.r_percolation = found.mean_separation * percolation_ratio();
    truncated_ = truncated(*tabulated_, hubble_, background_);
    return;
  }

  const auto tabulate = [&] {
    if (hubble_ == 0 && options.rate_curvature.value_or(0) == 0) return;
    auto [rate, background] = history::builtin_rate(options, hubble_);
    background_ = background;
    if (simultaneous_) return;
    tabulated_ = std::make_shared<const Tabulated>(RateMoments(std::move(rate)));
    truncated_ = truncated(*tabulated_, hubble_, background_);
  };
  if (!options.expansion) tabulate();
  if (!beta_over_h_ && options.r_star) {
    beta_over_h_ = options.expansion && !simultaneous_ ? rate_for(options, separation())
                                                       : separation() * rho() / *options.r_star;
  }
  if (!options.expansion) return;
  hubble_ = 1 / beta_over_h_.value_or(0);
  if (simultaneous_ && hubble_ * simultaneous_age >= 1) {
    const std::string why =
        ", or bubbles that nucleate at once would have done so before the big bang";
    if (options.beta_over_h) {
      refuse("beta_over_h", number_text(*options.beta_over_h),
             "above " + number_text(simultaneous_age, 5) + why);
    }
    refuse("r_star", number_text(options.r_star.value_or(0)),
           "below " + number_text(separation() / simultaneous_age, 4) + why);
  }
  tabulate();
}

History History::of_sources() const {
  constexpr double least_remaining = 0.4;  // of M_3 at T = 0
  if (truncated_ && truncated_->moments(0)[3] < least_remaining) {
    const bool from_table = tabulated_->percolation.has_value();
    throw InputError(
        std::string(from_table ? "with this action table"
                               : "with so small a beta_over_h and so large an alpha") +
            ", the false vacuum inflates for so long that most of space is converted by bubbles "
            "far larger than the horizon. No model of the gravitational waves covers that",
        from_table ? "action" : "beta_over_h");
  }
  History result = *this;
  if (truncated_) result.tabulated_ = std::exchange(result.truncated_, nullptr);
  return result;
}

double History::alpha_ratio(double time) const {
  return alpha_grows_ ? std::pow(scale_factor(time), 4) : 1;
}

History History::suppressed(double power) const {
  if (power == 0 || simultaneous_) return *this;
  history::Rate rate{.first = first_time(), .step = 1};
  if (tabulated_) rate = tabulated_->moments.given();
  rate.knots.insert(std::ranges::upper_bound(rate.knots, last_time()), last_time());
  rate.values = [base = *this, last = last_time(), power](const Values& times) {
    Values rates, m3;
    base.rates_at(history::each([last](double time) { return std::min(time, last); }, times),
                  rates);
    base.moments_at(times, {{{}, {}, {}, m3}});
    return history::each(std::multiplies(), rates, history::exp_of(m3, -power));
  };
  RateMoments moments(std::move(rate));
  moments.change_time(moments.time_at(1), 1);
  History result = *this;
  result.truncated_.reset();
  result.tabulated_ = std::make_shared<const Tabulated>(std::move(moments));
  return result;
}

double History::rate(double time) const {
  if (tabulated_) return tabulated_->moments.rate(time);
  return simultaneous_ ? 0 : std::exp(time);
}

std::array<double, 4> History::moments(double time) const {
  if (tabulated_) return tabulated_->moments(time);
  if (simultaneous_) {
    const double age = time + simultaneous_age;
    if (age < 0) return {};
    return {1, age, age * age / 2, age * age * age / 6};
  }
  const double all = std::exp(time);
  return {all, all, all, all};
}

void History::rates_at(std::span<const double> times, std::span<double> rates) const {
  if (tabulated_) {
    tabulated_->moments.rates_at(times, rates);
  } else if (simultaneous_) {
    std::fill_n(rates.begin(), times.size(), 0.0);
  } else {
    exponentials(times, rates);
  }
}

void History::weights_at(std::span<const double> times, std::span<double> weights) const {
  background_.source_weights(times, weights, hubble_);
}

void History::moments_at(std::span<const double> times,
                         const std::array<std::span<double>, 4>& moments) const {
  for (int n = 0; n < 4; ++n) {
    if (moments[n].empty()) continue;
    if (tabulated_) {
      tabulated_->moments.moment_at(n, times, moments[n]);
    } else if (simultaneous_) {
      for (std::size_t i = 0; i < times.size(); ++i) moments[n][i] = this->moments(times[i])[n];
    } else {
      exponentials(times, moments[n]);
    }
  }
}

double History::unreached(double time) const {
  return std::exp(-moments(time)[3]);
}

double History::rho() const {
  return tabulated_ ? tabulated_->rho : 1;
}

double History::lifetimes(double lifetime) const {
  if (lifetime < 0) return 0;
  if (tabulated_) return tabulated_->lifetimes(lifetime);
  const double square = lifetime * lifetime;
  return simultaneous_ ? square / 2 * std::exp(-square * lifetime / 6) : std::exp(-lifetime);
}

double History::first_time() const {
  if (tabulated_) return tabulated_->moments.given().first;
  return simultaneous_ ? -simultaneous_age : -lead_in;
}

double History::last_time() const {
  return tabulated_ ? tabulated_->last : time_at(std::exp(-final_m3));
}

double History::time_at(double unreached) const {
  const double m3 = -std::log(unreached);
  if (tabulated_) return tabulated_->moments.time_at(m3);
  return simultaneous_ ? std::cbrt(6 * m3) - simultaneous_age : std::log(m3);
}

double History::r_star(double vw, double cs2_sym) const {
  if (!beta_over_h_)
    throw InputError("the rate is missing: give beta_over_h or r_star", "beta_over_h");
  return unit_separation(vw, cs2_sym) * rho() / *beta_over_h_;
}

double History::percolation_time() const {
  return time_at(std::exp(-percolation_m3));
}

double History::percolation_ratio() const {
  const double time = percolation_time();
  const double closed_form = simultaneous_ ? 1 : -std::expm1(-percolation_m3);
  const double bubbles = tabulated_ ? tabulated_->bubbles_by(time) : closed_form;
  return background_.conformal_hubble_rate(hubble_ * time) / (rho() * std::cbrt(bubbles));
}

std::optional<Percolation> History::percolation() const {
  return tabulated_ ? tabulated_->percolation : std::nullopt;
}

std::vector<double> History::cuts() const {
  if (tabulated_) return tabulated_->rate_cuts;
  std::vector<double> all;
  constexpr int count = 20;
  for (int i = 0; i <= count && !simultaneous_; ++i) {
    all.push_back(std::lerp(first_time(), last_time(), static_cast<double>(i) / count));
  }
  return all;
}

double rough_rho(double beta_over_h) {
  return beta_over_h / std::sqrt(48 + beta_over_h * (2.87 + beta_over_h));
}

}  // namespace soundshell
