// On each panel, N is the polynomial through its values at the nodes of a Gauss rule. The moments
// are the exact integrals of that polynomial.
#include "history/rate_moments.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "numerics/legendre.hpp"
#include "numerics/vector_math.hpp"
#include "soundshell/errors.hpp"

namespace soundshell::history {
namespace {

using Piece = RateMoments::Piece;

constexpr int order = Values().size() - 4;  // Each of the four integrations adds a term.
/// The bound on a panel's last two Legendre coefficients, relative to its mean.
constexpr double tolerance = 3e-8;
/// A panel that adds less than this fraction of the bubbles so far needs no precision of its own.
constexpr double negligible = 1e-7;
constexpr int most_trials = 1'000'000;

struct Basis {
  Values position{};                      ///< the nodes in [0, 1], of which the last is repeated
  std::array<Values, order> to_series{};  ///< the Legendre series of each Lagrange polynomial
  /// The powers of y in each Legendre polynomial, and in its first four integrals from y = -1.
  std::array<std::array<Values, order>, 5> to_powers{};

  Basis() {
    position.fill(gauss_rule(order).x.back());
    std::ranges::copy(gauss_rule(order).x, position.begin());
    for (int i = 0; i < order; ++i) {
      std::vector<double> series(order);
      series[i] = 1;
      std::ranges::copy(legendre_series(series), to_series[i].begin());
      for (auto& table : to_powers) {
        std::ranges::copy(legendre_powers(series), table[i].begin());
        series = legendre_integral(series);
        for (double& term : series) term *= 2;
      }
    }
  }
};

/// Adds to each moment the cubic that it would be if no more bubbles formed. `start` has the
/// moments at a time t_0, and t - t_0 = offset + unit y.
void add_earlier_bubbles(const std::array<double, 4>& start, double offset, double unit,
                         Piece& piece) {
  const auto [m0, m1, m2, m3] = start;
  const std::array at_centre{m0, m1 + offset * m0, m2 + offset * (m1 + offset * m0 / 2),
                             m3 + offset * (m2 + offset * (m1 + offset * m0 / 3) / 2)};
  const std::array taylor{1.0, unit, unit * unit / 2, unit * unit * unit / 6};
  for (std::size_t n = 0; n < 4; ++n) {
    for (std::size_t k = 0; k <= n; ++k) piece.moments[n][k] += at_centre[n - k] * taylor[k];
  }
}

template <int Width>
SOUNDSHELL_INLINE Values series_through(const Basis& basis, const Values& rates) {
  return combine<Width>(rates, basis.to_series);
}

/// Sets the polynomials of a piece from the Legendre series of N, without any earlier bubbles.
template <int Width>
SOUNDSHELL_INLINE void integrate_series(const Basis& basis, const Values& series, double half_width,
                                        Piece& piece) {
  piece.rate = combine<Width>(series, basis.to_powers[0]);
  double scale = 1;
  for (std::size_t n = 0; n < 4; ++n) {
    scale *= half_width;
    const Values powers = combine<Width>(series, basis.to_powers[n + 1]);
    piece.moments[n] = each([scale](double power) { return scale * power; }, powers);
  }
}

double polynomial_at(const Piece& piece, const Values& powers, double time) {
  const double y = std::min((time - piece.centre) * piece.scale, 1e150);  // y^2 must be finite.
  return std::max(long_polynomial(y, powers), 0.0);
}

/// M_n, or N for n = -1, at rising times. `ends` holds the ends of the pieces from `piece` on.
template <int Width>
SOUNDSHELL_INLINE void sample_pieces(const Piece* piece, std::span<const double> ends, int n,
                                     std::span<const double> times, double* values) {
  using Block = Wide<Width, lanes>;
  const std::size_t count = times.size();
  for (std::size_t i = 0, k = 0; i < count;) {
    while (k < ends.size() && ends[k] <= times[i]) ++k;
    const double end = k < ends.size() ? ends[k] : HUGE_VAL;
    const Values& powers = n < 0 ? piece[k].rate : piece[k].moments[n];
    const auto evaluate = [&](const double* from, double* to) __attribute__((always_inline)) {
      Block sum = long_polynomial((Block::load(from) - piece[k].centre) * piece[k].scale, powers);
      for (auto& part : sum.part) part = part > 0 ? part : 0;
      sum.store(to);
    };
    // A block may run past the end of its piece. The next block then replaces those values.
    const std::size_t size = std::min<std::size_t>(lanes, count - i);
    if (size == lanes) {
      evaluate(&times[i], values + i);
    } else {
      double rest[lanes];
      for (std::size_t l = 0; l < lanes; ++l) rest[l] = times[std::min(i + l, count - 1)];
      evaluate(rest, rest);
      std::copy_n(rest, size, values + i);
    }
    if (times[i + size - 1] < end) {
      i += size;
    } else {
      for (++i; i < count && times[i] < end;) ++i;
    }
  }
}

}  // namespace

RateMoments::RateMoments(Rate rate, double last) : given_(std::move(rate)) {
  static const Basis basis;
  constexpr std::size_t usual_panels = 40;
  ends_.reserve(usual_panels + given_.knots.size());
  pieces_.reserve(ends_.capacity() + 1);
  ends_.push_back(given_.first);
  pieces_.emplace_back();
  auto knot = given_.knots.cbegin();
  double step = given_.step;
  std::array<double, 4> so_far{};
  for (int trial = 0; std::isfinite(last) ? ends_.back() < last : so_far[3] < final_m3; ++trial) {
    if (trial == most_trials) throw ConvergenceError("the nucleation rate could not be integrated");
    const double start = ends_.back();
    while (knot != given_.knots.cend() && *knot <= start) ++knot;
    const double end = std::min({start + step, last, knot == given_.knots.cend() ? last : *knot});
    const double width = end - start;
    const Values times = each([=](double x) { return start + width * x; }, basis.position);
    const Values series = SOUNDSHELL_WIDEST(series_through)(basis, given_.values(times));
    const double tail = std::abs(series[order - 1]) + std::abs(series[order - 2]);
    const double allowed = tolerance * (series[0] + negligible * so_far[0] / width);
    if (!(tail <= allowed)) {
      step = 0.6 * width;
      continue;
    }
    if (tail < allowed / 64) step = std::max(step, 1.5 * width);

    Piece& piece = pieces_.emplace_back(Piece{.centre = start + width / 2, .scale = 2 / width});
    SOUNDSHELL_WIDEST(integrate_series)(basis, series, width / 2, piece);
    add_earlier_bubbles(so_far, width / 2, width / 2, piece);
    for (std::size_t n = 0; n < 4; ++n) so_far[n] = long_polynomial(1.0, piece.moments[n]);
    piece.at_end = so_far;
    ends_.push_back(end);
  }
  add_earlier_bubbles(so_far, 0, 1, pieces_.emplace_back(Piece{ends_.back(), 1}));
}

const Piece& RateMoments::piece_at(double time) const {
  return pieces_[std::ranges::upper_bound(ends_, time) - ends_.begin()];
}

std::array<double, 4> RateMoments::operator()(double time) const {
  if (time <= ends_.front()) return {};
  const Piece& piece = piece_at(time);
  std::array<double, 4> moments{};
  for (std::size_t n = 0; n < 4; ++n) moments[n] = polynomial_at(piece, piece.moments[n], time);
  return moments;
}

void RateMoments::moment_at(int n, std::span<const double> times, std::span<double> values) const {
  if (times.empty()) return;
  const Piece* first = &piece_at(times[0]);
  const auto ends = std::span(ends_).subspan(first - pieces_.data());
  SOUNDSHELL_WIDEST(sample_pieces)(first, ends, n, times, values.data());
}

double RateMoments::rate(double time) const {
  if (time <= ends_.front()) return 0;
  if (time >= ends_.back()) return given_.values(filled(time))[0];
  const Piece& piece = piece_at(time);
  return polynomial_at(piece, piece.rate, time);
}

void RateMoments::rates_at(std::span<const double> times, std::span<double> rates) const {
  const std::size_t covered = std::ranges::lower_bound(times, ends_.back()) - times.begin();
  moment_at(-1, times.first(covered), rates);
  sample(given_.values, times.subspan(covered), rates.subspan(covered));
}

double RateMoments::time_at(double m3) const {
  const auto piece = std::partition_point(pieces_.begin() + 1, pieces_.end() - 2,
                                          [m3](const Piece& one) { return one.at_end[3] < m3; });
  // M_3 is convex, so Newton's steps from above never overshoot.
  double time = ends_[piece - pieces_.begin()];
  const Piece& holder = piece->at_end[3] < m3 ? pieces_.back() : *piece;
  for (int i = 0; i < 200; ++i) {
    const double excess = polynomial_at(holder, holder.moments[3], time) - m3;
    const double step = excess / polynomial_at(holder, holder.moments[2], time);
    if (!std::isfinite(step)) break;
    time -= step;
    if (std::abs(excess) < 1e-9 * m3) break;
  }
  return time;
}

void RateMoments::change_time(double origin, double factor) {
  const auto change = [=](double& time) { time = factor * (time - origin); };
  const std::array scales{std::pow(factor, -3), std::pow(factor, -2), 1 / factor, 1.0};
  const double rate_scale = scales[0] / factor;
  std::ranges::for_each(ends_, change);
  for (Piece& piece : pieces_) {
    change(piece.centre);
    piece.scale /= factor;
    for (double& power : piece.rate) power *= rate_scale;
    for (std::size_t n = 0; n < 4; ++n) {
      piece.at_end[n] *= scales[n];
      for (double& power : piece.moments[n]) power *= scales[n];
    }
  }
  std::ranges::for_each(given_.knots, change);
  change(given_.first);
  given_.step *= factor;
  given_.values = [old = std::move(given_.values), origin, factor,
                   rate_scale](const Values& times) {
    const Values rates = old(each([=](double time) { return origin + time / factor; }, times));
    return each([=](double rate) { return rate_scale * rate; }, rates);
  };
}

}  // namespace soundshell::history
