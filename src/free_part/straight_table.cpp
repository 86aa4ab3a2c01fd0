#include "free_part/straight_table.hpp"

namespace soundshell::free_part {
namespace {

SOUNDSHELL_VECTORISED void copy_row(ShiftTable::Row from, double* to, std::ptrdiff_t count) {
  for (std::ptrdiff_t i = 0; i < count; i += block) from.at(i).store(to + i);
}

}  // namespace

StraightTable::StraightTable(const ShiftTable& table, int phases)
    : range_(table.range()), stride_(whole_lanes(range_.size())), rows_((phases + 1) * stride_) {
  const double step = static_cast<double>(table.phases()) / phases;  // in those of the table
  const double bow = step * step / 12;  // a chord's mean distance from a curve with f'' = 1
  for (int row = 0; row <= phases; ++row) {
    Offset offset(0, 1);
    offset.phase = std::min(row * table.phases() / phases, table.phases() - 1);
    const double t = offset.share = row * step - offset.phase;
    ShiftTable::Place place = ShiftTable::place(offset);
    const std::array curvature{1 - t, 3 * t - 2, 1 - 3 * t, t};
    for (std::size_t i = 0; i < curvature.size(); ++i) place.weights[i] -= bow * curvature[i];
    copy_row(table.row(place, range_), &rows_[row * stride_], stride_);
  }
}

}  // namespace soundshell::free_part
