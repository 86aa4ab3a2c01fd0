// The correlator when all bubbles nucleate at once, as many as exponential nucleation makes.
// See correlator.hpp for the units.
//
// Both points are unreached with the chance e^(-V/8pi), where V is the volume of their two past
// balls. V ties the age to the separation, so the age's integral does not factorise. But the stress
// correlator of one bubble is homogeneous in (s, t, a): one table in s/a for each direction t/a
// serves all the grid's points in that direction. In such a table a = 1.
#include <algorithm>
#include <array>
#include <numbers>

#include "forced_part/anisotropy.hpp"
#include "forced_part/correlator.hpp"
#include "forced_part/plane_pairs.hpp"
#include "numerics/lagrange.hpp"
#include "numerics/simd.hpp"

namespace soundshell::forced_part {
namespace {

constexpr double pi = std::numbers::pi;
/// Past this age, s^6 e^(-s^3/6) is under 1e-15 of its peak.
constexpr double oldest = 6.5;
constexpr int stencil = 10;

/// A quadrature rule in the age s at the earlier point, with the integrand's terms in its weights.
struct Ages {
  std::vector<double> age;
  std::vector<double> first_cost;   // the later point's ball, over 8 pi
  std::vector<double> second_cost;  // what the earlier point's ball adds to it, over 8 pi
  std::array<std::vector<double>, 3> weight;

  void add(double s, double t, const std::array<double, 3>& weights) {
    const double r = 1 + t;
    age.push_back(s);
    first_cost.push_back((s + t) * (s + t) * (s + t) / 6);
    second_cost.push_back((3 * (2 * s + t) * (2 * s + t) - r * (r + 2 * t)) / (96 * r));
    for (int n = 0; n < 3; ++n) weight[n].push_back(weights[n]);
  }
};

/// The sums over the ages at the scale a. With `less_first`, each chance is less that of the later
/// point alone.
SOUNDSHELL_VECTORISED std::array<double, 3> sum_ages(const Ages& ages, double a, bool less_first) {
  const auto count =
      std::lower_bound(ages.age.begin(), ages.age.end(), oldest / a) - ages.age.begin();
  const double cube = a * a * a;
  const double *first = ages.first_cost.data(), *second = ages.second_cost.data();
  const double *w0 = ages.weight[0].data(), *w1 = ages.weight[1].data(),
               *w2 = ages.weight[2].data();
  const double kept = less_first ? 0 : 1;
  double sum0 = 0, sum1 = 0, sum2 = 0;
#pragma omp simd reduction(+ : sum0, sum1, sum2)
  for (std::ptrdiff_t i = 0; i < count; ++i) {
    const double x = cube * second[i];
    const double series = -x * (1 - x * (0.5 - x * (1.0 / 6 - x * (1.0 / 24 - x * (1.0 / 120)))));
    const double exact = vector_exp(-x);
    const double second_chance = less_first && x * x < 1e-5 ? series : exact - (1 - kept);
    const double chance = cube * first[i] < 100 ? vector_exp(-cube * first[i]) * second_chance : 0;
    sum0 += w0[i] * chance;
    sum1 += w1[i] * chance;
    sum2 += w2[i] * chance;
  }
  return {sum0, sum1, sum2};
}

/// The pairs' weights at [depth][i], on the nodes 1/delta = e^((first + i) step). Each row has a
/// stencil of zeros at both ends.
struct EvenPairs {
  double step;
  int first;
  std::vector<double> depth;
  Matrix weight;
};

EvenPairs even_pairs(const PlanePairs& pairs, double step) {
  const auto index = [&](double gap) {
    return static_cast<int>(std::floor(-std::log(gap) / step));
  };
  const int first = index(pairs.gap.back()) - 2 * stencil;
  EvenPairs even{step, first, pairs.depth,
                 Matrix(pairs.weight.columns(), index(pairs.gap.front()) + 2 * stencil - first)};
  for (int gap = 0; gap < pairs.weight.rows(); ++gap) {
    const int from = index(pairs.gap[gap]) - (stencil / 2 - 1);
    const auto shares = lagrange_weights<stencil>(-std::log(pairs.gap[gap]) / step - from);
    for (int j = 0; j < pairs.weight.columns(); ++j) {
      for (int i = 0; i < stencil; ++i) {
        even.weight[j][from - first + i] += shares[i] * pairs.weight[gap][j];
      }
    }
  }
  return even;
}

/// A pair counts up to the age sigma = (1 + t d)/delta. This adds its weight times
/// ((1 + t d)/r)^m to [m][i], on the nodes sigma = e^((pairs.first + i) step).
SOUNDSHELL_VECTORISED void gather_last_ages(const EvenPairs& pairs, double t, Matrix& gathered) {
  const int count = pairs.weight.columns() - stencil;
  for (int j = 0; j < pairs.weight.rows(); ++j) {
    const double reach = 1 + t * pairs.depth[j];
    const double shift = std::log(reach) / pairs.step;
    const int whole = static_cast<int>(shift);
    const auto shares = lagrange_weights<stencil>(shift - whole + (stencil / 2.0 - 1));
    const double part = reach / (1 + t);
    const double* const from = pairs.weight[j] + stencil - 1;
    double* const to = gathered[0] + whole + stencil / 2;
    const int next = gathered.stride();
    SOUNDSHELL_INDEPENDENT
    for (int i = 0; i < count; ++i) {
      double weight = 0;
#pragma GCC unroll 10
      for (int k = 0; k < stencil; ++k) weight += shares[k] * from[i - k];
#pragma GCC unroll 5
      for (int m = 0; m < 5; ++m, weight *= part) to[m * next + i] += weight;
    }
  }
}

/// The sums of mu^(2n) over the pairs that still count, as polynomials in s.
using Polynomials = std::array<std::array<double, 5>, 3>;

/// Adds the pairs of one last age, for which 1 - mu = ((1 + t d)/r) (1 - s/sigma).
void add_pairs(const Matrix& gathered, int node, double sigma, Polynomials& sums) {
  const double y0 = gathered[0][node], y1 = gathered[1][node], y2 = gathered[2][node],
               y3 = gathered[3][node], y4 = gathered[4][node];
  const double x = 1 / sigma;
  const Polynomials terms{
      {{y0},
       {y0 - 2 * y1 + y2, 2 * (y1 - y2) * x, y2 * x * x},
       {y0 - 4 * y1 + 6 * y2 - 4 * y3 + y4, 4 * (y1 - 3 * y2 + 3 * y3 - y4) * x,
        6 * (y2 - 2 * y3 + y4) * x * x, 4 * (y3 - y4) * x * x * x, y4 * x * x * x * x}}};
  for (int n = 0; n < 3; ++n) {
    for (int l = 0; l < 5; ++l) sums[n][l] += terms[n][l];
  }
}

Ages single_shell_ages(const EvenPairs& pairs, double t, double last_age, double radius) {
  const int nodes = pairs.weight.columns() + static_cast<int>(std::log1p(2 * t) / pairs.step) + 1;
  Matrix gathered(5, nodes);
  gather_last_ages(pairs, t, gathered);
  const auto sigma = [&](int node) { return std::exp((pairs.first + node) * pairs.step); };
  std::vector<Polynomials> counting(nodes + 1);
  for (int node = nodes - 1; node >= 0; --node) {
    counting[node] = counting[node + 1];
    add_pairs(gathered, node, sigma(node), counting[node]);
  }

  Ages ages;
  const GaussRule& rule = gauss_rule(3);
  const double r = 1 + t;
  for (int node = stencil; node < nodes && sigma(node - 1) < last_age; ++node) {
    const double from = sigma(node - 1);
    const double width = sigma(node) - from;
    for (std::size_t i = 0; i < rule.x.size(); ++i) {
      const double s = from + width * rule.x[i];
      // All pairs together cancel. Taking that sum away keeps young bubbles precise.
      const double size = s * radius / (2 * r);
      const double young = 1 / (1 + size * size * size * size * size * size);
      std::array<double, 3> weights{};
      for (int n = 0; n < 3; ++n) {
        for (int l = 2 * n; l >= 0; --l) {
          weights[n] = weights[n] * s + (counting[node][n][l] - young * counting[0][n][l]);
        }
        weights[n] *= width * rule.w[i] * 2 * pi / r * s * s * (s + t) * (s + t);
      }
      ages.add(s, t, weights);
    }
  }
  return ages;
}

Ages double_shell_ages(const StressPanels& shell, const Anisotropy& omega, const LogPanels& panels,
                       double t, double last_age) {
  std::vector<double> cuts{0.5, last_age};
  for (const Panel& panel : shell.slope) {
    if (panel.start == 0) continue;
    cuts.push_back(1 / panel.start);
    cuts.push_back((1 + 2 * t) / panel.start - t);
  }
  std::sort(cuts.begin(), cuts.end());
  Ages ages;
  const double p = 1 / (2 * (1 + t));
  for (std::size_t i = 1; i < cuts.size() && cuts[i] <= last_age; ++i) {
    panels.for_each_node(cuts[i - 1], cuts[i] - cuts[i - 1],
                         [&](int /*panel*/, double offset, double weight, double /*u*/) {
                           const double s = cuts[i - 1] + offset;
                           const double both = s * (s + t);
                           const double x = Anisotropy::mix(p, omega((1 + 2 * t) / (s + t)));
                           const double y = Anisotropy::mix(1 - p, omega(1 / s));
                           ages.add(s, t, {weight * both * both * both * x * y / (4 * pi)});
                         });
  }
  return ages;
}

}  // namespace

Correlator simultaneous_correlator(const StressPanels& shell, const Separations& grid,
                                   const Resolution& resolution) {
  const LogPanels gaps = gap_panels(shell, grid.value.front(), resolution);
  const EvenPairs pairs = even_pairs(plane_pairs(shell, gaps, resolution), grid.step / 2);
  const Anisotropy omega(shell);
  const LogPanels age_panels(
      0.5, oldest / grid.value.front(), [](double) { return 1.5; }, resolution.gap_order);

  Correlator correlator(grid);
  for (int direction = 1 - grid.excesses; direction < grid.times; ++direction) {
    const double t = std::exp(direction * grid.step);
    const int first = std::max(0, -direction);
    const double last_age = oldest / grid.value[first];
    const Ages single_shell = single_shell_ages(pairs, t, last_age, shell.radius);
    const Ages double_shell = double_shell_ages(shell, omega, age_panels, t, last_age);
    for (int j = first; j < grid.excesses && j + direction < grid.times; ++j) {
      const double a = grid.value[j];
      const double a4 = a * a * a * a;
      const auto [mu0, mu2, mu4] = sum_ages(single_shell, a, true);
      correlator.set_single(j + direction, j, a4 * mu0, a4 * mu2, a4 * mu4);
      correlator.double2[j + direction][j] = a4 * a * a * a * sum_ages(double_shell, a, false)[0];
    }
  }
  return correlator;
}

}  // namespace soundshell::forced_part
