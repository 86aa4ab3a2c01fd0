// Write j_n(x)/x^n as the real part of e^(ix) times a polynomial in 1/x. The phase is then
// q a + (q +- k) t, so a Fourier filter in a and one in t do both oscillating integrals. Their
// product depends on q t and q a alone: one table serves every q on the logarithmic grid.
#include "forced_part/transform.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>

#include "numerics/pack.hpp"
#include "numerics/vector_math.hpp"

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

/// j_n(x)/x^n times (2n + 1)!!, for x below 1.
SOUNDSHELL_INLINE double bessel_series(int n, double x2) {
  double sum = 1;
#pragma GCC unroll 8
  for (int k = 8; k > 0; --k) sum = 1 - sum * x2 * (1.0 / (2 * k * (2 * k + 2 * n + 1)));
  return sum;
}

/// Values of q that share one pass over the correlator.
constexpr int batch = 4;

/// What multiplies each term of the correlator, against q t and q a on the logarithmic grid.
struct BesselTable {
  int rows;
  int columns;
  std::array<Matrix, 3> term;  // with zeros beyond, for whole lanes and batches
  std::vector<double> x;       // q t or q a
  std::vector<double> real;    // the filter of q a
  std::vector<double> imag;
};

/// `time` is the filter of q t with cos(kt); the first `plain` columns need no filter.
SOUNDSHELL_VECTORISED void fill_row(BesselTable& table, int row, Complex time, double cosine,
                                    int plain, int columns) {
  const double qt = table.x[row];
  double *j0 = table.term[0][row], *j1 = table.term[1][row], *j2 = table.term[2][row];
#pragma omp simd
  for (int j = 0; j < plain; ++j) {
    const double x = qt + table.x[j];
    j0[j] = cosine * bessel_series(0, x * x);
    j1[j] = cosine * bessel_series(1, x * x) * (1.0 / 3);
    j2[j] = cosine * bessel_series(2, x * x) * (1.0 / 15);
  }
  const double time_real = time.real();
  const double time_imag = time.imag();
#pragma omp simd
  for (int j = plain; j < columns; ++j) {
    const double inverse = 1 / (qt + table.x[j]);
    const double inverse2 = inverse * inverse;
    const double cos_x = time_real * table.real[j] - time_imag * table.imag[j];
    const double sin_x = time_real * table.imag[j] + time_imag * table.real[j];
    j0[j] = sin_x * inverse;
    j1[j] = (j0[j] - cos_x) * inverse2;
    j2[j] = (3 * j1[j] - j0[j]) * inverse2;
  }
}

/// Without a filter the table is that of the plain trapezoid rule.
BesselTable bessel_table(const FourierFilter* filter, double front, double log_first, double step,
                         int rows, int columns) {
  const auto zeros = [&] { return Matrix(rows + batch, columns + lanes + batch); };
  BesselTable table{rows, columns, {zeros(), zeros(), zeros()}, {}, {}, {}};
  for (int j = 0; j < std::max(rows, columns); ++j) {
    table.x.push_back(std::exp(log_first + j * step));
  }
  const auto waves = [&](double frequency, int count) {
    if (filter != nullptr && frequency > 0) {
      return (*filter)(log_first + std::log(frequency), count);
    }
    std::vector<Complex> values(count);
    for (int j = 0; j < count; ++j) values[j] = std::polar(1.0, frequency * table.x[j]);
    return values;
  };
  for (const Complex value : waves(1, columns)) {
    table.real.push_back(value.real());
    table.imag.push_back(value.imag());
  }
  const std::vector<Complex> faster = waves((1 + front) / front, rows);
  const std::vector<Complex> slower = waves((1 - front) / front, rows);
  for (int row = 0; row < rows; ++row) {
    // The polynomials in 1/x cancel at small x, so there the series stands in, unfiltered.
    const double kt = table.x[row] / front;
    const double room =
        (filter == nullptr ? 1 : std::min(filter->plain_below(), 1.0) - kt) - table.x[row];
    const auto plain = std::lower_bound(table.x.begin(), table.x.begin() + columns, room);
    fill_row(table, row, (faster[row] + std::conj(slower[row])) / 2.0, std::cos(kt),
             static_cast<int>(plain - table.x.begin()), columns);
  }
  return table;
}

/// The single and the double shell at a batch of q, from `shift` steps above the table's first on.
SOUNDSHELL_VECTORISED std::array<std::array<double, 2>, batch> contract(
    const Correlator& correlator, const BesselTable& table, int shift) {
  const int rows = std::min(correlator.single0.rows(), table.rows - shift);
  const int columns = std::min(correlator.single0.columns(), table.columns - shift);
  const std::ptrdiff_t next = table.term[0].stride() + 1;  // q
  constexpr int few = 4;
  using Few = Pack<few>;
  Few part[batch][2] = {};
  for (int i = 0; i < rows; ++i) {
    const double *j0 = table.term[0][shift + i] + shift, *j1 = table.term[1][shift + i] + shift,
                 *j2 = table.term[2][shift + i] + shift;
    const double *single0 = correlator.single0[i], *single1 = correlator.single1[i],
                 *single2 = correlator.single2[i], *double2 = correlator.double2[i];
    for (std::ptrdiff_t j = 0; j < columns; j += few) {
      const Few s0 = Few::load(single0 + j), s1 = Few::load(single1 + j),
                s2 = Few::load(single2 + j), d2 = Few::load(double2 + j);
#pragma GCC unroll 4
      for (int b = 0; b < batch; ++b) {
        const std::ptrdiff_t shifted = j + b * next;
        const Few last = Few::load(j2 + shifted);
        part[b][0] += s0 * Few::load(j0 + shifted) + s1 * Few::load(j1 + shifted) + s2 * last;
        part[b][1] += d2 * last;
      }
    }
  }
  std::array<std::array<double, 2>, batch> sums;
#pragma GCC unroll 4
  for (int b = 0; b < batch; ++b) sums[b] = {part[b][0].sum(), part[b][1].sum()};
  return sums;
}

/// Multiplies a term by the weights of dt da r^2. Its padding becomes 0.
SOUNDSHELL_VECTORISED void weigh(Matrix& term, const Separations& grid,
                                 const std::vector<double>& weights) {
  for (int i = 0; i < term.rows(); ++i) {
    for (int j = 0; j < term.columns(); j += lanes) {
      const Lanes r = grid.value[i] + Lanes::load(&grid.value[j]);
      (Lanes::load(term[i] + j) * (weights[i] * Lanes::load(&weights[j]) * r * r))
          .store(term[i] + j);
    }
  }
}

}  // namespace

SampledSpectrum transform(Correlator correlator, const Separations& grid,
                          const FourierFilter& filter, const Sampling& sampling) {
  const std::vector<double> weights = grid_weights(grid);
  for (Matrix* term :
       {&correlator.single0, &correlator.single1, &correlator.single2, &correlator.double2}) {
    weigh(*term, grid, weights);
  }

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
        bessel_table(with, front, log_first, grid.step,
                     count_to(filter.zero_above() * front / (1 - front), grid.times),
                     count_to(filter.zero_above(), grid.excesses));
    for (int i = from; i < to; i += batch) {
      const auto sums = contract(correlator, table, i - from);
      for (int b = 0; b < std::min(batch, to - i); ++b) {
        spectrum.single_shell[parts * (i + b - first) + part] = sums[b][0];
        spectrum.double_shell[parts * (i + b - first) + part] = sums[b][1];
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
