// Eqs. (F49) to (F52) of docs/derivations/forced.md. The kernel J_n is cos(kt) j_n(qr)/(qr)^n, with
// each plane wave replaced by the filtered wave E. It depends only on q t and q a, so one table of
// it serves every q: the next q reads the same table one row and one column further on.
#include "forced_part/transform.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>

#include "numerics/sampling.hpp"

namespace soundshell::forced_part {
namespace {

using Complex = std::complex<double>;

/// Up to this q, the correlator dies out before the waves become too fast for the grid. The plain
/// trapezoid rule is then better than the filter, whose small errors the powers of 1/(qr) would
/// amplify. For v_f < 1/2 the limit is lowered in proportion, since the waves in t are faster.
constexpr double unfiltered_below = 0.35;

/// Eq. (F52): the weights Delta t, which are also Delta a. The first four include the nodes below
/// the grid, where the integrand is extrapolated by a cubic.
AlignedVector grid_weights(const SeparationGrid& grid) {
  AlignedVector weights(grid.value.size());
  for (int i = 0; i < grid.excesses; ++i) weights[i] = grid.step * grid.value[i];
  const auto x = [&](int i) { return grid.value[i % 4] / grid.value[0]; };
  const auto series = [&](int m) {
    return grid.step * grid.value[0] / std::expm1((m + 1) * grid.step);
  };
  for (int i = 0; i < 4; ++i) {
    // The Lagrange polynomial of the node i has its roots u, v and w at the other three nodes.
    const double u = x(i + 1), v = x(i + 2), w = x(i + 3);
    weights[i] += (series(3) - (u + v + w) * series(2) + (u * v + v * w + w * u) * series(1) -
                   u * v * w * series(0)) /
                  ((x(i) - u) * (x(i) - v) * (x(i) - w));
  }
  return weights;
}

/// One pass over the correlator serves `batch` values of q, and takes `block` rows at a time. The
/// sums and the operands then just fit into sixteen vector registers.
constexpr int batch = 8;
constexpr int block = Quad::size;

/// The kernels J_n of Eq. (F51), at [q t][q a]. A row starts with `block` zeros, and further zeros
/// at its end and after the last row let `contract` read whole blocks.
struct BesselTable {
  std::array<Matrix, 3> term;
  AlignedVector x;           // the values of q t, and of q a
  std::vector<double> real;  // E(q a)
  std::vector<double> imag;
};

/// Eq. (F49) for the columns of one row from `first` to `end`. `time` is the filtered form of
/// e^(iqt) cos(kt). The columns below `plain` use the Taylor series and `cosine`, which is cos(kt).
SOUNDSHELL_VECTORISED void fill_row(BesselTable& table, int row, Complex time, double cosine,
                                    int plain, int first, int end) {
  const double qt = table.x[row];
  double *j0 = table.term[0][row] + block, *j1 = table.term[1][row] + block,
         *j2 = table.term[2][row] + block;
  int j = first;
  for (; j < std::min(plain, end); j += block) {
    const Quad x = qt + Quad::load(&table.x[j]);
    (cosine * bessel_series<0>(x * x)).store(j0 + j);
    (cosine * bessel_series<1>(x * x)).store(j1 + j);
    (cosine * bessel_series<2>(x * x)).store(j2 + j);
  }
  for (; j < end; j += block) {
    const Quad inverse = 1 / (qt + Quad::load(&table.x[j]));
    const Quad real = Quad::load(&table.real[j]);
    const Quad imag = Quad::load(&table.imag[j]);
    const Quad zeroth = (time.real() * imag + time.imag() * real) * inverse;
    const Quad next = (zeroth - (time.real() * real - time.imag() * imag)) * (inverse * inverse);
    zeroth.store(j0 + j);
    next.store(j1 + j);
    ((3 * next - zeroth) * (inverse * inverse)).store(j2 + j);
  }
}

/// Without a filter the table is that of the plain trapezoid rule. Only the diagonals that the grid
/// reads are filled. `log_first` is the logarithm of the first q t and q a.
BesselTable bessel_table(const FourierFilter* filter, const SeparationGrid& grid, double front,
                         double log_first, int rows, int columns) {
  const int padding = batch + block;
  const auto zeros = [&] { return Matrix(rows + padding, columns + padding + block + lanes); };
  BesselTable table{{zeros(), zeros(), zeros()}, {}, {}, {}};
  table.x = LogGrid{log_first, grid.step, {0, std::max(rows, columns + block)}}.points();
  const auto waves = [&](double frequency, int count) {
    if (filter != nullptr && frequency > 0) {
      return (*filter)(log_first + std::log(frequency), count);
    }
    return phasors(frequency, {table.x.data(), static_cast<std::size_t>(count)});
  };
  table.real.resize(columns + block);
  table.imag.resize(columns + block);
  const std::vector<Complex> of_a = waves(1, columns);
  for (int j = 0; j < columns; ++j) {
    table.real[j] = of_a[j].real();
    table.imag[j] = of_a[j].imag();
  }
  const std::vector<Complex> faster = waves((1 + front) / front, rows);
  const std::vector<Complex> slower = waves((1 - front) / front, rows);
  const std::vector<Complex> cosines = phasors(1 / front, table.x);
  int plain = columns;
  for (int row = 0; row < rows; ++row) {
    // The series is used where q r < 1 and the filter leaves even the faster wave unchanged.
    const double kt = table.x[row] / front;
    const double room =
        (filter == nullptr ? 1 : std::min(filter->plain_below(), 1.0) - kt) - table.x[row];
    while (plain > 0 && table.x[plain - 1] >= room) --plain;
    fill_row(table, row, (faster[row] + std::conj(slower[row])) / 2.0, cosines[row].real(), plain,
             std::max(0, row + 1 - grid.times) / block * block,
             std::min(columns, row + grid.excesses));
  }
  return table;
}

/// Eq. (F51): adds Sum_ij term[i][j] bessel[i + q][j + q], for a batch of indices q from `shift`
/// on. The element n steps down a diagonal and the index q = m - n need the same entry of the
/// table, which is therefore loaded once for all n.
template <int Width>
SOUNDSHELL_INLINE void contract(const Matrix& term, const Matrix& bessel, int rows, int columns,
                                int shift, std::array<double, batch>& sums) {
  const std::ptrdiff_t next = term.stride() + 1;
  const std::ptrdiff_t next_q = bessel.stride() + 1;
  Wide<Width> part[batch] = {};
  for (int i = 0; i < rows; i += block) {
    for (int j = 1; j < block + columns; j += Width) {
      Wide<Width> own[block];
#pragma GCC unroll 4
      for (int n = 0; n < block; ++n) own[n] = Wide<Width>::load(term[i] + j + n * next);
      const double* from = bessel[shift + i] + shift + j;
#pragma GCC unroll 16
      for (int m = 0; m < batch + block - 1; ++m, from += next_q) {
        const Wide<Width> value = Wide<Width>::load(from);
#pragma GCC unroll 4
        for (int n = 0; n < block; ++n) {
          if (n <= m && m - n < batch) part[m - n] += own[n] * value;
        }
      }
    }
  }
#pragma GCC unroll 8
  for (int q = 0; q < batch; ++q) sums[q] += part[q].sum();
}

/// Multiplies a term of the correlator by Delta t Delta a r^2, and pads it like the table.
SOUNDSHELL_VECTORISED void apply_weights(const Matrix& term, const SeparationGrid& grid,
                                         const AlignedVector& weights, Matrix& weighted) {
  for (int i = 0; i < term.rows(); ++i) {
    for (int j = 0; j < term.columns(); j += block) {
      const Quad r = grid.value[i] + Quad::load(&grid.value[j]);
      (Quad::load(term[i] + j) * (weights[i] * Quad::load(&weights[j]) * r * r))
          .store(weighted[i] + block + j);
    }
  }
}

}  // namespace

SampledSpectrum transform(const Correlator& correlator, const SeparationGrid& grid,
                          const FourierFilter& filter, const SampleRequest& request) {
  const AlignedVector weights = grid_weights(grid);
  const auto weighted = [&](const Matrix& term) {
    Matrix result(grid.times + block, grid.excesses + 2 * block + lanes);
    apply_weights(term, grid, weights, result);
    return result;
  };
  const auto& [s0, s1, s2] = correlator.single_shell;
  const std::array single{weighted(s0), weighted(s1), weighted(s2)};
  const Matrix double_shell = weighted(correlator.double_shell);

  const auto index = [&](double q) { return floor_index(std::log(q) / grid.step); };
  const double front = request.front;
  const int first = index(request.lowest);
  const int first_filtered =
      std::max(first, index(unfiltered_below * std::min(1.0, 2 * front) / request.oversize));
  const int end = index(request.highest) + 2;
  const int parts = request.per_step;
  SampledSpectrum spectrum{{first * grid.step, grid.step / parts, {0, parts * (end - first)}},
                           std::vector<double>(parts * (end - first)),
                           std::vector<double>(parts * (end - first))};
  // This computes the samples at ln q = (i + part/parts) step, for i from `from` to `to`.
  const auto fill = [&](int from, int to, int part, const FourierFilter* with) {
    const double log_first = (from + grid.range.begin) * grid.step + part * spectrum.grid.step;
    const auto count_to = [&](double x, int most) {
      const double count = std::ceil((std::log(x) - log_first) / grid.step);
      return static_cast<int>(std::min<double>(count, most + to - from));
    };
    // The table ends where the filter has removed the slower wave in t, and the wave in a.
    const int all_rows = count_to(filter.zero_above() * front / (1 - front), grid.times);
    const int all_columns = count_to(filter.zero_above(), grid.excesses);
    const BesselTable table = bessel_table(with, grid, front, log_first, all_rows, all_columns);
    for (int i = from; i < to; i += batch) {
      const int shift = i - from;
      const int rows = std::min(grid.times, all_rows - shift);
      const int columns = std::min(grid.excesses, all_columns - shift);
      std::array<double, batch> singles{};
      std::array<double, batch> doubles{};
      for (int n = 0; n < 3; ++n)
        SOUNDSHELL_WIDEST(contract)(single[n], table.term[n], rows, columns, shift, singles);
      SOUNDSHELL_WIDEST(contract)(double_shell, table.term[2], rows, columns, shift, doubles);
      for (int b = 0; b < std::min(batch, to - i); ++b) {
        spectrum.single_shell[parts * (i + b - first) + part] = singles[b];
        spectrum.double_shell[parts * (i + b - first) + part] = doubles[b];
      }
    }
  };
  for (int part = 0; part < parts; ++part) {
    fill(first, first_filtered, part, nullptr);
    fill(first_filtered, end, part, &filter);
  }
  return spectrum;
}

}  // namespace soundshell::forced_part
