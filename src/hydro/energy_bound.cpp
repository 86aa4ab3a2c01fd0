#include "hydro/energy_bound.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

#include "hydro/constant_speeds.hpp"
#include "hydro/flow.hpp"
#include "hydro/roots.hpp"
#include "numerics/memo.hpp"

namespace soundshell {
namespace {

// The search closes in with a rough integration, and takes Newton's step from a fine one.
constexpr double rough_tolerance = 1e-8;
constexpr double fine_tolerance = 1e-11;
constexpr double rough_excess = 1e-7;
constexpr double weakest_root = 1e-4;
constexpr double strongest_root = 1e4;
constexpr double min_stride = 0.02;  // in ln alpha

/// ln of <u^2> over its bound. It rises with ln alpha, with a slope of about 1 to 2.
double excess(double mean_square_velocity, double alpha) {
  return std::log(mean_square_velocity / (0.75 * alpha));
}

/// Where the search starts: about the bag model's alpha_lin, from vw = 0.48 to 1 in steps of 0.02.
double first_guess(double vw) {
  constexpr std::array rough{0.657, 0.653, 0.645, 0.633, 0.616, 0.593, 0.565, 0.533, 0.498,
                             0.459, 0.42,  0.381, 0.346, 0.317, 0.297, 0.288, 0.291, 0.308,
                             0.341, 0.393, 0.471, 0.591, 0.782, 1.04,  1.262, 1.495, 1.746};
  const double position = std::max(0.0, (vw - 0.48) / 0.02);
  const std::size_t i = std::min(static_cast<std::size_t>(position), rough.size() - 2);
  return std::lerp(rough.at(i), rough.at(i + 1), position - static_cast<double>(i));
}

/// The excess against ln alpha, at one wall speed and pair of sound speeds.
class Search {
 public:
  explicit Search(const ProfileOptions& options) : options_(options) {}

  /// It may fail where `below` would not.
  std::optional<double> from_guess() {
    constexpr double shortest = 1e-3;
    const auto near = [](double next, double last) {
      return std::abs(next - last) < 1.5 && next > std::log(weakest_root) &&
             next < std::log(strongest_root);
    };
    try {
      const hydro::Sample first = sample(std::log(first_guess(options_.vw)));
      const double stride = std::clamp(std::abs(first.f), shortest, 1.0);
      const hydro::Sample second = sample(first.x - std::copysign(stride, first.f));
      const auto f = [this](double x) { return sample(x).f; };
      if (hydro::home_in(f, first, second, near)) return polished();
    } catch (const SoundShellError&) {
      return {};  // a trial was too strong for this wall
    }
    return {};
  }

  /// Steps down from a strength that exceeds the bound. There is no root if even weak transitions
  /// exceed it, which takes c_b far above c_s.
  std::optional<double> below(hydro::Sample high) {
    constexpr double first_trial = 2;  // near alpha_lin of the fastest walls
    last_ = high;
    const auto next = [&] { return high.x - std::max(high.f, min_stride); };
    double trial = high.x > std::log(first_trial) ? std::log(first_trial) : next();
    while (trial > std::log(weakest_root)) {
      const hydro::Sample low = sample(trial);
      if (low.f <= 0) {
        hydro::find_root([this](double x) { return sample(x).f; }, low, high);
        return polished();
      }
      high = low;
      trial = next();
    }
    return {};
  }

 private:
  double excess_at(double ln_alpha, double tolerance) const {
    const hydro::ConstantSpeeds eos(std::exp(ln_alpha), options_.cs2_sym, options_.cs2_brk);
    return excess(hydro::solve_flow(eos, options_.vw, tolerance).mean_square_velocity(),
                  eos.alpha());
  }

  hydro::Sample sample(double ln_alpha) {
    constexpr double shortest_chord = 1e-5;  // that keeps the slope clear of the noise
    const hydro::Sample next{ln_alpha, excess_at(ln_alpha, rough_tolerance)};
    if (last_ && std::abs(next.x - last_->x) > shortest_chord) {
      slope_ = (next.f - last_->f) / (next.x - last_->x);
    }
    last_ = next;
    return {next.x, std::abs(next.f) < rough_excess ? 0 : next.f};
  }

  /// alpha_lin, from the last sample.
  std::optional<double> polished() const {
    if (!last_ || !(slope_ > 0)) return {};
    return std::exp(last_->x - excess_at(last_->x, fine_tolerance) / slope_);
  }

  const ProfileOptions& options_;
  std::optional<hydro::Sample> last_;
  double slope_ = 1;
};

std::optional<Profile> at_strength(ProfileOptions options, std::optional<double> alpha) {
  if (!alpha) return {};
  options.alpha = alpha;
  return Profile(options);
}

/// The bubble at alpha_lin. That depends only on the speeds, which many points of a scan share.
std::optional<Profile> linear_limit(const Profile& profile, double over) {
  thread_local const Memo<std::array<double, 3>, std::optional<Profile>> kept;
  const ProfileOptions& options = profile.options();
  const auto usual = kept({options.vw, options.cs2_sym, options.cs2_brk},
                          [&] { return at_strength(options, Search(options).from_guess()); });
  if (*usual && (*usual)->alpha() <= profile.alpha() * (1 + rough_excess)) return *usual;
  return at_strength(options, Search(options).below({std::log(profile.alpha()), over}));
}

}  // namespace

BoundedWaves bounded_waves(const Profile& profile) {
  const double over = excess(profile.mean_square_velocity(), profile.alpha());
  if (over <= 0) return {profile, 1, false};
  const auto weaker = profile.options().eos ? std::nullopt : linear_limit(profile, over);
  if (!weaker) return {profile, std::exp(-over), true};
  return {*weaker, profile.alpha() / weaker->alpha(), true};
}

}  // namespace soundshell
