// A ShiftTable on so fine a grid that straight lines follow it: reading takes half the loads.
#pragma once

#include <cassert>
#include <cstddef>

#include "free_part/log_grid.hpp"

namespace soundshell::free_part {

class StraightTable {
 public:
  /// f(scale x_k) times a weight.
  struct Row {
    std::ptrdiff_t start;  ///< in the table, for k = 0
    double below;
    double above;
  };

  /// It has `phases` points to each step. They are moved so that the lines err by 0 on average.
  StraightTable(const ShiftTable& table, int phases);

  SOUNDSHELL_INLINE Row row(const Offset& offset, double weight) const {
    return {offset.phase * stride_ + offset.whole - range_.begin, weight * (1 - offset.share),
            weight * offset.share};
  }

  /// N values of a row, from k on.
  template <int N>
  SOUNDSHELL_INLINE Pack<N> read(const Row& row, int k) const {
    assert(row.start + k >= 0 && (row.start + k) % stride_ + N <= range_.size());
    const double* values = rows_.data() + (row.start + k);
    return row.below * Pack<N>::load(values) + row.above * Pack<N>::load(values + stride_);
  }

 private:
  Range range_;
  std::ptrdiff_t stride_;
  UnsetVector rows_;  ///< row r holds f(x_k e^(r step/phases))
};

}  // namespace soundshell::free_part
