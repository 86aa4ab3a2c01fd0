#include "history/rate_moments.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "numerics/legendre.hpp"
#include "numerics/vector_math.hpp"
#include "soundshell/errors.hpp"

namespace soundshell::history {
namespace {

/// The bound on a panel's last two Legendre coefficients, relative to its mean.
constexpr double tolerance = 3e-8;
/// A panel that adds less than this fraction of the bubbles so far needs no precision of its own.
constexpr double negligible = 1e-7;
constexpr int most_trials = 1'000'000;

/// Evaluates one row of the pieces' polynomials. `ends` starts with the end of the first piece.
SOUNDSHELL_VECTORISED void sample_pieces(const RateMoments::Piece* piece,
                                         std::span<const double> ends, int row,
                                         std::span<const double> times, double* values) {
  constexpr std::size_t block = 8;
  const std::size_t count = times.size();
  for (std::size_t i = 0, next = 0; i < count;) {
    while (next < ends.size() && ends[next] <= times[i]) ++next;
    const double end = next < ends.size() ? ends[next] : HUGE_VAL;
    const RateMoments::Piece& now = piece[next];
    // A block may run past the end of its piece. The next block then replaces those values.
    const auto evaluate = [&](const double* from, double* to) __attribute__((always_inline)) {
#pragma omp simd
      for (std::size_t l = 0; l < block; ++l) {
        const double value = long_polynomial((from[l] - now.centre) * now.scale, now.powers[row]);
        to[l] = value > 0 ? value : 0;
      }
    };
    const std::size_t size = std::min(block, count - i);
    if (size == block) {
      evaluate(&times[i], values + i);
    } else {
      double rest[block];
      for (std::size_t l = 0; l < block; ++l) rest[l] = times[std::min(i + l, count - 1)];
      evaluate(rest, rest);
      for (std::size_t l = 0; l < size; ++l) values[i + l] = rest[l];
    }
    if (times[i + size - 1] < end) {
      i += size;
    } else {
      for (++i; i < count && times[i] < end;) ++i;
    }
  }
}

}  // namespace

RateMoments::RateMoments(const Rate& rate, double last) : ends_{rate.first}, pieces_(1) {
  const GaussRule& rule = gauss_rule(order);
  auto knot = rate.knots.begin();
  double step = rate.step;
  for (int trial = 0; std::isfinite(last) ? ends_.back() < last : last_[3] < final_m3; ++trial) {
    if (trial == most_trials) throw ConvergenceError("the nucleation rate could not be integrated");
    const double start = ends_.back();
    while (knot != rate.knots.end() && *knot <= start) ++knot;
    const double end = std::min({start + step, last, knot == rate.knots.end() ? last : *knot});
    const double width = end - start;
    std::vector<double> values = rule.x;
    for (double& x : values) x = rate.value(start + width * x);
    std::vector<double> series = legendre_series(std::move(values));
    const double tail = std::abs(series[order - 1]) + std::abs(series[order - 2]);
    const double allowed = tolerance * (series[0] + negligible * last_[0] / width);
    if (!(tail <= allowed)) {
      step = 0.6 * width;
      continue;
    }
    add_panel(std::move(series), end);
    if (tail < allowed / 64) step = std::max(step, 1.5 * width);
  }
  Piece& after = pieces_.emplace_back(Piece{.centre = ends_.back(), .scale = 1});
  for (std::size_t n = 0; n < 4; ++n) {
    constexpr std::array factorial{1, 1, 2, 6};
    for (std::size_t k = 0; k <= n; ++k) after.powers[n + 1][k] = last_[n - k] / factorial[k];
  }
}

void RateMoments::add_panel(std::vector<double> series, double end) {
  const double width = end - ends_.back();
  Piece& piece = pieces_.emplace_back(Piece{.centre = end - width / 2, .scale = 2 / width});
  std::ranges::copy(legendre_powers(series), piece.powers[0].begin());
  for (std::size_t n = 0; n < 4; ++n) {
    series = legendre_integral(series);
    for (double& term : series) term *= width;
    series[0] += last_[n];
    last_[n] = legendre_sum(series, 1.0);
    std::ranges::copy(legendre_powers(series), piece.powers[n + 1].begin());
  }
  ends_.push_back(end);
}

std::size_t RateMoments::piece_at(double time) const {
  return std::ranges::upper_bound(ends_, time) - ends_.begin();
}

double RateMoments::rate(double time) const {
  if (time <= ends_.front() || time >= ends_.back()) return 0;
  const Piece& piece = pieces_[piece_at(time)];
  return std::max(long_polynomial((time - piece.centre) * piece.scale, piece.powers[0]), 0.0);
}

std::array<double, 4> RateMoments::operator()(double time) const {
  if (time <= ends_.front()) return {};
  const Piece& piece = pieces_[piece_at(time)];
  const double y = std::min((time - piece.centre) * piece.scale, 1e150);  // y^2 must be finite.
  std::array<double, 4> moments{};
  for (std::size_t n = 0; n < 4; ++n) {
    moments[n] = std::max(long_polynomial(y, piece.powers[n + 1]), 0.0);
  }
  return moments;
}

void RateMoments::sample(int n, std::span<const double> times, std::span<double> values) const {
  if (times.empty()) return;
  const std::size_t first = piece_at(times[0]);
  sample_pieces(&pieces_[first], std::span(ends_).subspan(first), n + 1, times, values.data());
}

double RateMoments::time_at(double m3) const {
  const auto end = std::partition_point(ends_.begin() + 1, ends_.end() - 1,
                                        [&](double time) { return (*this)(time)[3] < m3; });
  // M_3 is convex, so Newton's steps from above never overshoot.
  double time = *end;
  for (int i = 0; i < 200; ++i) {
    const std::array<double, 4> moments = (*this)(time);
    const double step = (moments[3] - m3) / moments[2];
    if (!std::isfinite(step)) break;
    time -= step;
    if (std::abs(moments[3] - m3) < 1e-9 * m3) break;
  }
  return time;
}

Rate rescaled(Rate rate, double factor) {
  for (double& knot : rate.knots) knot *= factor;
  const double scale = 1 / (factor * factor * factor * factor);
  return {[value = std::move(rate.value), factor, scale](double time) {
            return scale * value(time / factor);
          },
          rate.first * factor, rate.step * factor, std::move(rate.knots)};
}

}  // namespace soundshell::history
