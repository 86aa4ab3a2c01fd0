#include "free_part/shift_table.hpp"

namespace soundshell::free_part {
namespace {

SOUNDSHELL_VECTORISED void fill_row(const CubicTable& table, const CubicShift& at, double* row) {
  const CubicTable::Stencil stencil = table.stencil(at.shift, at.weights);
  const IndexRange range = table.range();
  const int last = range.size() - block;  // The last block may overlap the one before it.
  for (int i = 0; i < last; i += block) table.read<Quad>(stencil, range.begin + i).store(row + i);
  table.read<Quad>(stencil, range.begin + last).store(row + last);
}

}  // namespace

CubicShift::CubicShift(const Shift& at, double weight) : shift(at) {
  const double t = at.fraction;
  const double outer = t * (t - 1) * weight / 6;
  const double inner = (t + 1) * (t - 2) * weight / 2;
  weights = {outer * (2 - t), inner * (t - 1), -inner * t, outer * (t + 1)};
}

CubicTable cubic_table(std::span<const double> fine, int first, int subdivisions) {
  CubicTable table({first + 1, first + static_cast<int>(fine.size()) / subdivisions - 2},
                   subdivisions);
  for (int r = 0; r < subdivisions + 3; ++r) {
    double* row = table.row(r);
    for (int k = 0; k < table.range().size(); ++k) row[k] = fine[(k + 1) * subdivisions + r - 1];
  }
  return table;
}

// A chord of length h lies above the curve by f'' h^2/12 on average. Each point is lowered by that
// much, so that the lines have no bias.
LinearTable linear_table(const CubicTable& table, int subdivisions) {
  LinearTable lines(table.range(), subdivisions);
  const double h = static_cast<double>(table.subdivisions()) / subdivisions;
  for (int r = 0; r <= subdivisions; ++r) {
    Shift shift(0, 1);
    shift.subdivision = std::min(r * table.subdivisions() / subdivisions, table.subdivisions() - 1);
    const double t = shift.fraction = r * h - shift.subdivision;
    CubicShift at(shift);
    const std::array curvature{1 - t, 3 * t - 2, 1 - 3 * t, t};
    for (std::size_t i = 0; i < curvature.size(); ++i) at.weights[i] -= h * h / 12 * curvature[i];
    fill_row(table, at, lines.row(r));
  }
  return lines;
}

}  // namespace soundshell::free_part
