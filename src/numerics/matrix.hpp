// A dense matrix, and a product whose vector width is chosen at run time.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>

#include "numerics/aligned.hpp"

namespace soundshell {

/// Row-major and zero at first. Rows are aligned and padded to whole lanes, so that loops over
/// them need no remainder.
class Matrix {
 public:
  Matrix(int rows, int columns) : Matrix(unset(rows, columns)) {
    std::fill(data_.begin(), data_.end(), 0.0);
  }

  /// One whose elements and padding must be written before they are read.
  static Matrix unset(int rows, int columns) { return {rows, columns, whole_lanes(columns)}; }

  int rows() const { return rows_; }
  int columns() const { return columns_; }
  int stride() const { return stride_; }
  double* operator[](int row) { return data_.data() + static_cast<std::size_t>(row) * stride_; }
  const double* operator[](int row) const {
    return data_.data() + static_cast<std::size_t>(row) * stride_;
  }
  std::span<double> row(int row) { return {(*this)[row], static_cast<std::size_t>(columns_)}; }

 private:
  Matrix(int rows, int columns, int stride)
      : rows_(rows),
        columns_(columns),
        stride_(stride),
        data_(static_cast<std::size_t>(rows) * stride) {}

  int rows_;
  int columns_;
  int stride_;
  UnsetVector data_;
};

Matrix transposed(const Matrix& matrix);

/// sum[i][j] += Sum_k left[k][i] right[k][j], for j below `columns` rounded up to whole lanes.
/// k runs over the rows of `left`; `right` may have more.
void add_products(const Matrix& left, const Matrix& right, int columns, Matrix& sum);

}  // namespace soundshell
