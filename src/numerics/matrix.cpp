#include "numerics/matrix.hpp"

#include <bit>

#include "numerics/pack.hpp"

namespace soundshell {
namespace {

/// Adds one block of the result, which stays in registers while it is summed.
template <class Row, int Rows>
SOUNDSHELL_INLINE void add_block(const Matrix& left, const Matrix& right, int row, int column,
                                 Matrix& sum) {
  const std::size_t left_stride = left.stride();
  const std::size_t right_stride = right.stride();
  const std::size_t sum_stride = sum.stride();
  double* const to = sum[row] + column;
  Row part[Rows];
#pragma GCC unroll 8
  for (int i = 0; i < Rows; ++i) part[i] = Row::load(to + i * sum_stride);
  const double* from = left[0] + row;
  const double* factor = right[0] + column;
#pragma GCC unroll 2
  for (int k = left.rows(); k > 0; --k, from += left_stride, factor += right_stride) {
    const Row values = Row::load(factor);
#pragma GCC unroll 8
    for (int i = 0; i < Rows; ++i) part[i] += from[i] * values;
  }
#pragma GCC unroll 8
  for (int i = 0; i < Rows; ++i) part[i].store(to + i * sum_stride);
}

/// Adds the rows from `row` on, in blocks of two registers by `Rows` rows, and then in smaller
/// ones. AVX-512 has 32 registers, and the older instruction sets have 16.
template <int Width, int Rows = Width == 8 ? 8 : 6>
SOUNDSHELL_INLINE void add_rows(const Matrix& left, const Matrix& right, int row, int columns,
                                Matrix& sum) {
  for (; row + Rows <= left.columns(); row += Rows) {
    int column = 0;
    for (; column + 2 * Width <= columns; column += 2 * Width) {
      add_block<Wide<Width, 2 * Width>, Rows>(left, right, row, column, sum);
    }
    if constexpr (2 * Width > lanes) {
      if (column < columns) add_block<Wide<Width>, Rows>(left, right, row, column, sum);
    }
  }
  if constexpr (Rows > 1)
    add_rows<Width, std::bit_floor(Rows - 1U)>(left, right, row, columns, sum);
}

}  // namespace

Matrix transposed(const Matrix& matrix) {
  Matrix result(matrix.columns(), matrix.rows());
  for (int i = 0; i < matrix.rows(); ++i) {
    for (int j = 0; j < matrix.columns(); ++j) result[j][i] = matrix[i][j];
  }
  return result;
}

void add_products(const Matrix& left, const Matrix& right, int columns, Matrix& sum) {
  SOUNDSHELL_WIDEST(add_rows)(left, right, 0, whole_lanes(columns), sum);
}

}  // namespace soundshell
