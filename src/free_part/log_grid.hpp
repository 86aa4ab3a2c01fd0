// Functions on a grid that is even in the logarithm: x_k = e^(k step).
//
// Every integrand of the free spectrum is analytic in the logarithm of its variable, so sums over
// such a grid converge exponentially, and a change of scale is a shift of the index.
#pragma once

#include <algorithm>
#include <array>
#include <cassert>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

#include "numerics/aligned.hpp"
#include "numerics/vector_math.hpp"

namespace soundshell::free_part {

/// Loops over the grid run in blocks of this many nodes, which fill the widest vector.
inline constexpr int block = lanes;

/// Values over a range of the grid.
using Column = AlignedVector;

/// The indices begin <= k < end.
struct Range {
  int begin;
  int end;

  bool empty() const { return end <= begin; }
  int size() const { return end - begin; }
};

inline Range overlap(Range a, Range b) {
  return {std::max(a.begin, b.begin), std::min(a.end, b.end)};
}

/// The start of the block that holds an index.
SOUNDSHELL_INLINE double block_of(double index) {
  return block * std::floor(index / block);
}

/// The whole blocks that cover the indices from `low` to `high`.
inline Range blocks(double low, double high) {
  return {static_cast<int>(block_of(low)), static_cast<int>(block_of(high)) + block};
}

/// e^(k step) over a range.
Column grid_points(Range range, double step);

/// Rises from 0 to 1 as 1 - e^(-t^2) does, squared.
SOUNDSHELL_INLINE double smooth_ramp(double t) {
  const double root = 1 - vector_exp(-t * t);
  return root * root;
}

/// Removes the oscillations e^(iu) that a grid in ln u cannot follow. The cut is so gradual
/// that what it removes integrates to nothing: the error falls exponentially with 1/step.
class LowPass {
 public:
  explicit LowPass(double step);

  /// The share that is kept at the phase u.
  SOUNDSHELL_INLINE double operator()(double u) const {
    return vector_half_erfc((u - centre_) * rate_);
  }
  /// The phase beyond which nothing is kept.
  double reach() const { return centre_ + erfc_reach / rate_; }

 private:
  double centre_;
  double rate_;
};

/// A smooth function f, stored so that f(scale x_k) can be read for all k at once, at any scale.
class ShiftTable {
 public:
  /// Where a scale falls in the table, for k = 0. It holds no integers, so that it vectorises.
  struct Place {
    double offset;
    double w0, w1, w2, w3;  ///< the weights of a cubic
  };

  /// f(scale x_k) from some k on.
  struct Row {
    const double* values;
    std::ptrdiff_t stride;
    Place place;

    SOUNDSHELL_INLINE double operator[](std::ptrdiff_t i) const {
      return place.w0 * values[i] + place.w1 * values[i + stride] +
             place.w2 * values[i + 2 * stride] + place.w3 * values[i + 3 * stride];
    }
  };

  /// How a table lies in memory: row r holds f(x_k e^((r - 1) step/phases)), from k = first on.
  struct Layout {
    Layout(Range range, int per_step)
        : first(range.begin + 1), phases(per_step), stride(range.size() - 2) {}

    /// The place of ln(scale) = shift * step. The weights add up to `weight`.
    SOUNDSHELL_INLINE Place place(double shift, double weight = 1) const {
      const double whole = std::floor(shift);
      const double position = (shift - whole) * phases;
      const double phase = std::floor(position);
      const double t = position - phase;
      const double outer = t * (t - 1) * (weight * (1.0 / 6));
      const double inner = (t + 1) * (t - 2) * (weight / 2);
      return {phase * stride + whole - first, outer * (2 - t), inner * (t - 1), -inner * t,
              outer * (t + 1)};
    }

    int first;
    int phases;
    int stride;
  };

  /// `fine` is f at `phases` points to each step, from x_first on.
  ShiftTable(std::span<const double> fine, int first, int phases);

  SOUNDSHELL_INLINE Place place(double shift, double weight = 1) const {
    return layout_.place(shift, weight);
  }

  SOUNDSHELL_INLINE Row row(const Place& place, Range range) const {
    const int start = static_cast<int>(place.offset) + range.begin;
    assert(start >= 0 && start % layout_.stride + range.size() <= layout_.stride);
    return {rows_.data() + start, layout_.stride, place};
  }

  const Layout& layout() const { return layout_; }

 private:
  Layout layout_;
  std::vector<double> rows_;
};

/// The steps at which a ShiftTable needs its function, to serve positions from `low` to `high`.
inline Range table_range(double low, double high) {
  return {static_cast<int>(std::floor(low)) - 2, static_cast<int>(std::floor(high)) + 4};
}

}  // namespace soundshell::free_part
