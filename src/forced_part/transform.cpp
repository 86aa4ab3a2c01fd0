// Eqs. (F49) to (F52) of docs/derivations/forced.md. The kernel J_n is cos(kt) j_n(qr)/(qr)^n, with
// each plane wave replaced by the filtered wave E. It depends only on q t and q a, so one table of
// it serves every q: the next q reads the same table one row and one column further on. Different
// diagonals of the table thus never mix. The vector lanes hold a strip of neighbouring diagonals,
// which is computed and used for every q while it is in the processor's fastest cache.
#include "forced_part/transform.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <span>

#include "numerics/lane_mask.hpp"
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

/// S_0, S_1, S_2 and D times Delta t Delta a r^2. Each row has `lanes` zeros at both ends.
using WeightedTerms = std::array<Matrix, 4>;

SOUNDSHELL_VECTORISED void apply_weights(const Matrix& term, const SeparationGrid& grid,
                                         const AlignedVector& weights, Matrix& weighted) {
  for (int i = 0; i < term.rows(); ++i) {
    for (int j = 0; j < term.columns(); j += Quad::size) {
      const Quad r = grid.value[i] + Quad::load(&grid.value[j]);
      (Quad::load(term[i] + j) * (weights[i] * Quad::load(&weights[j]) * r * r))
          .store(weighted[i] + lanes + j);
    }
  }
}

/// The kernels J_n of Eq. (F51) at [q t][q a], as the factors that depend on a row or on a column.
/// They are zero beyond the last row and the last column.
class BesselTable {
 public:
  /// Without a filter the table is that of the plain trapezoid rule. `log_first` is the logarithm
  /// of the first q t and q a.
  BesselTable(const FourierFilter* filter, double step, double front, double log_first, int rows,
              int columns)
      : columns_(columns),
        x_(LogGrid{log_first, step, {-lanes, std::max(rows, columns + lanes)}}.points()),
        real_(columns + 2 * lanes),
        imag_(columns + 2 * lanes) {
    const std::span<const double> x = std::span(x_).subspan(lanes);
    const auto waves = [&](double frequency, int count) {
      return filter != nullptr && frequency > 0 ? (*filter)(log_first + std::log(frequency), count)
                                                : phasors(frequency, x.first(count));
    };
    const std::vector<Complex> of_a = waves(1, columns);
    for (int j = 0; j < columns; ++j) {
      real_[lanes + j] = of_a[j].real();
      imag_[lanes + j] = of_a[j].imag();
    }
    const std::vector<Complex> faster = waves((1 + front) / front, rows);
    const std::vector<Complex> slower = waves((1 - front) / front, rows);
    const std::vector<Complex> cosines = phasors(1 / front, x.first(rows));
    rows_.reserve(rows);
    for (int row = 0, plain = columns; row < rows; ++row) {
      // The series is used where q r < 1 and the filter leaves even the faster wave unchanged, in
      // whole groups of four columns.
      const double kt = x[row] / front;
      const double room =
          (filter == nullptr ? 1 : std::min(filter->plain_below(), 1.0) - kt) - x[row];
      while (plain > 0 && x[plain - 1] >= room) --plain;
      rows_.push_back(
          {(faster[row] + std::conj(slower[row])) / 2.0, cosines[row].real(), (plain + 3) / 4 * 4});
    }
  }

  /// The row in which the diagonal that starts in this column leaves the table.
  int end_of(int diagonal) const {
    return std::min(static_cast<int>(rows_.size()), columns_ - diagonal);
  }

  /// Eq. (F49) for a Pack of columns. Those before the first column get some finite value.
  template <class Strip>
  SOUNDSHELL_INLINE std::array<Strip, 3> at(int row, int column) const {
    const auto& [time, cosine, plain] = rows_[row];
    const Strip x = x_[lanes + row] + Strip::load(&x_[lanes + column]);
    std::array<Strip, 3> j{};
    if (column + Strip::size > plain) {
      const Strip inverse = 1 / x;
      const Strip real = Strip::load(&real_[lanes + column]);
      const Strip imag = Strip::load(&imag_[lanes + column]);
      j[0] = (time.real() * imag + time.imag() * real) * inverse;
      j[1] = (j[0] - (time.real() * real - time.imag() * imag)) * (inverse * inverse);
      j[2] = (3 * j[1] - j[0]) * (inverse * inverse);
    }
    if (std::max(column, 0) < plain) {
      const Strip is_wave = ones_from<Strip>(plain - column);
      const Strip factor = cosine * (1 - is_wave);
      j[0] = is_wave * j[0] + factor * bessel_series<0>(x * x);
      j[1] = is_wave * j[1] + factor * bessel_series<1>(x * x);
      j[2] = is_wave * j[2] + factor * bessel_series<2>(x * x);
    }
    return j;
  }

 private:
  struct Row {
    Complex time;   // the filtered form of e^(iqt) cos(kt)
    double cosine;  // cos(kt)
    int plain;      // the columns below this one use the Taylor series
  };

  std::vector<Row> rows_;
  int columns_;
  // These start `lanes` places before the first row or column.
  AlignedVector x_;     // q t, and q a
  AlignedVector real_;  // E(q a)
  AlignedVector imag_;
};

/// Eq. (F51): Sum_ij term[i][j] J[i + q][j + q] of the single and the double shell, for the first
/// `count` indices q.
template <int Width>
SOUNDSHELL_INLINE std::vector<std::array<double, 2>> contract(const WeightedTerms& terms,
                                                              const BesselTable& table,
                                                              const SeparationGrid& grid,
                                                              int count) {
  using Strip = Wide<Width>;
  // The sums for this many q stay in registers together. AVX-512 has twice as many registers.
  constexpr int batch = Width == 8 ? 6 : 5;
  constexpr int next = 3 * Width;  // from one row of the strip to the next
  UnsetVector strip(static_cast<std::size_t>(grid.times + count + batch) * next);
  Matrix sums(count + batch, 2 * Width);
  for (int diagonal = 1 - grid.times; diagonal < grid.excesses; diagonal += Width) {
    const int first = std::max(0, 1 - Width - diagonal);
    const int end = std::min(grid.times, grid.excesses - diagonal);
    const int table_end = std::min(end + count, table.end_of(diagonal));
    if (table_end <= first) continue;
    for (int row = first; row < table_end; ++row) {
      const std::array<Strip, 3> j = table.at<Strip>(row, row + diagonal);
      for (int n = 0; n < 3; ++n) j[n].store(&strip[row * next + n * Width]);
    }
    std::fill_n(&strip[table_end * next], batch * next, 0.0);

    for (int shift = 0; shift < count; shift += batch) {
      Strip singles[batch] = {};
      Strip doubles[batch] = {};
      for (int i = first, last = std::min(end, table_end - shift); i < last; ++i) {
        Strip term[4];
#pragma GCC unroll 4
        for (int n = 0; n < 4; ++n) term[n] = Strip::load(terms[n][i] + lanes + i + diagonal);
        const double* j = &strip[(i + shift) * next];
#pragma GCC unroll 6
        for (int q = 0; q < batch; ++q, j += next) {
#pragma GCC unroll 3
          for (int n = 0; n < 3; ++n) singles[q] += term[n] * Strip::load(j + n * Width);
          doubles[q] += term[3] * Strip::load(j + 2 * Width);
        }
      }
#pragma GCC unroll 6
      for (int q = 0; q < batch; ++q) {
        singles[q].add_to(sums[shift + q]);
        doubles[q].add_to(sums[shift + q] + Width);
      }
    }
  }
  std::vector<std::array<double, 2>> totals(count);
  for (int q = 0; q < count; ++q) {
    totals[q] = {Strip::load(sums[q]).sum(), Strip::load(sums[q] + Width).sum()};
  }
  return totals;
}

}  // namespace

SampledSpectrum transform(const Correlator& correlator, const SeparationGrid& grid,
                          const FourierFilter& filter, const SampleRequest& request) {
  const AlignedVector weights = grid_weights(grid);
  const auto weighted = [&](const Matrix& term) {
    Matrix result(grid.times, grid.excesses + 2 * lanes);
    apply_weights(term, grid, weights, result);
    return result;
  };
  const auto& [s0, s1, s2] = correlator.single_shell;
  const WeightedTerms terms{weighted(s0), weighted(s1), weighted(s2),
                            weighted(correlator.double_shell)};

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
    const BesselTable table(with, grid.step, front, log_first, all_rows, all_columns);
    const auto sums = SOUNDSHELL_WIDEST(contract)(terms, table, grid, to - from);
    for (int i = from; i < to; ++i) {
      spectrum.single_shell[parts * (i - first) + part] = sums[i - from][0];
      spectrum.double_shell[parts * (i - first) + part] = sums[i - from][1];
    }
  };
  for (int part = 0; part < parts; ++part) {
    fill(first, first_filtered, part, nullptr);
    fill(first_filtered, end, part, &filter);
  }
  return spectrum;
}

}  // namespace soundshell::forced_part
