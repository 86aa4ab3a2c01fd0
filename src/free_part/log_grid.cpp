#include "free_part/log_grid.hpp"

#include <numbers>

namespace soundshell::free_part {
namespace {

/// The rows beyond one for each phase: the cubic's neighbours, and one for a position that rounds
/// up to the next step.
constexpr int extra_rows = 4;

SOUNDSHELL_VECTORISED void fill_points(int first, double step, double* points, int count) {
#pragma omp simd
  for (int i = 0; i < count; ++i) points[i] = vector_exp((first + i) * step);
}

}  // namespace

Column grid_points(Range range, double step) {
  Column points(range.size());
  fill_points(range.begin, step, points.data(), range.size());
  return points;
}

// The grid aliases the phase u = 2 pi/step. The cut's place and width balance three errors: the
// aliases, the edge of the cut, and what it takes from u = 0.
LowPass::LowPass(double step)
    : centre_(0.32 * (2 * std::numbers::pi / step) + 3.3),
      rate_(1 / (0.84 * std::sqrt(2 * std::numbers::pi / step))) {}

ShiftTable::ShiftTable(std::span<const double> fine, int first, int phases)
    : layout_({first, first + static_cast<int>(fine.size()) / phases}, phases),
      rows_(static_cast<std::size_t>(phases + extra_rows) * layout_.stride) {
  const std::ptrdiff_t stride = layout_.stride;
  for (int row = 0; row < phases + extra_rows; ++row) {
    // A row is the one a whole step before it, moved along by one.
    double* values = &rows_[row * stride];
    const std::ptrdiff_t copied = row < phases ? 0 : stride - 1;
    if (copied > 0) std::copy_n(values - phases * stride + 1, copied, values);
    for (std::ptrdiff_t k = copied; k < stride; ++k) {
      // With few phases the last rows end past `fine`, in the margin that table_range leaves.
      values[k] = fine[std::min((k + 1) * phases + row - 1, std::ssize(fine) - 1)];
    }
  }
}

}  // namespace soundshell::free_part
