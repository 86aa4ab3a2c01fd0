#include "calibrated/phase_covariance.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "numerics/gauss.hpp"
#include "numerics/vector_math.hpp"

namespace soundshell::calibrated {
namespace {

constexpr int degree = 7;           // of the polynomials for m_3
constexpr double most_steps = 5e4;  // bounds the work for a history that lasts very long

// The transform of Xi cancels deeply, so the sums run this many e-folds past the tolerance. A node
// that enters or leaves a sum then changes the spectrum by less than 1e-6, which derivatives need.
constexpr double omitted_e_folds = 16;  // in m_2, from the end of a sum to its start
constexpr double early_e_folds = 8;     // in the power of the largest bubbles
constexpr double late_e_folds = 17;     // in h

/// The duration of the burst in which the bubbles form, (Int N h)^2/Int (N h)^2, in units of
/// rho/beta. It is 4 for exponential nucleation, and it does not count a pause between two bursts.
double burst_width(const History& history) {
  if (history.is_simultaneous()) return 0;
  const std::vector<double> cuts = history.cuts();
  const auto squared = [&](double t) {
    return std::pow(history.rate(t) * history.unreached(t), 2);
  };
  double sum = 0;
  for (std::size_t i = 1; i < cuts.size(); ++i) sum += integrate(squared, cuts[i - 1], cuts[i], 6);
  return 1 / (sum * std::pow(history.rho(), 7));
}

/// The errors of the trapezoidal rule and of the polynomials fall quickly once the step resolves
/// the burst. If it does not, m_2 begins as y^2, and they fall as the cube of the step. The
/// numbers were set against converged runs.
double step_for(const History& history, double e_folds) {
  const double resolving = std::min(burst_width(history), 4.5) * 0.23 * std::exp(-e_folds / 9);
  const double unresolved = 0.9 * std::exp(-e_folds / 3.3);
  const double span = (history.last_time() - history.first_time()) / history.rho();
  return std::max({resolving, unresolved, span / most_steps});
}

struct Moments {
  double m1;
  double m2;
  double m3;
};

/// Reads the history a fixed number of steps after each node.
struct Delayed {
  const double* series;
  std::ptrdiff_t stride;
  double x;  ///< the fraction of a step

  SOUNDSHELL_INLINE Delayed(const Matrix& table, double delay)
      : series(table[0] + static_cast<int>(delay)),
        stride(table.stride()),
        x(delay - static_cast<int>(delay)) {}

  /// m_3 by Horner's rule, and m_2 and m_1 as its derivatives.
  SOUNDSHELL_INLINE Moments operator[](int node) const {
    const double* c = series + node;
    double second = c[degree * stride];
    double first = second * x + c[(degree - 1) * stride];
    double value = first * x + c[(degree - 2) * stride];
    first += second * x;
#pragma GCC unroll 8
    for (int power = degree - 3; power >= 0; --power) {
      second = second * x + first;
      first = first * x + value;
      value = value * x + c[power * stride];
    }
    return {2 * second, first, value};
  }
};

/// Eqs. (C5) and (C10) for t >= r.
SOUNDSHELL_VECTORISED Covariance sum_timelike(const Matrix& series, IndexRange nodes, double t) {
  const double* m3 = series[0];
  const double* m2 = series[1];
  const Delayed later(series, t);
  const auto term = [&](int i) __attribute__((always_inline)) {
    const Moments late = later[i];
    const double late_h = vector_exp(-late.m3);
    const double both = late_h * vector_exp(-m3[i]);
    return Covariance{late_h - both, both * late.m2 * m2[i]};
  };
  double value = 0;
  double curvature = 0;
#pragma omp simd reduction(+ : value, curvature)
  for (int i = nodes.begin; i < nodes.end; ++i) {
    value += term(i).value;
    curvature += term(i).curvature;
  }
  return {value, t * curvature};
}

/// Eqs. (C4) and (C10) for t < r.
SOUNDSHELL_VECTORISED Covariance sum_spacelike(const Matrix& series, IndexRange nodes, double r,
                                               double tau) {
  const double* m3 = series[0];
  const double* m2 = series[1];
  const Delayed earlier(series, r * (1 - tau) / 2);
  const Delayed later(series, r * (1 + tau) / 2);
  const double lens_per_m2 = r * (1 - tau * tau) / 4;
  double value = 0;
  double curvature = 0;
  const auto add = [&](int i, double& to_value, double& to_curvature)
                       __attribute__((always_inline)) {
                         const Moments early = earlier[i];
                         const Moments late = later[i];
                         const double apart = -early.m3 - late.m3;  // Lambda
                         const double both = vector_exp(apart + m3[i] + m2[i] * lens_per_m2);
                         const double excess = both - vector_exp(apart);
                         const double drift = (early.m2 - late.m2) / 2;  // Lambda'
                         const double bend = m2[i] / 2;                  // -r V''
                         to_value += excess;
                         to_curvature += r * excess * (drift * drift - (early.m1 + late.m1) / 4) +
                                         both * bend * (r * tau * (bend * tau - 2 * drift) - 1);
                       };
#pragma omp simd reduction(+ : value, curvature)
  for (int i = nodes.begin; i < nodes.end; ++i) add(i, value, curvature);
  return {value, curvature};
}

}  // namespace

PhaseCovariance::PhaseCovariance(const History& history, double e_folds)
    : step_(step_for(history, e_folds)), cutoff_(std::exp(-e_folds - omitted_e_folds)) {
  // One node lies at y = 0. The sums run over whole lanes, and so may start before the history.
  const double unit = step_ * history.rho();
  const int begin = floor_index(history.first_time() / unit) - lanes;
  const int count = floor_index(history.last_time() / unit) + 2 - begin;
  series_ = Matrix(degree + 1, count);
  AlignedVector times(count);
  for (int i = 0; i < count; ++i) times[i] = (begin + i) * unit;
  history.moments_at(times, {series_.row(3), series_.row(2), series_.row(1), series_.row(0)});
  for (int i = 0; i < count; ++i) {
    series_[1][i] *= unit;
    series_[2][i] *= unit * unit / 2;
    series_[3][i] *= unit * unit * unit / 6;
  }
  // Each polynomial matches m_3 and its first three derivatives at both ends of its step.
  for (int i = 0; i + 1 < count; ++i) {
    const auto c = [&](int power) { return series_[power][i]; };
    const double p = series_[0][i + 1] - c(0) - c(1) - c(2) - c(3);
    const double q = series_[1][i + 1] - c(1) - 2 * c(2) - 3 * c(3);
    const double r = series_[2][i + 1] - c(2) - 3 * c(3);
    const double s = series_[3][i + 1] - c(3);
    series_[4][i] = 35 * p - 15 * q + 5 * r - s;
    series_[5][i] = -84 * p + 39 * q - 14 * r + 3 * s;
    series_[6][i] = 70 * p - 34 * q + 13 * r - 3 * s;
    series_[7][i] = -20 * p + 10 * q - 4 * r + s;
  }

  // The power in the longest waves weights a bubble by the sixth power of its age.
  const double least = std::exp(-e_folds - early_e_folds) * step_;
  const auto matters = [&](int i) {
    const double age = 1 - (begin + i) * step_;
    return age <= 1 || series_[1][i] * age * age * age * age * age > least;
  };
  for (first_ = lanes; !matters(first_);) ++first_;
  last_ = static_cast<int>(
      std::lower_bound(series_[0], series_[0] + count - 1, e_folds + late_e_folds) - series_[0]);
}

IndexRange PhaseCovariance::nodes(double delay) const {
  const int end = last_ - static_cast<int>(std::min<double>(delay, last_));
  if (end <= first_) return {0, 0};
  const double* m2 = series_[1];
  const auto begin = std::lower_bound(m2 + first_, m2 + end, cutoff_ * m2[end - 1]) - m2;
  return {end - whole_lanes(end - static_cast<int>(begin)), end};
}

Covariance PhaseCovariance::spacelike(double r, double tau) const {
  r /= step_;
  const Covariance sum = sum_spacelike(series_, nodes(r * (1 + tau) / 2), r, tau);
  return {sum.value * step_, sum.curvature};
}

Covariance PhaseCovariance::timelike(double t) const {
  t /= step_;
  const Covariance sum = sum_timelike(series_, nodes(t), t);
  return {sum.value * step_, sum.curvature};
}

}  // namespace soundshell::calibrated
