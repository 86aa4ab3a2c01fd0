// The Fourier transform of a WaveAmplitude: Eqs. (S22) to (S25) of docs/derivations/free.md.
// wave_amplitude.hpp defines the symbols.
//
// The integral of a polynomial times e^(i x xi) over a segment is known exactly: as a Taylor series
// where the segment is short compared with the wavelength, and as two end terms where it is long.
// The terms are collected into one "edge wave" for each edge. At large x an edge wave is
// e^(i x xi_edge) times a smooth function, so the beats between edges can be told apart and
// filtered.
#include <algorithm>
#include <cmath>
#include <numbers>
#include <span>

#include "acoustics/oscillations.hpp"
#include "acoustics/wave_amplitude.hpp"

namespace soundshell::acoustics {
namespace {

using Integrands = WaveAmplitude::Integrands;
using Polynomial = WaveAmplitude::Polynomial;
using Segment = WaveAmplitude::Segment;

constexpr int degree = WaveAmplitude::degree;
/// The lengths at which the series are cut. A shorter one serves where it is as accurate.
constexpr int taylor_terms = std::tuple_size_v<Polynomial>;
constexpr int end_terms = degree + 2;
constexpr int few_terms = 10;
/// A segment is long where x times its half-width exceeds this. Below it the Taylor series has
/// converged, and above it the end terms no longer cancel badly.
constexpr double taylor_limit = 4;
/// Up to this x times the half-width, `few_terms` of the Taylor series reach rounding.
constexpr double few_terms_limit = 0.06;
/// The end term midway between two edges is removed to this order in 1/x, ...
constexpr int midpoint_terms = 4;
/// ... starting where x times the distance between the edges is this, so that it is no longer
/// large.
constexpr double midpoint_onset = 3;
/// Below this phase the low-pass filter is 1, and a beat needs no correction.
constexpr double slowest_beat = 2;
/// Below this x, |A|^2 is continued as x^2, because the transform cancels to rounding.
constexpr double smallest_x = 2e-4;
/// Above this x, |A|^2 is continued as x^-4, because the rounding of xi spoils the phases.
constexpr double largest_x = 1e11;

// ---- Vector loops ----

/// Int F e^(i x xi) dxi at every x, for the two integrands F.
struct EdgeWave {
  ComplexArray cosine;
  ComplexArray sine;
};

/// The form of both Eq. (S23) and Eq. (S24): at the point i it is
/// factor[i] e^(i x[i] xi) series(i scale variable[i]), where the variable is x or 1/x.
struct SeriesTerm {
  const double* x;
  double xi;
  Integrands series;
  const double* variable;
  double scale;
  const double* factor;
};

/// The first terms of a polynomial at the imaginary point iy.
template <int Terms>
SOUNDSHELL_INLINE Phasor at_imaginary(const Polynomial& c, double y) {
  const double square = -y * y;
  double even = c[Terms - 2];
  double odd = c[Terms - 1];
#pragma GCC unroll 14
  for (int k = Terms - 4; k >= 0; k -= 2) {
    even = even * square + c[k];
    odd = odd * square + c[k + 1];
  }
  return {even, odd * y};
}

template <int Terms>
SOUNDSHELL_INLINE void add_truncated(EdgeWave& wave, IndexRange range, const SeriesTerm& given) {
  const SeriesTerm term = given;  // The stores below cannot alias a local copy.
  const auto add = [&](int i) __attribute__((always_inline)) {
    const Phasor phase = vector_phasor(term.x[i] * term.xi);
    const Phasor cosine =
        phase * at_imaginary<Terms>(term.series[0], term.variable[i] * term.scale);
    const Phasor sine = phase * at_imaginary<Terms>(term.series[1], term.variable[i] * term.scale);
    wave.cosine.re[i] += term.factor[i] * cosine.re;
    wave.cosine.im[i] += term.factor[i] * cosine.im;
    wave.sine.re[i] += term.factor[i] * sine.re;
    wave.sine.im[i] += term.factor[i] * sine.im;
  };
#pragma omp simd
  for (int i = range.begin; i < range.end; ++i) add(i);
}

/// Adds a term to a wave over a range of the points, with its series cut at one of the lengths.
SOUNDSHELL_VECTORISED void add_term(EdgeWave& wave, IndexRange range, const SeriesTerm& term,
                                    int length) {
  if (length == few_terms) {
    add_truncated<few_terms>(wave, range, term);
  } else if (length == end_terms) {
    add_truncated<end_terms>(wave, range, term);
  } else {
    add_truncated<taylor_terms>(wave, range, term);
  }
}

SOUNDSHELL_VECTORISED void fill_step(const double* x, double scale, double* step, int count) {
#pragma omp simd
  for (int i = 0; i < count; ++i) step[i] = smooth_step<4>(x[i] * scale);
}

/// Turns `cosine` into the square of the whole transform. Both arrays start at zero.
SOUNDSHELL_VECTORISED void square_sums(std::span<const EdgeWave> waves, int count, double* cosine,
                                       double* sine) {
  for (const EdgeWave& wave : waves) {
#pragma omp simd
    for (int i = 0; i < count; ++i) {
      cosine[i] += wave.cosine.re[i];
      sine[i] += wave.sine.im[i];
    }
  }
#pragma omp simd
  for (int i = 0; i < count; ++i) cosine[i] = cosine[i] * cosine[i] + sine[i] * sine[i];
}

/// One term of the double sum in Eq. (S25), whose phase is x times `distance`.
struct Beat {
  double sign;      ///< 1 for the difference of the edges' radii, and -1 for their sum
  double distance;  ///< that difference or sum
  double weight;    ///< 1/2 for an edge with itself, and 1 for a pair, which occurs twice
};

/// Subtracts from `power` the part of a beat that the filter rejects.
SOUNDSHELL_VECTORISED void remove_beat(const EdgeWave& a, const EdgeWave& b, Beat beat,
                                       LowPass filter, const double* x, IndexRange range,
                                       double* power) {
#pragma omp simd
  for (int i = range.begin; i < range.end; ++i) {
    const double direct = a.cosine.re[i] * b.cosine.re[i] + a.sine.im[i] * b.sine.im[i];
    const double quadrature = a.cosine.im[i] * b.cosine.im[i] + a.sine.re[i] * b.sine.re[i];
    power[i] -=
        beat.weight * (1 - filter(x[i] * beat.distance)) * (direct + beat.sign * quadrature);
  }
}

// ---- The series of one segment, whose half-width is w ----

/// The series that belongs to each power X^k.
using SeriesTable = std::array<Polynomial, degree + 1>;

/// `scale` times the series of a segment's two integrands.
SOUNDSHELL_VECTORISED Integrands series_of(const Segment& segment, const SeriesTable& table,
                                           double scale) {
  Integrands series;
  for (std::size_t f = 0; f < 2; ++f) {
#pragma omp simd
    for (int n = 0; n < taylor_terms; ++n) {
      double sum = 0;
#pragma GCC unroll 17
      for (int k = degree; k >= 0; --k) sum += segment.integrands[f][k] * table[k][n];
      series[f][n] = scale * sum;
    }
  }
  return series;
}

/// Eq. (S23): the integral over a segment, as a series in i x w.
Integrands taylor_series(const Segment& segment) {
  static constexpr auto moments = [] {  // Int_-1^1 X^k X^n dX/(2 n!)
    SeriesTable table{};
    double factorial = 1;
    for (int n = 0; n < taylor_terms; factorial *= ++n) {
      for (int k = n % 2; k <= degree; k += 2) table[k][n] = 1 / ((n + k + 1) * factorial);
    }
    return table;
  }();
  return series_of(segment, moments, 2 * segment.half_width());
}

/// At [k][n + 1] is the derivative of order n of X^k, at X = `end`.
constexpr SeriesTable derivatives_at(double end) {
  SeriesTable table{};
  double power = 1;
  for (int k = 0; k <= degree; ++k, power *= end) {
    table[k][1] = power;
    for (int n = 1; n <= k; ++n) table[k][n + 1] = table[k][n] * (k + 1 - n) * end;
  }
  return table;
}

/// Eq. (S24): `sign` times the antiderivative at the end X = -1 or 1 of a segment, as a series in
/// i/(x w).
Integrands end_series(const Segment& segment, double end, double sign) {
  static constexpr std::array tables{derivatives_at(-1), derivatives_at(1)};
  return series_of(segment, tables[end > 0 ? 1 : 0], -sign * segment.half_width());
}

// ---- The sum over the segments ----

class EdgeWaves {
 public:
  EdgeWaves(std::span<const double> edges, const LogGrid& x)
      : edges_(edges), x_(x.points()), inverse_x_(x.points(-1)), filter_(x.step) {
    while (waves_.size() < edges.size())
      waves_.push_back({ComplexArray(count_), ComplexArray(count_)});
  }

  /// Adds the Taylor series of a segment, at the x where the segment is short.
  void add_short(const Segment& segment) {
    const double half = segment.half_width();
    const SeriesTerm term{x_.data(), segment.from + half, taylor_series(segment), x_.data(),
                          half,      ones_.data()};
    const int last = first_long(segment);
    const int last_few = std::min(last, whole_lanes(first_above(few_terms_limit / half)));
    add_term(waves_[segment.edge], {0, last_few}, term, few_terms);
    add_term(waves_[segment.edge], {last_few, last}, term, taylor_terms);
  }

  /// Adds one end term of a segment, at the x where the segment is long.
  void add_end(const Segment& segment, double end) {
    add_end(segment, end, end_series(segment, end, end), {first_long(segment), count_});
  }

  /// Adds the two end terms where segments of the same edge meet. Where both segments are long, the
  /// two series are added first, which halves the work.
  void add_junction(const Segment& inner, const Segment& outer) {
    const int both_long = std::max(first_long(inner), first_long(outer));
    Integrands sum = end_series(inner, 1, 1);
    const Integrands other = end_series(outer, -1, -1);
    add_end(inner, 1, sum, {first_long(inner), both_long});
    add_end(outer, -1, other, {first_long(outer), both_long});
    const double ratio = inner.half_width() / outer.half_width();
    double power = 1;
    for (int n = 0; n < end_terms; ++n, power *= ratio) {
      for (std::size_t f = 0; f < 2; ++f) sum[f][n] += power * other[f][n];
    }
    add_end(inner, 1, sum, {both_long, count_});
  }

  /// Midway between two edges the flow is smooth, so the two waves hold equal and opposite end
  /// terms, which have the phase of neither edge. This removes them from both, and keeps the sum.
  void cancel_at_midpoint(const Segment& inner, const Segment& outer) {
    const bool use_inner = inner.half_width() > outer.half_width();
    const AlignedVector onset = onset_for(edges_[outer.edge] - edges_[inner.edge]);
    add_leading_terms(inner.edge, use_inner ? inner : outer, use_inner ? 1 : -1, -1, onset);
    add_leading_terms(outer.edge, use_inner ? inner : outer, use_inner ? 1 : -1, 1, onset);
  }

  /// The centre is the midpoint between the first edge and its mirror image at -xi.
  void cancel_at_centre(const Segment& interior) {
    add_leading_terms(0, interior, -1, 1, onset_for(2 * interior.to));
  }

  /// |A|^2 by Eq. (S25).
  AlignedVector power() const {
    AlignedVector power(count_);
    AlignedVector sine(count_);
    square_sums(waves_, count_, power.data(), sine.data());
    const auto filter_beat = [&](std::size_t a, std::size_t b, double sign) {
      const Beat beat{sign, edges_[a] - sign * edges_[b], a == b ? 0.5 : 1};
      remove_beat(waves_[a], waves_[b], beat, filter_, x_.data(),
                  {first_above(slowest_beat / beat.distance), count_}, power.data());
    };
    for (std::size_t a = 0; a < waves_.size(); ++a) {
      for (std::size_t b = 0; b <= a; ++b) {
        filter_beat(a, b, -1);
        if (b < a) filter_beat(a, b, 1);
      }
    }
    for (int i = 0; i < count_; ++i) {
      const double factor = 2 * std::numbers::pi * inverse_x_[i];
      power[i] *= factor * factor;
    }
    return power;
  }

 private:
  int first_above(double x) const {
    return static_cast<int>(std::ranges::upper_bound(x_, x) - x_.begin());
  }

  int first_long(const Segment& segment) const {
    return first_above(taylor_limit / segment.half_width());
  }

  AlignedVector onset_for(double distance) const {
    AlignedVector onset(count_);
    fill_step(x_.data(), distance / midpoint_onset, onset.data(), count_);
    return onset;
  }

  SeriesTerm end_term(const Segment& segment, double end, const Integrands& series,
                      const AlignedVector& factor) const {
    const double xi = end < 0 ? segment.from : segment.to;
    return {x_.data(), xi, series, inverse_x_.data(), 1 / segment.half_width(), factor.data()};
  }

  void add_end(const Segment& segment, double end, const Integrands& series, IndexRange range) {
    if (range.empty()) return;
    add_term(waves_[segment.edge], range, end_term(segment, end, series, ones_), end_terms);
  }

  /// Adds the first terms of `sign` times an antiderivative to the wave of an edge, at every x.
  void add_leading_terms(std::size_t edge, const Segment& segment, double end, double sign,
                         const AlignedVector& onset) {
    Integrands series = end_series(segment, end, sign);
    for (Polynomial& one : series) std::fill(one.begin() + midpoint_terms + 1, one.end(), 0.0);
    add_term(waves_[edge], {0, count_}, end_term(segment, end, series, onset), few_terms);
  }

  std::span<const double> edges_;
  AlignedVector x_;
  AlignedVector inverse_x_;
  LowPass filter_;
  int count_ = static_cast<int>(x_.size());
  AlignedVector ones_ = AlignedVector(count_, 1.0);
  std::vector<EdgeWave> waves_;
};

}  // namespace

AlignedVector WaveAmplitude::power(const LogGrid& x) const {
  const auto index = [&](double at) {
    return static_cast<int>((std::log(at) - x.origin) / x.step);
  };
  const IndexRange computed = intersection(x.range, {index(smallest_x), index(largest_x)});
  EdgeWaves waves(edges_, {x.origin, x.step, computed});
  waves.cancel_at_centre(segments_.front());
  waves.add_end(segments_.front(), -1);
  waves.add_end(segments_.back(), 1);
  for (const Segment& segment : segments_) waves.add_short(segment);
  for (std::size_t i = 1; i < segments_.size(); ++i) {
    const Segment& inner = segments_[i - 1];
    const Segment& outer = segments_[i];
    if (inner.edge == outer.edge) {
      waves.add_junction(inner, outer);
    } else {
      waves.add_end(inner, 1);
      waves.add_end(outer, -1);
      waves.cancel_at_midpoint(inner, outer);
    }
  }
  const AlignedVector power = waves.power();

  const LogGrid below{0, x.step, {x.range.begin - computed.begin, 0}};
  const LogGrid above{0, x.step, {1, x.range.end - computed.end + 1}};
  AlignedVector all;
  all.reserve(x.size());
  for (const double ratio : below.points(2)) all.push_back(power.front() * ratio);
  all.insert(all.end(), power.begin(), power.end());
  for (const double ratio : above.points(-4)) all.push_back(power.back() * ratio);
  return all;
}

}  // namespace soundshell::acoustics
