// Write j_n(x)/x^n as the real part of e^(ix) times a polynomial in 1/x. The phase is then
// q a + (q +- k) t, so a Fourier filter in a and one in t do both oscillating integrals. Their
// product depends on q t and q a alone: one table serves every q on the logarithmic grid.
#include "forced_part/transform.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>

#include "numerics/pack.hpp"
#include "numerics/sampling.hpp"

namespace soundshell::forced_part {
namespace {

using Complex = std::complex<double>;

/// Up to this q, for a front at half the speed of light or more, the correlator dies out before the
/// waves outrun the grid. The plain trapezoid rule is then better than a filter, whose small errors
/// the powers of 1/x would magnify.
constexpr double unfiltered_below = 0.35;

/// The trapezoid weights of Int dx over the grid. The first few also stand for the nodes below the
/// grid, where the integrand is their polynomial.
std::vector<double> grid_weights(const Separations& grid) {
  constexpr int tail_order = 4;
  std::vector<double> weights = grid.value;
  for (double& weight : weights) weight *= grid.step;
  std::fill(weights.begin() + grid.excesses, weights.end(), 0.0);
  const double shortest = grid.value.front();
  for (int i = 0; i < tail_order; ++i) {
    std::vector<double> lagrange{1};  // in powers of x/shortest
    for (int j = 0; j < tail_order; ++j) {
      if (j == i) continue;
      const double scale = 1 / (grid.value[i] - grid.value[j]);
      lagrange.push_back(0);
      for (std::size_t n = lagrange.size(); n-- > 0;) {
        lagrange[n] =
            ((n > 0 ? lagrange[n - 1] * shortest : 0) - lagrange[n] * grid.value[j]) * scale;
      }
    }
    for (int n = 0; n < tail_order; ++n) {
      weights[i] += lagrange[n] * grid.step * shortest / std::expm1((n + 1) * grid.step);
    }
  }
  return weights;
}

/// Values of q that share one pass over the correlator, and rows of it that do.
constexpr int batch = 8;
constexpr int few = Quad::size;

/// What multiplies each term of the correlator, against q t and q a on the logarithmic grid.
struct BesselTable {
  int rows;
  int columns;
  std::array<Matrix, 3> term;  // after a few columns of zeros, and with more all around
  std::vector<double> x;       // q t or q a
  std::vector<double> real;    // the filter of q a
  std::vector<double> imag;
};

/// j_n(x)/x^n for x up to about 2, times a factor.
template <int N>
SOUNDSHELL_INLINE Quad bessel_series(const Quad& x2, double factor) {
  Quad sum = Quad::all(1);
#pragma GCC unroll 8
  for (int k = 8; k > 0; --k) sum = 1 - sum * ((1.0 / (2 * k * (2 * k + 2 * N + 1))) * x2);
  return factor * (N == 0 ? 1 : N == 1 ? 1.0 / 3 : 1.0 / 15) * sum;
}

/// `time` is the filter of q t with cos(kt). The columns below `plain` need no filter.
SOUNDSHELL_VECTORISED void fill_row(BesselTable& table, int row, Complex time, double cosine,
                                    int plain, int first, int end) {
  const double qt = table.x[row];
  double *j0 = table.term[0][row] + few, *j1 = table.term[1][row] + few,
         *j2 = table.term[2][row] + few;
  int j = first;
  for (; j < std::min(plain, end); j += few) {
    const Quad x = qt + Quad::load(&table.x[j]);
    bessel_series<0>(x * x, cosine).store(j0 + j);
    bessel_series<1>(x * x, cosine).store(j1 + j);
    bessel_series<2>(x * x, cosine).store(j2 + j);
  }
  for (; j < end; j += few) {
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

/// Without a filter the table is that of the plain trapezoid rule. It holds only the diagonals that
/// the grid reads.
BesselTable bessel_table(const FourierFilter* filter, const Separations& grid, double front,
                         double log_first, int rows, int columns) {
  const auto zeros = [&] { return Matrix(rows + batch + few, few + columns + batch + 2 * few); };
  BesselTable table{rows, columns, {zeros(), zeros(), zeros()}, {}, {}, {}};
  table.x = log_spaced(log_first, grid.step, std::max(rows, columns + few));
  const auto waves = [&](double frequency, int count) {
    if (filter != nullptr && frequency > 0) {
      return (*filter)(log_first + std::log(frequency), count);
    }
    return phasors(frequency, {table.x.data(), static_cast<std::size_t>(count)});
  };
  table.real.resize(columns + few);
  table.imag.resize(columns + few);
  const std::vector<Complex> along = waves(1, columns);
  for (int j = 0; j < columns; ++j) {
    table.real[j] = along[j].real();
    table.imag[j] = along[j].imag();
  }
  const std::vector<Complex> faster = waves((1 + front) / front, rows);
  const std::vector<Complex> slower = waves((1 - front) / front, rows);
  const std::vector<Complex> turns = phasors(1 / front, table.x);
  int plain = columns;
  for (int row = 0; row < rows; ++row) {
    // The polynomials in 1/x cancel at small x, so there the series stands in, unfiltered.
    const double kt = table.x[row] / front;
    const double room =
        (filter == nullptr ? 1 : std::min(filter->plain_below(), 1.0) - kt) - table.x[row];
    while (plain > 0 && table.x[plain - 1] >= room) --plain;
    fill_row(table, row, (faster[row] + std::conj(slower[row])) / 2.0, turns[row].real(), plain,
             std::max(0, row + 1 - grid.times) / few * few, std::min(columns, row + grid.excesses));
  }
  return table;
}

/// Adds Sum term[i][j] bessel[i + q][j + q] for a batch of q from `shift` on. It takes a few
/// elements of a diagonal at once, since they share most of what they read.
SOUNDSHELL_VECTORISED void contract(const Matrix& term, const Matrix& bessel, int rows, int columns,
                                    int shift, std::array<double, batch>& sums) {
  const std::ptrdiff_t next = term.stride() + 1;
  const std::ptrdiff_t next_q = bessel.stride() + 1;
  Quad part[batch] = {};
  for (int i = 0; i < rows; i += few) {
    for (int j = 1; j < few + columns; j += few) {
      Quad own[few];
#pragma GCC unroll 4
      for (int n = 0; n < few; ++n) own[n] = Quad::load(term[i] + j + n * next);
      const double* from = bessel[shift + i] + shift + j;
#pragma GCC unroll 16
      for (int m = 0; m < batch + few - 1; ++m, from += next_q) {
        const Quad value = Quad::load(from);
#pragma GCC unroll 4
        for (int n = 0; n < few; ++n) {
          if (n <= m && m - n < batch) part[m - n] += own[n] * value;
        }
      }
    }
  }
#pragma GCC unroll 8
  for (int q = 0; q < batch; ++q) sums[q] += part[q].sum();
}

/// A term times the weights of dt da r^2, after a few columns of zeros and with more all around.
SOUNDSHELL_VECTORISED void weigh(const Matrix& term, const Separations& grid,
                                 const std::vector<double>& weights, Matrix& weighed) {
  for (int i = 0; i < term.rows(); ++i) {
    for (int j = 0; j < term.columns(); j += few) {
      const Quad r = grid.value[i] + Quad::load(&grid.value[j]);
      (Quad::load(term[i] + j) * (weights[i] * Quad::load(&weights[j]) * r * r))
          .store(weighed[i] + few + j);
    }
  }
}

}  // namespace

SampledSpectrum transform(const Correlator& correlator, const Separations& grid,
                          const FourierFilter& filter, const Sampling& sampling) {
  const std::vector<double> weights = grid_weights(grid);
  const auto weighed = [&](const Matrix& term) {
    Matrix result(grid.times + few, grid.excesses + 3 * few);
    weigh(term, grid, weights, result);
    return result;
  };
  const std::array single{weighed(correlator.single0), weighed(correlator.single1),
                          weighed(correlator.single2)};
  const Matrix double2 = weighed(correlator.double2);

  const auto index = [&](double q) {
    return static_cast<int>(std::floor(std::log(q) / grid.step));
  };
  const double front = sampling.front;
  const int first = index(sampling.lowest);
  const int first_filtered =
      std::max(first, index(unfiltered_below * std::min(1.0, 2 * front) / sampling.size));
  const int end = index(sampling.highest) + 2;
  const int parts = sampling.per_step;
  SampledSpectrum spectrum{first * grid.step, grid.step / parts,
                           std::vector<double>(parts * (end - first)),
                           std::vector<double>(parts * (end - first))};
  const auto fill = [&](int from, int to, int part, const FourierFilter* with) {
    const double log_first = (from + grid.first) * grid.step + part * spectrum.step;
    const auto count_to = [&](double x, int most) {
      const double count = std::ceil((std::log(x) - log_first) / grid.step);
      return static_cast<int>(std::min<double>(count, most + to - from));
    };
    const BesselTable table =
        bessel_table(with, grid, front, log_first,
                     count_to(filter.zero_above() * front / (1 - front), grid.times),
                     count_to(filter.zero_above(), grid.excesses));
    for (int i = from; i < to; i += batch) {
      const int shift = i - from;
      const int rows = std::min(grid.times, table.rows - shift);
      const int columns = std::min(grid.excesses, table.columns - shift);
      std::array<double, batch> singles{};
      std::array<double, batch> doubles{};
      for (int n = 0; n < 3; ++n) contract(single[n], table.term[n], rows, columns, shift, singles);
      contract(double2, table.term[2], rows, columns, shift, doubles);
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
