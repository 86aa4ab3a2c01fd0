// A ShiftTable on so fine a grid that straight lines follow it: reading takes half the loads.
#pragma once

#include <cassert>
#include <cmath>
#include <cstddef>

#include "free_part/log_grid.hpp"

namespace soundshell::free_part {

class StraightTable {
 public:
  /// f(scale x_k) from some k on.
  struct Row {
    const double* below;
    const double* above;
    double w0, w1;

    SOUNDSHELL_INLINE double operator[](std::ptrdiff_t i) const {
      return w0 * below[i] + w1 * above[i];
    }
  };

  /// It has `phases` points to each step. They are moved so that the lines err by 0 on average.
  StraightTable(const ShiftTable& table, int phases);

  /// Where ln(scale) = shift * step falls: a row and a share of the way to the next.
  SOUNDSHELL_INLINE void place(double shift, double& offset, double& share) const {
    const double whole = std::floor(shift);
    const double position = (shift - whole) * phases_;
    const double phase = std::floor(position);
    offset = phase * stride_ + whole - first_;
    share = position - phase;
  }

  SOUNDSHELL_INLINE Row row(double offset, double share, double weight, Range range) const {
    const int start = static_cast<int>(offset) + range.begin;
    assert(start >= 0 && start % stride_ + range.size() <= stride_);
    const double* below = rows_.data() + start;
    return {below, below + stride_, weight * (1 - share), weight * share};
  }

 private:
  int first_;
  int phases_;
  int stride_;
  Column rows_;  ///< row r holds f(x_k e^(r step/phases))
};

}  // namespace soundshell::free_part
