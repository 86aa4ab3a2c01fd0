#include "free_part/straight_table.hpp"

namespace soundshell::free_part {
namespace {

SOUNDSHELL_VECTORISED void copy_row(ShiftTable::Row from, double* to, int count) {
#pragma omp simd
  for (int i = 0; i < count; ++i) to[i] = from[i];
}

}  // namespace

// The last row is only there for a position that rounds up to the next step, with a weight of 0.
StraightTable::StraightTable(const ShiftTable& table, int phases)
    : first_(table.layout().first),
      phases_(phases),
      stride_(table.layout().stride),
      rows_(static_cast<std::size_t>(phases + 2) * stride_) {
  const int coarse = table.layout().phases;
  const double step = static_cast<double>(coarse) / phases;  // in those of the table
  const double bow = step * step / 12;  // a chord's mean distance from a curve with f'' = 1
  for (int row = 0; row <= phases; ++row) {
    const int phase = row * coarse / phases;
    const double t = row * step - phase;
    const double outer = t * (t - 1) / 6;
    const double inner = (t + 1) * (t - 2) / 2;
    const ShiftTable::Place place{static_cast<double>(phase * stride_ - first_),
                                  outer * (2 - t) - bow * (1 - t),
                                  inner * (t - 1) - bow * (3 * t - 2),
                                  -inner * t - bow * (1 - 3 * t), outer * (t + 1) - bow * t};
    copy_row(table.row(place, {first_, first_ + stride_}),
             &rows_[static_cast<std::size_t>(row) * stride_], stride_);
  }
}

}  // namespace soundshell::free_part
