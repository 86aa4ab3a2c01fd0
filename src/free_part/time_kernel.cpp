// With H(w) = Int_0^inf dt e^(iwt)/(1 + t), which is g + if of the sine and cosine integrals,
// L^2 G(u) = |H(u/L) - e^(iu) H(u/L + u)|^2.
#include "free_part/time_kernel.hpp"

#include <algorithm>
#include <array>
#include <numbers>
#include <vector>

#include "numerics/vector_math.hpp"

namespace soundshell::free_part {
namespace {

constexpr double series_reach = 4;      // H is a power series below it, a continued fraction above
constexpr int series_terms = 16;        // for each of the sine and cosine integrals
constexpr double fraction_depth = 170;  // n levels give full precision for w above this over n
constexpr double least_phase = 1e-5;    // G is constant below it
constexpr double least_lifetime = 1e-30;
constexpr double ripple_onset = 2.2;  // below this phase, all of G counts as smooth

/// (-1)^(n/2)/(n n!), the coefficient of w^n in Si(w) or Ci(w).
constexpr auto integral_series = [] {
  std::array<double, 2 * series_terms + 1> c{};
  double factorial = 1;
  for (int n = 1; n <= 2 * series_terms; ++n) {
    factorial *= n;
    c[n] = (n / 2 % 2 == 0 ? 1 : -1) / (n * factorial);
  }
  return c;
}();

SOUNDSHELL_INLINE Phasor small_auxiliary(double w) {
  double si = 0;
  double ci = 0;
#pragma GCC unroll 16
  for (int n = 2 * series_terms; n > 0; n -= 2) {
    si = si * (w * w) + integral_series[n - 1];
    ci = ci * (w * w) + integral_series[n];
  }
  return vector_phasor(-w) *
         Phasor{-std::numbers::egamma - vector_log(w) - ci * w * w, std::numbers::pi / 2 - si * w};
}

SOUNDSHELL_VECTORISED void fill_small(const double* u, double scale, double* re, double* im,
                                      int count) {
#pragma omp simd
  for (int i = 0; i < count; ++i) {
    re[i] = small_auxiliary(u[i] * scale).re;
    im[i] = small_auxiliary(u[i] * scale).im;
  }
}

/// One level of H = 1/(1 - iw - 1/(3 - iw - 4/(5 - iw - ...))), from the inside out.
SOUNDSHELL_VECTORISED void add_level(int level, const double* u, double scale, double* re,
                                     double* im, Range range) {
  const double numerator = std::max(1, level * level);
#pragma omp simd
  for (int i = range.begin; i < range.end; ++i) {
    const double real = 2 * level + 1 - re[i];
    const double imaginary = u[i] * scale + im[i];
    const double factor = numerator / (real * real + imaginary * imaginary);
    re[i] = factor * real;
    im[i] = factor * imaginary;
  }
}

/// H(u scale) at rising u.
struct Auxiliary {
  Column re;
  Column im;

  Auxiliary(const Column& u, double scale) : re(u.size()), im(u.size()) {
    const auto small =
        static_cast<int>(std::ranges::lower_bound(u, series_reach / scale) - u.begin());
    fill_small(u.data(), scale, re.data(), im.data(), small);
    int end = small;
    // A few levels more than the rule asks serve the large w, where it does not hold.
    for (int level = static_cast<int>(fraction_depth / series_reach); level >= 0; --level) {
      const double reach = level < 2   ? HUGE_VAL
                           : level < 6 ? 1e6 / (level * level * level * level)
                                       : fraction_depth / (level - 5);
      for (const double last = reach / scale; end < std::ssize(u) && u[end] < last;) ++end;
      add_level(level, u.data(), scale, re.data(), im.data(), {small, end});
    }
  }
};

/// Turns H at the start and the end of the source's life into the parts of G, in place of `u` and
/// of `start`.
SOUNDSHELL_VECTORISED void split(double* u, Auxiliary& start, const Auxiliary& end, double scale,
                                 int count) {
  double* start_re = start.re.data();
  double* start_im = start.im.data();
  const double* end_re = end.re.data();
  const double* end_im = end.im.data();
  const auto split_one = [&](int i) __attribute__((always_inline)) {
    const Phasor a{start_re[i], start_im[i]};
    const Phasor b{end_re[i], end_im[i]};
    const Phasor turned = vector_phasor(std::min(u[i], 1e3)) * b;
    const Phasor whole{a.re - turned.re, a.im - turned.im};
    const Phasor cross = b * Phasor{a.re, -a.im};
    const double root = smooth_ramp(u[i] / ripple_onset);
    const double ramp = root * root;
    u[i] = scale * (ramp * (a.re * a.re + a.im * a.im + b.re * b.re + b.im * b.im) +
                    (1 - ramp) * (whole.re * whole.re + whole.im * whole.im));
    start_re[i] = -2 * scale * ramp * cross.re;
    start_im[i] = -2 * scale * ramp * cross.im;
  };
#pragma omp simd
  for (int i = 0; i < count; ++i) split_one(i);
}

}  // namespace

// The ramp starts as (u/onset)^8, and without it the ripple is under 2 G/u^2.
double least_rippling_phase(double share) {
  return std::pow(share * std::pow(ripple_onset, 8) / 2, 1.0 / 6);
}

TimeKernel time_kernel(double lifetime, const Spacing& spacing, Range range) {
  const int phases = spacing.kernel_phases;
  Column u = grid_points({range.begin * phases, range.end * phases}, spacing.step / phases);
  std::fill(u.begin(), std::ranges::lower_bound(u, least_phase), least_phase);
  const double rate = 1 / std::max(lifetime, least_lifetime);
  Auxiliary start(u, rate);
  split(u.data(), start, Auxiliary(u, rate + 1), rate * rate, range.size() * phases);
  return {
      {u, range.begin, phases}, {start.re, range.begin, phases}, {start.im, range.begin, phases}};
}

}  // namespace soundshell::free_part
