#include "free_part/log_grid.hpp"

#include <numbers>

#include "numerics/sampling.hpp"

namespace soundshell::free_part {
namespace {

/// The rows beyond one for each phase: the cubic's neighbours.
constexpr int extra_rows = 3;

}  // namespace

Column grid_points(Range range, double step, double origin) {
  Column points(range.size());
  fill_log_spaced(origin, step, range.begin, points);
  return points;
}

// The grid aliases the phase u = 2 pi/step. The cut's place and width balance three errors: the
// aliases, the edge of the cut, and what it takes from u = 0.
LowPass::LowPass(double step)
    : centre_(0.32 * (2 * std::numbers::pi / step) + 3.3),
      rate_(1 / (0.84 * std::sqrt(2 * std::numbers::pi / step))) {}

ShiftTable::Place ShiftTable::place(Offset offset, double weight) {
  const double t = offset.share;
  const double outer = t * (t - 1) * weight / 6;
  const double inner = (t + 1) * (t - 2) * weight / 2;
  return {offset, {outer * (2 - t), inner * (t - 1), -inner * t, outer * (t + 1)}};
}

ShiftTable::ShiftTable(std::span<const double> fine, int first, int phases)
    : range_{first + 1, first + static_cast<int>(fine.size()) / phases - 2},
      phases_(phases),
      stride_(whole_lanes(range_.size())),
      rows_((phases + extra_rows) * stride_) {
  for (int row = 0; row < phases + extra_rows; ++row) {
    double* values = &rows_[row * stride_];
    for (int k = 0; k < range_.size(); ++k) values[k] = fine[(k + 1) * phases + row - 1];
  }
}

}  // namespace soundshell::free_part
