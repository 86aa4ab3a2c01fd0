// The scale factor as a piecewise polynomial of the conformal time. background.hpp has the symbols.
#include "soundshell/background.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "numerics/gauss.hpp"
#include "numerics/simd.hpp"
#include "soundshell/errors.hpp"

namespace soundshell {
namespace {

/// a as a polynomial of the fifth degree in x - origin.
struct Piece {
  double origin;
  std::array<double, 6> c;
  double cosmic_origin = 0;  ///< the cosmic time at the origin

  double value(double time) const {
    const double d = time - origin;
    return c[0] + d * (c[1] + d * (c[2] + d * (c[3] + d * (c[4] + d * c[5]))));
  }
  double slope(double time) const {
    const double d = time - origin;
    return c[1] + d * (2 * c[2] + d * (3 * c[3] + d * (4 * c[4] + d * 5 * c[5])));
  }
  double integral(double time) const {
    const double d = time - origin;
    return d * (c[0] +
                d * (c[1] / 2 + d * (c[2] * (1.0 / 3) +
                                     d * (c[3] / 4 + d * (c[4] * 0.2 + d * (c[5] * (1.0 / 6)))))));
  }
};

Piece line_through(const Background::Knot& knot) {
  return {knot.time, {knot.scale_factor, knot.slope}};
}

/// The Hermite interpolant, which has the value and the first two derivatives of both knots.
Piece quintic_between(const Background::Knot& from, const Background::Knot& to) {
  const double h = to.time - from.time;
  // The second knot's departures from the Taylor series at the first, all in units of a curvature.
  const double value =
      ((to.scale_factor - from.scale_factor) / h - from.slope) / h - from.curvature / 2;
  const double slope = (to.slope - from.slope) / h - from.curvature;
  const double curvature = to.curvature - from.curvature;
  return {from.time,
          {from.scale_factor, from.slope, from.curvature / 2,
           (10 * value - 4 * slope + curvature / 2) / h,
           (-15 * value + 7 * slope - curvature) / (h * h),
           (6 * value - 3 * slope + curvature / 2) / (h * h * h)}};
}

SOUNDSHELL_VECTORISED void invert(std::span<double> values) {
  for (double& value : values) value = 1 / value;
}

}  // namespace

/// The first piece lies before its origin, and every other piece after its origin.
struct Background::Pieces {
  std::vector<Piece> all;

  explicit Pieces(std::span<const Knot> knots) : all{line_through(knots.front())} {
    for (std::size_t i = 1; i < knots.size(); ++i) {
      all.push_back(quintic_between(knots[i - 1], knots[i]));
    }
    all.push_back(line_through(knots.back()));
    // The cosmic time is summed outward from x = 0, so that it keeps its precision there.
    const auto now = static_cast<std::size_t>(&at(0) - all.data());
    all[now].cosmic_origin = -all[now].integral(0);
    for (std::size_t i = now + 1; i < all.size(); ++i) {
      all[i].cosmic_origin = all[i - 1].cosmic_origin + all[i - 1].integral(all[i].origin);
    }
    for (std::size_t i = now; i-- > 0;) {
      all[i].cosmic_origin = all[i + 1].cosmic_origin - all[i].integral(all[i + 1].origin);
    }
  }

  const Piece& at(double time) const {
    return std::partition_point(all.begin() + 1, all.end(),
                                [time](const Piece& piece) { return piece.origin <= time; })[-1];
  }

  /// f(piece, x) at x = `unit` times each of the times.
  template <class Function>
  void sample(std::span<const double> times, double unit, std::span<double> out,
              const Function& f) const {
    if (times.empty()) return;
    const Piece* piece = &at(unit * times[0]);
    for (std::size_t i = 0; i < times.size(); ++i) {
      const double time = unit * times[i];
      while (piece != &all.back() && piece[1].origin <= time) ++piece;
      if (time < piece->origin && piece != all.data()) piece = &at(time);
      out[i] = f(*piece, time);
    }
  }
};

Background::Background() {
  static const auto radiation_era = std::make_shared<const Pieces>(std::array{Knot{0, 1, 1, 0}});
  pieces_ = radiation_era;
}

Background::Background(std::span<const Knot> knots, double vacuum_share)
    : vacuum_share_(vacuum_share) {
  const auto unordered = [](const Knot& a, const Knot& b) { return !(a.time < b.time); };
  if (knots.empty() || std::ranges::adjacent_find(knots, unordered) != knots.end()) {
    throw InputError("a Background needs at least one knot, and their times must rise", "knots");
  }
  pieces_ = std::make_shared<const Pieces>(knots);
}

double Background::scale_factor(double time) const {
  return pieces_->at(time).value(time);
}

double Background::conformal_hubble_rate(double time) const {
  const Piece& piece = pieces_->at(time);
  return piece.slope(time) / piece.value(time);
}

double Background::cosmic_time(double time) const {
  const Piece& piece = pieces_->at(time);
  return piece.cosmic_origin + piece.integral(time);
}

void Background::scale_factors(std::span<const double> times, std::span<double> out,
                               double unit) const {
  pieces_->sample(times, unit, out, [](const Piece& piece, double x) { return piece.value(x); });
}

void Background::source_weights(std::span<const double> times, std::span<double> out,
                                double unit) const {
  scale_factors(times, out, unit);
  invert(out.first(times.size()));
}

void Background::cosmic_times(std::span<const double> times, std::span<double> out,
                              double unit) const {
  pieces_->sample(times, unit, out, [](const Piece& piece, double x) {
    return piece.cosmic_origin + piece.integral(x);
  });
}

double Background::time_at(double scale_factor) const {
  const std::vector<Piece>& all = pieces_->all;
  const Piece& piece = std::partition_point(
      all.begin() + 1, all.end(), [&](const Piece& one) { return one.c[0] <= scale_factor; })[-1];
  constexpr int newton_steps = 5;  // Each piece is close to a line.
  double time = piece.origin;
  for (int i = 0; i < newton_steps; ++i) {
    time -= (piece.value(time) - scale_factor) / piece.slope(time);
  }
  return time;
}

// By the Friedmann equation, (da/dx)^2 is the comoving energy.
double Background::gain() const {
  return std::pow(pieces_->all.back().c[1], 2);
}

// On a line, the integral of 1/a^2 is the duration over the product of a at the two ends.
Background::Line Background::linear_fit(double duration) const {
  constexpr double short_duration = 1e-6;  // The curvature then changes a by less than 1e-12.
  const double curved = std::min(duration, pieces_->all.back().origin);
  if (duration < short_duration || curved <= 0) {
    return {1, duration};
  }
  const double end = scale_factor(duration);
  const double integral =
      integrate([&](double x) { return std::pow(source_weight(x), 2); }, 0, curved, 24) +
      (duration - curved) * source_weight(curved) / end;
  const double start = duration / (end * integral);
  return {start, end / start - 1};
}

// Eq. (H14). The constants are for 100 GeV and 100 degrees of freedom (arXiv:1910.13125).
Redshift Background::redshift(double t_star, const DegreesOfFreedom& g, double dilution) const {
  constexpr double reference_hubble_rate = 1.65e-5;
  constexpr double reference_amplitude = 1.64e-5;
  const double entropy = 100 / (g.g_s * dilution);
  return {reference_hubble_rate * (t_star / 100) * std::sqrt(g.g_star / 100) * std::cbrt(entropy) /
              std::sqrt(std::sqrt(gain())),
          reference_amplitude * (g.g_star / 100) * std::pow(entropy, 4.0 / 3) / gain()};
}

}  // namespace soundshell
