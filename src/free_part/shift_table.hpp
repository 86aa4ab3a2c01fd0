// Tables from which a smooth function f is read at f(scale x_k) for many consecutive k at once.
//
// The x_k form a LogGrid, so a scale shifts every index by the same amount, and all k share their
// interpolation weights. Each step of the grid has several subdivisions. The table stores one row
// for each, so that the values for consecutive k are adjacent in memory.
#pragma once

#include <algorithm>
#include <array>
#include <cassert>
#include <cstddef>
#include <span>

#include "numerics/log_grid.hpp"
#include "numerics/pack.hpp"

namespace soundshell::free_part {

/// Loops over the grid run in blocks of this many points.
inline constexpr int block = Quad::size;

/// The whole blocks that cover the indices from `low` to `high`.
inline IndexRange blocks(double low, double high) {
  return {block * floor_index(low / block), block * (floor_index(high / block) + 1)};
}

/// Calls step(Pack{}, i) for i from 0 to `count`, a whole number of blocks, with the widest Pack
/// that fits.
template <int Width, class Step>
SOUNDSHELL_INLINE void for_each_pack(std::ptrdiff_t count, const Step& step) {
  std::ptrdiff_t i = 0;
  for (; i + Width <= count; i += Width) step(Wide<Width>{}, i);
  if constexpr (Width > block) {
    if (i < count) step(Wide<block>{}, i);
  }
}

/// Where a scale falls in a table.
struct Shift {
  /// `steps` is ln(scale) in steps of the grid.
  Shift(double steps, int subdivisions)
      : whole(floor_index(steps)),
        subdivision(std::min(static_cast<int>((steps - whole) * subdivisions), subdivisions - 1)),
        fraction((steps - whole) * subdivisions - subdivision) {}

  int whole;
  int subdivision;
  double fraction;  ///< of the way to the next subdivision
};

/// A table that is interpolated through this many points: 2 for lines, and 4 for cubics.
template <int Points>
class ShiftTable {
 public:
  using Weights = std::array<double, Points>;

  /// The interpolation weights of one scale, and the place of their first value for k = 0.
  struct Stencil {
    std::ptrdiff_t start;
    Weights weights;
  };

  /// Its rows must be filled before it is read.
  ShiftTable(IndexRange range, int subdivisions)
      : range_(range),
        subdivisions_(subdivisions),
        stride_(whole_lanes(range.size())),
        rows_((subdivisions + Points - 1) * stride_) {}

  /// The k that can be read at a shift between 0 and 1.
  IndexRange range() const { return range_; }
  int subdivisions() const { return subdivisions_; }
  /// Row r holds f(x_k) for the k in `range`, shifted by r + 1 - Points/2 subdivisions.
  double* row(int r) { return &rows_[r * stride_]; }
  /// f(x_k).
  double operator[](int k) const { return rows_[(Points / 2 - 1) * stride_ + k - range_.begin]; }

  SOUNDSHELL_INLINE Stencil stencil(const Shift& shift, const Weights& weights) const {
    return {shift.subdivision * stride_ + shift.whole - range_.begin, weights};
  }

  /// f(scale x_k) for a Pack of indices from k on.
  template <class Values>
  SOUNDSHELL_INLINE Values read(const Stencil& stencil, std::ptrdiff_t k) const {
    assert(stencil.start + k >= 0 && (stencil.start + k) % stride_ + Values::size <= range_.size());
    const double* values = rows_.data() + (stencil.start + k);
    Values sum = stencil.weights[0] * Values::load(values) +
                 stencil.weights[1] * Values::load(values + stride_);
#pragma GCC unroll 2
    for (int n = 2; n < Points; ++n) sum += stencil.weights[n] * Values::load(values + n * stride_);
    return sum;
  }

 private:
  IndexRange range_;
  int subdivisions_;
  std::ptrdiff_t stride_;
  UnsetVector rows_;
};

using LinearTable = ShiftTable<2>;
using CubicTable = ShiftTable<4>;

/// A scale with the weights of cubic interpolation, which add up to `weight`.
struct CubicShift {
  explicit CubicShift(const Shift& at, double weight = 1);

  Shift shift;
  CubicTable::Weights weights;
};

/// `fine` is f at `subdivisions` points in each step, from x_first on.
CubicTable cubic_table(std::span<const double> fine, int first, int subdivisions);

/// The steps at which `cubic_table` needs f, to serve the positions from `low` to `high`.
inline IndexRange table_range(double low, double high) {
  return {floor_index(low) - 2, floor_index(high) + 4};
}

/// The same function on so fine a grid that straight lines follow it, which halves the loads.
LinearTable linear_table(const CubicTable& table, int subdivisions);

}  // namespace soundshell::free_part
