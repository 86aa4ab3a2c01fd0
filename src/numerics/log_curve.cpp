#include "numerics/log_curve.hpp"

#include <algorithm>
#include <array>
#include <cstdint>
#include <limits>

#include "numerics/lagrange.hpp"
#include "numerics/vector_math.hpp"

namespace soundshell {
namespace {

constexpr int stencil = 8;   // the points through which ln f is interpolated
constexpr int middle = 3;    // the one of them at which the interpolated cell starts
constexpr int padding = 5;   // half of the ten values that the error estimate reads
constexpr int baseline = 3;  // the number of steps between the two points that fix a tail
/// The first term that eight-point interpolation omits is at most this times the eighth difference.
constexpr double omitted_term = 1.2e-3;

/// This part of a tail's correction always counts as error.
constexpr double least_uncertainty = 0.01;
/// It covers a correction that vanishes at half of the assumed rate, with a margin of two.
constexpr double unsettled_margin = 3;

/// The error in each cell, from the two eighth differences of the ten values around it.
SOUNDSHELL_VECTORISED void estimate_errors(const double* logs, double* errors, int count) {
#pragma omp simd
  for (int i = 0; i < count; ++i) {
    const auto difference = [](const double* v) __attribute__((always_inline)) {
      return (v[0] + v[8]) - 8 * (v[1] + v[7]) + 28 * (v[2] + v[6]) - 56 * (v[3] + v[5]) +
             70 * v[4];
    };
    const double first = difference(logs + i + 1);
    const double second = difference(logs + i + 2);
    errors[i] = omitted_term * std::sqrt(first * first + second * second);
  }
}

SOUNDSHELL_VECTORISED void take_logs(std::span<const double> x, double* logs) {
  constexpr double smallest = std::numeric_limits<double>::min();
#pragma omp simd
  for (std::size_t i = 0; i < x.size(); ++i)
    logs[i] = vector_log(x[i] > smallest ? x[i] : smallest);
}

SOUNDSHELL_VECTORISED void exponentiate(std::span<double> x) {
#pragma omp simd
  for (std::size_t i = 0; i < x.size(); ++i) x[i] = x[i] > 709 ? HUGE_VAL : vector_exp(x[i]);
}

AlignedVector padded_logs(std::span<const double> values) {
  AlignedVector padded(values.size() + 2UL * padding);
  take_logs(values, &padded[padding]);
  return padded;
}

/// The polynomial through eight values. Its weights sum to 1 only to rounding error, so they
/// multiply the differences from one value.
SOUNDSHELL_INLINE double weighted(const std::array<double, stencil>& weights, const double* values,
                                  std::int64_t first) {
  double sum = 0;
#pragma GCC unroll 8
  for (int k = 0; k < stencil; ++k) {
    if (k != middle) sum += weights[k] * (values[first + k] - values[first + middle]);
  }
  return values[first + middle] + sum;
}

/// Interpolates at the same place in `count` successive cells.
SOUNDSHELL_VECTORISED void interpolate_cells(const double* values, double fraction, double* result,
                                             int count) {
  const auto weights = lagrange_weights<stencil>(middle + fraction);
#pragma omp simd
  for (int i = 0; i < count; ++i) result[i] = weighted(weights, values, i);
}

SOUNDSHELL_INLINE double tail_at(const PowerLawTail& tail, double distance) {
  return tail.at(distance, 1 - vector_exp(-tail.rate * distance));
}

/// A tail at evenly spaced distances.
SOUNDSHELL_VECTORISED void follow_tail(PowerLawTail tail, double distance, double step,
                                       double* result, int count) {
#pragma omp simd
  for (int i = 0; i < count; ++i) result[i] = tail_at(tail, distance + i * step);
}

SOUNDSHELL_VECTORISED void read_logs(const LogGrid& grid, const double* logs, PowerLawTail low,
                                     PowerLawTail high, const Batch& log_x, Batch& result) {
  const double last = grid.size() - 1;
  Batch beyond;  // the distance in ln x from the grid, which is negative below it
  Batch inside;  // the nearest position on the grid
#pragma omp simd
  for (int i = 0; i < lanes; ++i) {
    const double position = grid.position_of(log_x[i]);
    inside[i] = position > 0 ? (position < last ? position : last) : 0;
    beyond[i] = (position - inside[i]) * grid.step;
  }
  const auto outside = lanes - std::ranges::count(beyond, 0.0);
  if (outside < lanes) {
    Batch values;
    SOUNDSHELL_INDEPENDENT
    for (int i = 0; i < lanes; ++i) {
      const auto cell = static_cast<std::int64_t>(inside[i]);
      const double fraction = inside[i] - static_cast<double>(cell);
      values[i] =
          weighted(lagrange_weights<stencil>(middle + fraction), logs, cell + padding - middle);
    }
    result = values;
  }
  if (outside == 0) return;
#pragma omp simd
  for (int i = 0; i < lanes; ++i) {
    const double tail = beyond[i] < 0 ? tail_at(low, -beyond[i]) : tail_at(high, beyond[i]);
    result[i] = beyond[i] != 0 ? tail : result[i];
  }
}

SOUNDSHELL_VECTORISED void read_errors(const LogGrid& grid, const double* cell_errors, double low,
                                       double high, const Batch& log_x, Batch& result) {
  // The last cells are interpolated through points of the tail, and so share its error.
  const double last = grid.size() - 4;
#pragma omp simd
  for (int i = 0; i < lanes; ++i) {
    const double position = grid.position_of(log_x[i]);
    const double inside = position > 0 ? (position < last ? position : last) : 0;
    const double distance = std::abs(position - inside) * grid.step;
    result[i] = cell_errors[static_cast<int>(inside)] +
                distance / (1 + distance) * (position < 0 ? low : high);
  }
}

}  // namespace

LogCurve::LogCurve(const LogGrid& grid, std::span<const double> values, PowerLaw low, PowerLaw high)
    : grid_(grid),
      logs_(padded_logs(values.first(grid.size()))),
      low_(extend(padding, -1, low)),
      high_(extend(padding + grid.size() - 1, 1, high)),
      cell_errors_(grid.size() - 1) {
  estimate_errors(logs_.data(), cell_errors_.data(), grid.size() - 1);
}

// The correction that a tail neglects is about the square of the one that it keeps. For an
// uncertain law, a second fit further inside shows how fast the fitted limit still moves. If it
// settles at the assumed rate, the rest of its way is that change over approach(span).
LogCurve::End LogCurve::extend(int last, int outward, PowerLaw law) {
  const int inward = -outward * baseline;
  const double span = outward * baseline * grid_.step;
  const PowerLawTail tail(logs_[last], logs_[last + inward], span, law);
  const PowerLawTail earlier(logs_[last + inward], logs_[last + 2 * inward], span, law);
  for (int j = 1; j <= padding; ++j) {
    logs_[last + outward * j] = tail.at(j * grid_.step, tail.approach(j * grid_.step));
  }
  const double correction = std::abs(tail.offset);
  const double change =
      tail.value + tail.offset - (earlier.value + law.power * span + earlier.offset);
  const double unsettled = law.uncertain ? std::abs(change) / tail.approach(std::abs(span)) : 0;
  return {tail, correction * (least_uncertainty + correction) + unsettled_margin * unsettled};
}

double LogCurve::log_at(double log_x) const {
  const double position = grid_.position_of(log_x);
  if (position > 0 && position < grid_.size() - 1) return interpolate(logs_, padding + position);
  const PowerLawTail& tail = position <= 0 ? low_.tail : high_.tail;
  const double distance = std::abs(log_x - grid_.log_at(position <= 0 ? 0 : grid_.size() - 1));
  return tail.at(distance, tail.approach(distance));
}

Batch LogCurve::logs_at(const Batch& log_x) const {
  Batch logs{};
  read_logs(grid_, logs_.data(), low_.tail, high_.tail, log_x, logs);
  return logs;
}

AlignedVector LogCurve::logs_at(std::span<const double> log_x) const {
  AlignedVector logs(whole_lanes(static_cast<int>(log_x.size())));
  std::ranges::copy(log_x, logs.begin());
  for (auto first = logs.begin(); first != logs.end(); first += lanes) {
    Batch some;
    std::copy_n(first, lanes, some.begin());
    std::ranges::copy(logs_at(some), first);
  }
  logs.resize(log_x.size());
  return logs;
}

AlignedVector LogCurve::at(std::span<const double> x) const {
  AlignedVector values(x.size());
  take_logs(x, values.data());
  values = logs_at(values);
  exponentiate(values);
  return values;
}

AlignedVector LogCurve::logs_on(const LogGrid& grid) const {
  const int count = grid.size();
  AlignedVector logs(count);
  if (grid.step != grid_.step) {
    for (int j = 0; j < count; ++j) logs[j] = grid.log_at(j);
    return logs_at(logs);
  }
  // The point j lies in the cell j + shift, so all points have the same weights.
  const double start = grid_.position_of(grid.log_at(0));
  const int shift = floor_index(start);
  const int last = grid_.size() - 1;
  const int begin = std::clamp(-shift, 0, count);
  const int end = std::clamp(last - shift, 0, count);
  follow_tail(low_.tail, -start * grid.step, -grid.step, logs.data(), begin);
  if (begin < end) {
    interpolate_cells(&logs_[padding - middle + begin + shift], start - shift, &logs[begin],
                      end - begin);
  }
  follow_tail(high_.tail, (start + end - last) * grid.step, grid.step, logs.data() + end,
              count - end);
  return logs;
}

AlignedVector LogCurve::sample(const LogGrid& grid) const {
  AlignedVector values = logs_on(grid);
  exponentiate(values);
  return values;
}

Batch LogCurve::errors_at(const Batch& log_x) const {
  Batch errors;
  read_errors(grid_, cell_errors_.data(), low_.error, high_.error, log_x, errors);
  return errors;
}

}  // namespace soundshell
