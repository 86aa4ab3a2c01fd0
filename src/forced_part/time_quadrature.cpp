#include "forced_part/time_quadrature.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

#include "forced_part/ages.hpp"

namespace soundshell::forced_part {
namespace {

/// The integral over T starts where M_3 = e^(-start_depth efolds). The single shell is of second
/// order in the number of bubbles, so earlier times add about the square of that.
constexpr double start_depth = 0.4;
/// If the vacuum energy drives the expansion, the early bubbles are larger and their source has
/// more weight. The integrals then reach this many times more e-folds into the past.
constexpr double deeper_in_vacuum = 1.4;
/// Ages at which s^4 N is below e^(-rate_depth efolds) are skipped. A bubble's contribution grows
/// as s^4 or faster.
constexpr double rate_depth = 0.75;
/// A burst smooths the kinks of the correlator over its own width. The ages are refined, as far as
/// the level allows, until that width is this many of their steps.
constexpr double steps_per_burst = 4;
/// A Gauss rule covers at most a third of the time between two cuts of the history. This is just
/// under 3, so that rounding cannot add a fourth piece to a whole interval.
constexpr double pieces_per_cut = 2.999;
/// Where C_0 is below this fraction of M_3, Eq. (F6) has lost too many digits to cancellation.
constexpr double cancellation_limit = 1e-5;

/// A history with rho as the unit of time, Eq. (F37).
struct ScaledHistory {
  const History& history;
  double unit = history.rho();
  double first = history.first_time() / unit;
  std::vector<double> cuts = history.cuts();

  explicit ScaledHistory(const History& original) : history(original) {
    for (double& cut : cuts) cut /= unit;
  }

  double depth() const { return history.background().vacuum_share() > 0 ? deeper_in_vacuum : 1; }

  // These three take rising times, as the functions of History do.
  void rates_at(std::span<const double> times, std::span<double> rates) const {
    history.rates_at(unscaled(times), rates);
    for (std::size_t i = 0; i < times.size(); ++i) rates[i] *= unit * unit * unit * unit;
  }

  void weights_at(std::span<const double> times, std::span<double> weights) const {
    history.weights_at(unscaled(times), weights);
  }

  void moments_at(std::span<const double> times,
                  const std::array<std::span<double>, 4>& moments) const {
    history.moments_at(unscaled(times), moments);
    double factor = unit;
    for (int n = 2; n >= 0; --n, factor *= unit) {
      for (double& moment : moments[n]) moment *= factor;
    }
  }

  UnsetVector unscaled(std::span<const double> times) const {
    UnsetVector result(times.size());
    for (std::size_t i = 0; i < times.size(); ++i) result[i] = unit * times[i];
    return result;
  }

  /// The time at which M_3 has this value, by bisection to 1e-12 of the history's length. Unlike
  /// History::time_at, it works where 1 - h is below rounding error.
  double time_at(double m3) const {
    double early = first;
    double late = history.last_time() / unit;
    for (int i = 0; i < 40; ++i) {
      const double middle = (early + late) / 2;
      (history.moments(unit * middle)[3] < m3 ? early : late) = middle;
    }
    return late;
  }

  /// The mean and the standard deviation of the times at which bubbles form in unreached space.
  std::pair<double, double> nucleation_times() const {
    if (history.is_simultaneous()) return {first, 0};
    const GaussRule& rule = gauss_rule(16);
    std::vector<double> times, widths;
    for (std::size_t cut = 1; cut < cuts.size(); ++cut) {
      for (std::size_t i = 0; i < rule.x.size(); ++i) {
        times.push_back(cuts[cut - 1] + (cuts[cut] - cuts[cut - 1]) * rule.x[i]);
        widths.push_back((cuts[cut] - cuts[cut - 1]) * rule.w[i]);
      }
    }
    std::vector<double> rates(times.size()), m3(times.size());
    rates_at(times, rates);
    moments_at(times, {{{}, {}, {}, m3}});
    std::array<double, 3> sums{};
    for (std::size_t i = 0; i < times.size(); ++i) {
      const double born = widths[i] * rates[i] * std::exp(-m3[i]);
      sums = {sums[0] + born, sums[1] + born * times[i], sums[2] + born * times[i] * times[i]};
    }
    const double mean = sums[1] / sums[0];
    return {mean, std::sqrt(std::max(0.0, sums[2] / sums[0] - mean * mean))};
  }
};

/// Intervals of the age, each of which lies between two nodes and between two cuts of the history.
/// They run from the oldest to the youngest, so that the times of nucleation rise.
struct Pieces {
  std::vector<double> oldest;
  std::vector<double> width;
  std::vector<int> cell;  // the node of the ages below the piece
};

void divide_ages(const std::vector<double>& cuts, double time, const std::vector<double>& ages,
                 Pieces& pieces) {
  pieces.oldest.clear();
  pieces.width.clear();
  pieces.cell.clear();
  double to = time - cuts.front();
  int cell = static_cast<int>(std::ranges::lower_bound(ages, to) - ages.begin()) - 1;
  for (std::size_t cut = 1; cell >= 0;) {
    // After the last cut, a whole cell counts as the time between two cuts.
    const bool last = cut == cuts.size();
    const double at_cut = last ? 0 : time - cuts[cut];
    const double from = std::max(ages[cell], at_cut);
    const double span = last ? to - from : cuts[cut] - cuts[cut - 1];
    const double thirds = pieces_per_cut * (to - from);
    const int count = to <= from ? 0 : thirds < span ? 1 : 1 + static_cast<int>(thirds / span);
    const double width = count > 1 ? (to - from) / count : to - from;
    for (int i = 0; i < count; ++i) {
      pieces.oldest.push_back(to - i * width);
      pieces.width.push_back(width);
      pieces.cell.push_back(cell);
    }
    to = from;
    if (at_cut > ages[cell]) {
      ++cut;
    } else {
      --cell;
    }
  }
}

/// Adds N ds L of Eq. (F47) at one Gauss node of each piece, to shares[node of the stencil][piece].
/// `log_first` is the logarithm of the first age.
SOUNDSHELL_VECTORISED void add_shares(const Pieces& pieces, double x, double w, const double* rates,
                                      double log_first, double step, Matrix& shares) {
  const int count = static_cast<int>(pieces.cell.size());
  const std::ptrdiff_t stride = shares.stride();
  double* const sums = shares[0];
  SOUNDSHELL_INDEPENDENT
  for (int i = 0; i < count; ++i) {
    const double s = pieces.oldest[i] - x * pieces.width[i];
    const double in_cell = (vector_log(s) - log_first) * (1 / step) - pieces.cell[i];
    const auto all = lagrange_weights<age_stencil>(in_cell + (half_stencil - 1));
    const double born = w * pieces.width[i] * rates[i];
#pragma GCC unroll 10
    for (int k = 0; k < age_stencil; ++k) sums[k * stride + i] += born * all[k];
  }
}

/// Eq. (F47): sets `rate`, with a Gauss rule of this order on each piece.
void spread_rate(const ScaledHistory& history, const std::vector<double>& times, int order,
                 const std::vector<double>& ages, double step, Matrix& rate) {
  const GaussRule& rule = gauss_rule(order);
  Pieces pieces;
  for (int column = 0; column < rate.columns(); ++column) {
    divide_ages(history.cuts, times[column], ages, pieces);
    const int count = static_cast<int>(pieces.cell.size());
    Matrix shares(age_stencil, count);
    UnsetVector births(count), rates(count);
    for (int node = 0; node < order; ++node) {
      for (int i = 0; i < count; ++i)
        births[i] = times[column] - (pieces.oldest[i] - rule.x[node] * pieces.width[i]);
      history.rates_at(births, rates);
      add_shares(pieces, rule.x[node], rule.w[node], rates.data(), std::log(ages[0]), step, shares);
    }
    AlignedVector sums(ages.size() + age_stencil);  // The stencils start 4 nodes below the ages.
    for (int k = 0; k < age_stencil; ++k) {
      for (int i = 0; i < count; ++i) sums[pieces.cell[i] + k] += shares[k][i];
    }
    for (int i = 0; i < rate.rows(); ++i)
      rate[i][column] = sums[i + half_stencil - 1] / (step * ages[i]);
  }
}

/// The blocks in which s^4 N bar exceeds `least` somewhere.
std::vector<RateBlock> rate_blocks(const Matrix& rate, const std::vector<double>& ages,
                                   double least) {
  std::vector<RateBlock> blocks;
  for (int age = 0; age < rate.rows(); age += age_block) {
    for (int k = 0; k < rate.columns(); ++k) {
      double most = 0;
      for (int i = age; i < age + age_block; ++i)
        most = std::max(most, std::abs(rate[i][k]) * ages[i] * ages[i] * ages[i] * ages[i]);
      if (most < least) continue;
      if (blocks.empty() || blocks.back().age != age || blocks.back().nodes.end != k)
        blocks.push_back({age, {k, k}});
      ++blocks.back().nodes.end;
    }
  }
  return blocks;
}

/// Delta T U for one T, from Delta T u(T) and from u and M_3 at T + t. It is 0 beyond `efolds`.
SOUNDSHELL_VECTORISED void set_weights(double earlier, const double* later, const double* m3,
                                       double efolds, std::span<double> weights) {
#pragma omp simd
  for (std::size_t i = 0; i < weights.size(); ++i)
    weights[i] = m3[i] > efolds ? 0 : earlier * later[i] * vector_exp(-m3[i]);
}

/// C_0 and C_1 from the moments `now`, at T, and `then`, at T - half_a. C_0 is Eq. (F6) or, where
/// that cancels, the integral in Eq. (F7) over the cubic Hermite interpolant of M_1, whose slope is
/// M_0.
SOUNDSHELL_VECTORISED void set_coefficients(const Matrix& now, const Matrix& then, double half_a,
                                            double* c0, double* c1) {
#pragma omp simd
  for (int k = 0; k < now.stride(); ++k) {
    const double exact = now[3][k] - then[3][k] - half_a * then[2][k];
    const double cubic =
        0.15 * now[1][k] + 0.35 * then[1][k] + half_a * (then[0][k] / 20 - now[0][k] / 30);
    c0[k] = exact > cancellation_limit * now[3][k] ? exact : half_a * half_a * cubic;
    c1[k] = half_a * half_a * then[2][k];
  }
}

}  // namespace

// The longest t runs from the first times that matter until h = e^-efolds. The largest a is the
// diameter that the rarest bubbles, born at M_3 = e^-efolds, have when h^2 = e^-efolds.
Extent extent_of(const History& history, double efolds) {
  const ScaledHistory scaled(history);
  return {scaled.time_at(efolds) - scaled.time_at(std::exp(-efolds / 3)),
          2 * (scaled.time_at(efolds / 2) - scaled.time_at(std::exp(-efolds * scaled.depth())))};
}

TimeQuadrature::TimeQuadrature(const History& history, const SeparationGrid& grid,
                               const Resolution& resolution)
    : ages_per_step(resolution.ages_per_step) {
  const ScaledHistory scaled(history);
  const auto [mean, deviation] = scaled.nucleation_times();
  while (ages_per_step < resolution.burst_ages_per_step &&
         steps_per_burst * grid.step > ages_per_step * deviation) {
    ++ages_per_step;
  }
  age_step = grid.step / ages_per_step;

  // Eq. (F46) is T = mean + x - c^2/x, with x = e^(n age_step). `index_at` inverts it.
  const double c = 2 * deviation;
  const auto index_at = [&](double after_mean) {
    const double root = std::hypot(after_mean, 2 * c);
    const double x = after_mean > 0 ? (after_mean + root) / 2 : 2 * c * c / (root - after_mean);
    return static_cast<int>(std::ceil(std::log(x) / age_step));
  };
  const int first =
      index_at(scaled.time_at(std::exp(-start_depth * scaled.depth() * resolution.efolds)) - mean);
  std::vector<double> delta_t;
  for (int n = first, last = index_at(scaled.time_at(resolution.efolds) - mean); n <= last; ++n) {
    const double x = std::exp(n * age_step);
    time.push_back(mean + x - c * c / x);
    delta_t.push_back(age_step * (x + c * c / x));
  }
  const int columns = static_cast<int>(time.size());

  // The ages reach half a stencil beyond that of the first bubble at the last time.
  const int youngest = ages_per_step * grid.range.begin;
  std::vector<double> age;
  while (age.size() <= half_stencil || age.size() % age_block != 0 ||
         age.end()[-1 - half_stencil] < time.back() - scaled.first) {
    age.push_back(std::exp((youngest + static_cast<int>(age.size())) * age_step));
  }
  rate = Matrix(static_cast<int>(age.size()), columns);
  if (history.is_simultaneous()) {  // Here c = 0, so x is the bubbles' age.
    for (int k = std::max(0, youngest - first); k < columns; ++k)
      rate[first + k - youngest][k] = 1 / delta_t[k];
  } else {
    spread_rate(scaled, time, 1 + resolution.shell_order / 3, age, age_step, rate);
  }
  blocks = rate_blocks(rate, age, std::exp(-rate_depth * resolution.efolds));

  Matrix now(4, columns), then(4, columns);
  scaled.moments_at(time, {now.row(0), now.row(1), now.row(2), now.row(3)});
  c0 = c1 = Matrix(grid.excesses, columns);
  std::vector<double> earlier(columns);
  for (int j = 0; j < grid.excesses; ++j) {
    for (int k = 0; k < columns; ++k) earlier[k] = time[k] - grid.value[j] / 2;
    scaled.moments_at(earlier, {then.row(0), then.row(1), then.row(2), then.row(3)});
    set_coefficients(now, then, grid.value[j] / 2, c0[j], c1[j]);
  }

  shorter = -node_below(least_t, grid.step);
  const int count = whole_lanes(shorter + grid.excesses + lanes);
  const AlignedVector t =
      LogGrid{0, grid.step, {grid.range.begin - shorter, grid.range.begin - shorter + count}}
          .points();
  weight = Matrix::unset(columns, count);
  ends.resize(count);
  std::vector<double> u(columns), later(count), u_later(count), m3(count);
  scaled.weights_at(time, u);
  for (int k = 0; k < columns; ++k) {
    for (int i = 0; i < count; ++i) later[i] = time[k] + t[i];
    scaled.moments_at(later, {{{}, {}, {}, m3}});
    const auto needed = std::ranges::upper_bound(m3, resolution.efolds) - m3.begin();
    scaled.weights_at(std::span(later).first(needed), u_later);
    set_weights(delta_t[k] * u[k], u_later.data(), m3.data(), resolution.efolds, weight.row(k));
    std::fill_n(ends.begin(), needed, k + 1);
  }
}

}  // namespace soundshell::forced_part
