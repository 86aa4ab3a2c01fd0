// On the sound's cone the transform of L is that of its projection on s = t + m x, m the Mach
// number. With w = ck, and R the projection's slope,
//
//   R(s) = (2 pi/m) Int_0^inf dr r [L(s + m r, r) - L(s - m r, r)]
//   S(w) = Int d^3r dt e^(iw(t + m x)) L = -(2/w) Int_0^inf ds sin(ws) R
//                                        = (2/w^3) Int_0^inf ds sin(ws) R''
//
// The first form cancels deeply at large w, and the second at small w. L is smooth but on the
// walls' cone |t| = r, where its second derivative jumps.
#include "calibrated/overlap.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <numbers>

#include "calibrated/constants.hpp"
#include "calibrated/phase_covariance.hpp"
#include "numerics/gauss.hpp"

namespace soundshell::calibrated {
namespace {

using std::numbers::pi;

/// C is smooth at the speed of sound, but both of its parts have a shell of no thickness there.
constexpr double thinnest_shell = 1e-7;

/// The ends of the panels in r, from far to near. They do not move with s, so that most of the
/// rule's error is smooth in s and has no transform at large w.
std::vector<double> panel_ends(double mach, double nearest, double farthest, const Steps& steps) {
  const double growth = 1.5;
  const double detail = steps.smooth ? 3.5 : 2.5;  // the time over which L changes
  std::vector<double> ends{1};
  while (ends.back() > nearest) ends.push_back(ends.back() / (1 + growth));
  std::reverse(ends.begin(), ends.end());
  while (ends.back() < farthest) {
    const double r = ends.back();
    ends.push_back(r + std::min(growth * r, (detail + 0.06 * r) / std::max(mach, 0.3)));
  }
  return ends;
}

Covariance projection(const PhaseCovariance& covariance, double mach, double s,
                      std::span<const double> ends, int order) {
  // The rays cross the walls' cone at these two distances. Nearer than both, 1/r has no pole.
  const double near = s / (1 + mach);
  std::vector<double> cuts{0, near, std::min(s / std::abs(1 - mach), ends.back())};
  std::copy_if(ends.begin(), ends.end(), std::back_inserter(cuts),
               [&](double r) { return r > std::min(near, 0.9); });
  std::sort(cuts.begin(), cuts.end());
  const GaussRule& rule = gauss_rule(order);
  Covariance sum;
  for (std::size_t i = 1; i < cuts.size(); ++i) {
    const double from = cuts[i - 1];
    const double width = cuts[i] - from;
    const double least_lag = std::max({s - mach * cuts[i], mach * from - s, 0.0});
    if (width == 0 || from + least_lag > 2 * covariance.reach()) continue;
    for (int n = 0; n < order; ++n) {
      const double r = from + width * rule.x[n];
      const double weight = 2 * pi / mach * r * width * rule.w[n];
      sum.add(weight, covariance(s + mach * r, r));
      sum.add(-weight, covariance(std::abs(s - mach * r), r));
    }
  }
  return sum;
}

/// S(w), which is constant at small w and falls as w^-6 once w |1 - m| is large.
LogCurve spectrum_on_cone(double mach, const History& history, const Steps& steps,
                          double highest_wanted) {
  const PhaseCovariance covariance(history, steps);
  const TimeTransform& transform = *steps.transform;
  const double margin = std::pow(steps.spacing.truncation, -0.25);
  const double longest = std::max(1.0, mach);
  const double highest = std::min(6 * margin * margin / std::min(1.0, std::abs(1 - mach)),
                                  std::max(2 * highest_wanted, 6 * margin * margin));
  const LogGrid w = LogGrid::covering(0.5 / (margin * longest), highest, transform.step() / 2);
  const LogGrid s = LogGrid::covering(0.3 / (margin * margin * highest),
                                      2 * covariance.reach() * longest, transform.step());

  // Far below 1/w, R goes as s.
  const double linear_below = 0.5 / (margin * highest);
  const std::vector<double> ends =
      panel_ends(mach, linear_below / (1 + mach), 2 * covariance.reach(), steps);
  // Faster walls leave less sound of the same L, so it needs more digits.
  const int order = steps.order(0.75) + static_cast<int>(std::lround(3 * std::log(longest)));
  std::vector<double> values = s.points();
  std::vector<double> curvatures(s.count);
  Covariance known;
  double known_at = 1;
  for (int i = s.count - 1; i >= 0; --i) {
    const double at = values[i];
    if (at > linear_below) {
      known = projection(covariance, mach, at, ends, order);
      known_at = at;
    }
    values[i] = known.value * at / known_at;
    curvatures[i] = known.curvature * at / known_at;
  }
  const auto slow = transform(s, values, w);
  const auto fast = transform(s, curvatures, w);

  constexpr double handover = 5;
  std::vector<double> spectrum = w.points();
  for (int j = 0; j < w.count; ++j) {
    const double at = spectrum[j];
    const double share = std::exp(-std::pow(at / handover, 6));
    spectrum[j] = 2 / at * ((1 - share) * fast[j].imag() / (at * at) - share * slow[j].imag());
  }
  return {w, spectrum, {0, 2}, {-6, 1}};
}

}  // namespace

// In the units of WaveAmplitude::linear the wall has the speed a, and sound the speed a/m.
WeakSound weak_sound(double mach, const History& history, const free_part::LifetimeAverage& average,
                     const Steps& steps, LogGrid z) {
  if (std::abs(mach - 1) < thinnest_shell) mach = 1 - thinnest_shell;
  const double wall = std::min(mach, 1.0);
  const double log_w_per_z = -std::log(mach * separation);
  const double log_y_per_z = -std::log(wall * separation);
  const LogCurve spectrum =
      spectrum_on_cone(mach, history, steps, std::exp(z.log_at(z.count) + log_w_per_z));

  const LogGrid y =
      LogGrid::covering(std::exp(z.log_at(-2) + log_y_per_z),
                        std::exp(z.log_at(z.count + 1) + log_y_per_z), average.step());
  const auto first = static_cast<int>(std::lround(y.origin / y.step));
  const LogCurve isolated(
      y, average.power(free_part::WaveAmplitude::linear(mach), {first, first + y.count}), {2, 2},
      {-4, 1});

  WeakSound sound;
  const double log_wall = std::log(wall);
  for (int j = 0; j < z.count; ++j) {
    const double log_y = z.log_at(j) + log_y_per_z;
    const double log_power = 2 * log_y + 3 * log_wall + spectrum.log_at(z.log_at(j) + log_w_per_z);
    sound.velocity.push_back(std::exp(3 * log_y + log_power) * std::pow(wall / (2 * pi * mach), 2));
    sound.overlap.push_back(pi / 3 * std::exp(log_power + 3 * log_wall - isolated.log_at(log_y)));
  }
  return sound;
}

}  // namespace soundshell::calibrated
