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
#include "numerics/pack.hpp"
#include "numerics/vector_math.hpp"

namespace soundshell::free_part {

/// Loops over the grid run in blocks of this many nodes.
inline constexpr int block = Quad::size;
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

/// std::floor, which on plain x86-64 is a long sequence.
inline int index_below(double position) {
  const auto index = static_cast<int>(position);
  return index - (index > position ? 1 : 0);
}

/// The whole blocks that cover the indices from `low` to `high`.
inline Range blocks(double low, double high) {
  return {block * index_below(low / block), block * (index_below(high / block) + 1)};
}

/// e^(origin + k step) over a range.
Column grid_points(Range range, double step, double origin = 0);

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
  /// The phase beyond which far less than this share is kept.
  double reach(double share) const { return centre_ + std::sqrt(-std::log(share)) / rate_; }

 private:
  double centre_;
  double rate_;
};

/// Where ln(scale) = shift * step falls in a table with several points, or phases, to each step.
struct Offset {
  Offset(double shift, int phases)
      : whole(index_below(shift)),
        phase(std::min(static_cast<int>((shift - whole) * phases), phases - 1)),
        share((shift - whole) * phases - phase) {}

  int whole;
  int phase;
  double share;  ///< of the way to the next phase
};

/// A smooth function f, stored so that f(scale x_k) can be read for all k at once, at any scale.
class ShiftTable {
 public:
  /// A scale, in any table with as many phases.
  struct Place {
    Offset offset;
    std::array<double, 4> weights;  ///< of a cubic
  };

  /// f(scale x_k) from some k on.
  struct Row {
    const double* values;
    std::ptrdiff_t stride;
    std::array<double, 4> weights;

    SOUNDSHELL_INLINE Quad at(std::ptrdiff_t i) const {
      return weights[0] * Quad::load(values + i) + weights[1] * Quad::load(values + i + stride) +
             weights[2] * Quad::load(values + i + 2 * stride) +
             weights[3] * Quad::load(values + i + 3 * stride);
    }
  };

  /// The weights add up to `weight`.
  static Place place(Offset offset, double weight = 1);

  /// `fine` is f at `phases` points to each step, from x_first on.
  ShiftTable(std::span<const double> fine, int first, int phases);

  SOUNDSHELL_INLINE Row row(const Place& place, Range range) const {
    const int start = place.offset.whole + range.begin - range_.begin;
    assert(start >= 0 && start + range.size() <= range_.size());
    return {&rows_[place.offset.phase * stride_ + start], stride_, place.weights};
  }

  int phases() const { return phases_; }
  /// The k that can be read at a shift from 0 to 1.
  Range range() const { return range_; }
  /// f(x_k)
  double operator[](int k) const { return rows_[stride_ + k - range_.begin]; }

 private:
  Range range_;
  int phases_;
  std::ptrdiff_t stride_;
  Column rows_;  ///< row r holds f(x_k e^((r - 1) step/phases))
};

/// The steps at which a ShiftTable needs its function, to serve positions from `low` to `high`.
inline Range table_range(double low, double high) {
  return {index_below(low) - 2, index_below(high) + 4};
}

}  // namespace soundshell::free_part
