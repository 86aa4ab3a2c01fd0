#include "numerics/matrix.hpp"

#include "numerics/pack.hpp"

namespace soundshell {
namespace {

/// Adds blocks of the result, which stay in registers while they are summed: those of this many
/// rows from `row` on, and then smaller ones.
template <int Rows>
SOUNDSHELL_INLINE void add_blocks(const Matrix& left, const Matrix& right, int row, int columns,
                                  Matrix& sum) {
  const std::size_t left_stride = left.stride();
  const std::size_t right_stride = right.stride();
  const std::size_t sum_stride = sum.stride();
  const int inner = left.rows();
  for (; row + Rows <= left.columns(); row += Rows) {
    for (int column = 0; column < columns; column += lanes) {
      double* const to = sum[row] + column;
      Lanes part[Rows];
#pragma GCC unroll 8
      for (int i = 0; i < Rows; ++i) part[i] = Lanes::load(to + i * sum_stride);
      const double* from = left[0] + row;
      const double* factor = right[0] + column;
#pragma GCC unroll 4
      for (int k = 0; k < inner; ++k, from += left_stride, factor += right_stride) {
        const Lanes values = Lanes::load(factor);
#pragma GCC unroll 8
        for (int i = 0; i < Rows; ++i) part[i] += from[i] * values;
      }
#pragma GCC unroll 8
      for (int i = 0; i < Rows; ++i) part[i].store(to + i * sum_stride);
    }
  }
  if constexpr (Rows > 1) add_blocks<Rows - 1>(left, right, row, columns, sum);
}

SOUNDSHELL_VECTORISED void add_strips(const Matrix& left, const Matrix& right, int columns,
                                      Matrix& sum) {
  add_blocks<6>(left, right, 0, columns, sum);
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
  add_strips(left, right, columns, sum);
}

}  // namespace soundshell
