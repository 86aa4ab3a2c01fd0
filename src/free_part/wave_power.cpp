// The Fourier transform of a WaveAmplitude.
//
// Each panel's integral is exact: a Taylor series where it is short against the wavelength, and a
// finite sum by parts where it is long. The transform is gathered into one wave for each edge,
// which at large x is e^(i x edge) times a smooth function, so the beats can be told apart.
#include <algorithm>
#include <cmath>
#include <numbers>

#include "free_part/wave_amplitude.hpp"
#include "numerics/vector_math.hpp"

namespace soundshell::free_part {
namespace {

using Fields = WaveAmplitude::Fields;
using Panel = WaveAmplitude::Panel;
using Polynomial = WaveAmplitude::Polynomial;

constexpr int terms = std::tuple_size_v<Polynomial>;
constexpr int degree = 16;                 // of the fields
constexpr double taylor_reach = 4;         // in x times half a panel's width
constexpr int few_terms = 10;              // are as good
constexpr double few_taylor_reach = 0.06;  // up to here
constexpr int parting_terms = 4;           // of the sum by parts that separates two edges' waves
constexpr double parting_onset = 3;        // in x times the distance between the edges
constexpr double smallest_x = 2e-4;        // below it, |A|^2 goes as x^2
constexpr double largest_x = 1e11;         // above it, the rounding of xi shows

/// Int field e^(i x xi) dxi for both fields, at every x.
struct Wave {
  Column cosine_re, cosine_im, sine_re, sine_im;

  explicit Wave(std::size_t n) : cosine_re(n), cosine_im(n), sine_re(n), sine_im(n) {}
};

/// The first terms of the polynomial at iy.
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

/// size[i] e^(i x[i] xi) series(i y[i] scale)
struct Term {
  const double* x;
  double xi;
  Fields series;
  const double* y;
  double scale;
  const double* size;
};

template <int Terms>
SOUNDSHELL_INLINE void add_truncated(Wave& wave, Range range, const Term& given) {
  double* cosine_re = wave.cosine_re.data();
  double* cosine_im = wave.cosine_im.data();
  double* sine_re = wave.sine_re.data();
  double* sine_im = wave.sine_im.data();
  const Term term = given;
  const auto add = [&](int i) __attribute__((always_inline)) {
    const Phasor turn = vector_phasor(term.x[i] * term.xi);
    const Phasor cosine = turn * at_imaginary<Terms>(term.series[0], term.y[i] * term.scale);
    const Phasor sine = turn * at_imaginary<Terms>(term.series[1], term.y[i] * term.scale);
    cosine_re[i] += term.size[i] * cosine.re;
    cosine_im[i] += term.size[i] * cosine.im;
    sine_re[i] += term.size[i] * sine.re;
    sine_im[i] += term.size[i] * sine.im;
  };
#pragma omp simd
  for (int i = range.begin; i < range.end; ++i) add(i);
}

/// Adds a term, of whose series the first `count` coefficients matter.
SOUNDSHELL_VECTORISED void add_term(Wave& wave, Range range, const Term& term, int count) {
  if (count <= few_terms) {
    add_truncated<few_terms>(wave, range, term);
  } else if (count <= degree + 2) {
    add_truncated<degree + 2>(wave, range, term);
  } else {
    add_truncated<terms>(wave, range, term);
  }
}

/// The integral over a panel, as a series in i x half.
Fields taylor_series(const Panel& panel) {
  static const auto moments = [] {  // Int u^k u^n du/(2 n!)
    std::array<Polynomial, degree + 1> table{};
    for (int k = 0; k <= degree; ++k) {
      for (int n = k % 2; n < terms; n += 2) table[k][n] = 1 / ((n + k + 1) * std::tgamma(n + 1));
    }
    return table;
  }();
  Fields series{};
  for (std::size_t f = 0; f < 2; ++f) {
    for (int k = 0; k <= degree; ++k) {
      const double amount = (panel.to - panel.from) * panel.fields[f][k];
      for (int n = 0; n < terms; ++n) series[f][n] += amount * moments[k][n];
    }
  }
  return series;
}

/// `sign` times the antiderivative at the end u of a panel, as a series in i/(x half).
Fields parts_series(const Panel& panel, double u, double sign, int count = degree + 1) {
  Fields series{};
  for (std::size_t f = 0; f < 2; ++f) {
    Polynomial shifted = panel.fields[f];
    double factor = -sign * (panel.to - panel.from) / 2;
    for (int n = 0; n < count; ++n) {
      for (int k = degree; k > n; --k) shifted[k - 1] += u * shifted[k];
      series[f][n + 1] = factor * shifted[n];
      factor *= n + 1;
    }
  }
  return series;
}

SOUNDSHELL_VECTORISED void fill_ramp(const double* x, double scale, double* ramp, int count) {
#pragma omp simd
  for (int i = 0; i < count; ++i) {
    const double root = smooth_ramp(x[i] * scale);
    ramp[i] = root * root;
  }
}

/// Takes from `power` the beat between two waves, or between one and the other's mirror image,
/// as far as it is too fast. `mirror` is 1 or -1, and `weight` counts the pair.
SOUNDSHELL_VECTORISED void remove_beat(const Wave& a, const Wave& b, double mirror, double distance,
                                       double weight, LowPass kept, const double* x, Range range,
                                       double* power) {
  const double* a_cosine_re = a.cosine_re.data();
  const double* a_cosine_im = a.cosine_im.data();
  const double* a_sine_re = a.sine_re.data();
  const double* a_sine_im = a.sine_im.data();
  const double* b_cosine_re = b.cosine_re.data();
  const double* b_cosine_im = b.cosine_im.data();
  const double* b_sine_re = b.sine_re.data();
  const double* b_sine_im = b.sine_im.data();
#pragma omp simd
  for (int i = range.begin; i < range.end; ++i) {
    const double seen = a_cosine_re[i] * b_cosine_re[i] + a_sine_im[i] * b_sine_im[i];
    const double unseen = a_cosine_im[i] * b_cosine_im[i] + a_sine_re[i] * b_sine_re[i];
    power[i] -= weight * (1 - kept(x[i] * distance)) * (seen + mirror * unseen);
  }
}

class Transform {
 public:
  Transform(std::span<const double> edges, Range range, double step, double origin)
      : edges_(edges),
        x_(grid_points(range, step, origin)),
        inverse_x_(grid_points(range, -step, -origin)),
        ones_(x_.size(), 1.0),
        waves_(edges.size(), Wave(x_.size())),
        count_(range.size()),
        kept_(step) {}

  /// Adds a panel where it is short against the wavelength.
  void add_short(const Panel& panel) {
    const double half = (panel.to - panel.from) / 2;
    const Term term{x_.data(), panel.from + half, taylor_series(panel), x_.data(),
                    half,      ones_.data()};
    const int split = first_long(panel);
    const int brief = std::min(split, whole_lanes(first_above(few_taylor_reach / half)));
    add_term(waves_[panel.edge], {0, brief}, term, few_terms);
    add_term(waves_[panel.edge], {brief, split}, term, terms);
  }

  /// Adds the end u of a panel where it is long.
  void add_long(const Panel& panel, double u) {
    add_end(panel.edge, panel, u, parts_series(panel, u, u), {first_long(panel), count_});
  }

  /// The same for the two ends that meet between panels of one edge. Where both are long they make
  /// one term.
  void add_seam(const Panel& inner, const Panel& outer) {
    const int both = std::max(first_long(inner), first_long(outer));
    Fields sum = parts_series(inner, 1, 1);
    const Fields other = parts_series(outer, -1, -1);
    add_end(inner.edge, inner, 1, sum, {first_long(inner), both});
    add_end(inner.edge, outer, -1, other, {first_long(outer), both});
    const double ratio = (inner.to - inner.from) / (outer.to - outer.from);
    double power = 1;
    for (int n = 0; n < degree + 2; ++n, power *= ratio) {
      for (std::size_t f = 0; f < 2; ++f) sum[f][n] += power * other[f][n];
    }
    add_end(inner.edge, inner, 1, sum, {both, count_});
  }

  /// Where the stretches of two edges meet, each wave holds an end term that the other cancels.
  /// This takes it out of both, once the wavelength is short enough for it to be known.
  void part(const Panel& inner, const Panel& outer) {
    const double distance = edges_[outer.edge] - edges_[inner.edge];
    const bool use_inner = inner.to - inner.from > outer.to - outer.from;
    const Panel& panel = use_inner ? inner : outer;
    const double u = use_inner ? 1 : -1;
    const Column onset = ramp(distance);
    add_parting(inner.edge, panel, u, -1, onset);
    add_parting(outer.edge, panel, u, 1, onset);
  }

  /// The same at the centre, where the innermost edge meets its mirror image.
  void part_at_centre(const Panel& interior) {
    add_parting(0, interior, -1, 1, ramp(2 * interior.to));
  }

  Column power() const {
    Column power(count_);
    for (int i = 0; i < count_; ++i) {
      double cosine = 0;
      double sine = 0;
      for (const Wave& wave : waves_) {
        cosine += wave.cosine_re[i];
        sine += wave.sine_im[i];
      }
      power[i] = cosine * cosine + sine * sine;
    }
    for (std::size_t a = 0; a < waves_.size(); ++a) {
      for (std::size_t b = 0; b <= a; ++b) {
        remove(a, b, -1, power);
        if (b < a) remove(a, b, 1, power);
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
    return static_cast<int>(std::upper_bound(x_.begin(), x_.end(), x) - x_.begin());
  }

  Column ramp(double distance) const {
    Column values(count_);
    fill_ramp(x_.data(), distance / parting_onset, values.data(), count_);
    return values;
  }

  int first_long(const Panel& panel) const {
    return first_above(2 * taylor_reach / (panel.to - panel.from));
  }

  Term end_term(const Panel& panel, double u, const Fields& series, const Column& size) const {
    return {x_.data(),         u < 0 ? panel.from : panel.to, series,
            inverse_x_.data(), 2 / (panel.to - panel.from),   size.data()};
  }

  void add_end(std::size_t edge, const Panel& panel, double u, const Fields& series, Range range) {
    if (!range.empty())
      add_term(waves_[edge], range, end_term(panel, u, series, ones_), degree + 2);
  }

  void add_parting(std::size_t edge, const Panel& panel, double u, double sign,
                   const Column& onset) {
    add_term(waves_[edge], {0, count_},
             end_term(panel, u, parts_series(panel, u, sign, parting_terms), onset), few_terms);
  }

  void remove(std::size_t a, std::size_t b, double mirror, Column& power) const {
    const double distance = edges_[a] - mirror * edges_[b];
    remove_beat(waves_[a], waves_[b], mirror, distance, a == b ? 0.5 : 1, kept_, x_.data(),
                {first_above(2 / distance), count_}, power.data());
  }

  std::span<const double> edges_;
  Column x_;
  Column inverse_x_;
  Column ones_;
  std::vector<Wave> waves_;
  int count_;
  LowPass kept_;
};

}  // namespace

Column WaveAmplitude::power(Range range, double step, double origin) const {
  const auto index = [&](double x) { return static_cast<int>((std::log(x) - origin) / step); };
  const Range computed = overlap(range, {index(smallest_x), index(largest_x)});
  Transform transform(edges_, computed, step, origin);
  transform.part_at_centre(panels_.front());
  transform.add_long(panels_.front(), -1);
  transform.add_long(panels_.back(), 1);
  for (const Panel& panel : panels_) transform.add_short(panel);
  for (std::size_t i = 1; i < panels_.size(); ++i) {
    const Panel& inner = panels_[i - 1];
    const Panel& outer = panels_[i];
    if (inner.edge == outer.edge) {
      transform.add_seam(inner, outer);
    } else {
      transform.add_long(inner, 1);
      transform.add_long(outer, -1);
      transform.part(inner, outer);
    }
  }
  Column power = transform.power();

  const Column below = grid_points({range.begin - computed.begin, 0}, 2 * step);
  const Column above = grid_points({1, range.end - computed.end + 1}, -4 * step);
  Column all;
  all.reserve(range.size());
  for (const double ratio : below) all.push_back(power.front() * ratio);
  all.insert(all.end(), power.begin(), power.end());
  for (const double ratio : above) all.push_back(power.back() * ratio);
  return all;
}

}  // namespace soundshell::free_part
