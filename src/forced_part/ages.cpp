#include "forced_part/ages.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "forced_part/anisotropy.hpp"
#include "numerics/lagrange.hpp"
#include "numerics/sampling.hpp"
#include "numerics/vector_math.hpp"

namespace soundshell::forced_part {
namespace {

constexpr int stencil = age_stencil;
constexpr int half = stencil / 2;

int node_below(double x, double step) {
  return static_cast<int>(std::floor(std::log(x) / step));
}

/// Calls add(node, share) for the nodes about a position, which is counted in steps.
template <class Add>
SOUNDSHELL_INLINE void spread(double position, const Add& add) {
  const int from = static_cast<int>(std::floor(position)) - (half - 1);
  const auto shares = lagrange_weights<stencil>(position - from);
  for (int i = 0; i < stencil; ++i) add(from + i, shares[i]);
}

/// The pairs' weights at [depth][i]. Each row has a stencil of zeros at both ends.
Matrix even_pairs(const PlanePairs& pairs, double step, int first) {
  Matrix even(pairs.weight.columns(),
              node_below(1 / pairs.gap.front(), step) + 2 * stencil - first);
  for (int gap = 0; gap < pairs.weight.rows(); ++gap) {
    spread(-std::log(pairs.gap[gap]) / step - first, [&](int node, double share) {
      for (int j = 0; j < even.rows(); ++j) even[j][node] += share * pairs.weight[gap][j];
    });
  }
  return even;
}

/// A sum over the nodes stands for an integral that ends at one of them, if the node d before the
/// end has the weight c_d. This is c_d (1 - e^(-d step))^m at [m][d + half - 1], for |d| < half.
Matrix edge_weights(double step) {
  Matrix edge(5, stencil - 1);
  double share = 0;
  for (int d = 1 - half; d < half; ++d) {
    share += integrate([&](double x) { return lagrange_weights<stencil>(x)[half - d]; }, half - 1,
                       half, half);
    for (int m = 0; m < 5; ++m) edge[m][d + half - 1] = share * std::pow(-std::expm1(-d * step), m);
  }
  return edge;
}

/// A pair counts up to the age sigma = (1 + t d)/delta. This sets [m][i] to the sum of the weights
/// times ((1 + t d)/r)^m, on the nodes of sigma.
SOUNDSHELL_VECTORISED void gather_last_ages(const Matrix& pairs, const std::vector<double>& depth,
                                            double step, double t, Matrix& gathered) {
  const int count = pairs.columns() - stencil;
  const int next = gathered.stride();
  std::fill_n(gathered[0], 5 * next, 0.0);
  for (int j = 0; j < pairs.rows(); ++j) {
    const double reach = 1 + t * depth[j];
    const double shift = std::log(reach) / step;
    const int whole = static_cast<int>(shift);
    const auto shares = lagrange_weights<stencil>(shift - whole + (half - 1));
    const double part = reach / (1 + t);
    const double* const from = pairs[j] + stencil - 1;
    double* const to = gathered[0] + whole + half;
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

/// The sums of mu^(2n) over the pairs whose last age is near each node, from `offset` on.
SOUNDSHELL_VECTORISED void sum_edges(const Matrix& gathered, const Matrix& edge, int offset,
                                     int count, Matrix& sums) {
  const double* const from = gathered[0] + offset - (half - 1);
  const double* const share = edge[0];
  const int next = gathered.stride();
  const int next_share = edge.stride();
  double *sum0 = sums[0], *sum1 = sums[1], *sum2 = sums[2];
  SOUNDSHELL_INDEPENDENT
  for (int i = 0; i < count; ++i) {
    std::array<double, 5> z{};
#pragma GCC unroll 5
    for (int m = 0; m < 5; ++m) {
#pragma GCC unroll 9
      for (int d = 0; d < stencil - 1; ++d) {
        z[m] += share[m * next_share + d] * from[m * next + i + d];
      }
    }
    sum0[i] = z[0];
    sum1[i] = z[0] - 2 * z[1] + z[2];
    sum2[i] = z[0] - 4 * z[1] + 6 * z[2] - 4 * z[3] + z[4];
  }
}

/// Turns the gathered moments into the sums of 1, mu^2 and mu^4 over the pairs of each last age
/// sigma and all later ones, as polynomials in s. Row 0 has the first, the next three the second,
/// and the last five the third. For one pair, 1 - mu = ((1 + t d)/r) (1 - s/sigma).
SOUNDSHELL_VECTORISED void sum_later_ages(const Matrix& gathered, const std::vector<double>& age,
                                          Matrix& later) {
  constexpr int terms = 9;
  for (int i = 0; i < gathered.columns(); i += Quad::size) {
    const auto y = [&](int m)
                       __attribute__((always_inline)) { return Quad::load(gathered[m] + i); };
    const Quad x = 1 / Quad::load(&age[i]);
    const Quad x2 = x * x;
    y(0).store(later[0] + i);
    (y(0) - 2 * y(1) + y(2)).store(later[1] + i);
    (2 * (y(1) - y(2)) * x).store(later[2] + i);
    (y(2) * x2).store(later[3] + i);
    (y(0) - 4 * y(1) + 6 * y(2) - 4 * y(3) + y(4)).store(later[4] + i);
    (4 * (y(1) - 3 * y(2) + 3 * y(3) - y(4)) * x).store(later[5] + i);
    (6 * (y(2) - 2 * y(3) + y(4)) * x2).store(later[6] + i);
    (4 * (y(3) - y(4)) * x2 * x).store(later[7] + i);
    (y(4) * x2 * x2).store(later[8] + i);
  }
  std::array<double, terms> running{};
  for (int i = gathered.columns() - 1; i >= 0; --i) {
#pragma GCC unroll 9
    for (int n = 0; n < terms; ++n) later[n][i] = running[n] += later[n][i];
  }
}

/// Adds the pairs that count whole at each age, and applies the weight of that age. All pairs
/// together cancel. Taking that sum away keeps young bubbles precise.
SOUNDSHELL_VECTORISED void weigh_ages(const Matrix& later, const double* age, int offset, int count,
                                      double t, double radius, double step, Matrix& weights) {
  const double r = 1 + t;
  for (int i = 0; i < count; i += Quad::size) {
    const Quad s = Quad::load(age + offset + i);
    const Quad size = radius / (2 * r) * s;
    const Quad cube = size * size * size;
    const Quad young = 1 / (1 + cube * cube);
    const Quad factor = step * 2 * std::numbers::pi / r * s * s * s * (t + s) * (t + s);
    const auto c = [&](int n) __attribute__((always_inline)) {
      return Quad::load(later[n] + offset + half + i) - later[n][0] * young;
    };
    const Quad sums[3]{c(0), c(1) + s * (c(2) + s * c(3)),
                       c(4) + s * (c(5) + s * (c(6) + s * (c(7) + s * c(8))))};
#pragma GCC unroll 3
    for (int n = 0; n < 3; ++n)
      (factor * (Quad::load(weights[n] + i) + sums[n])).store(weights[n] + i);
  }
}

/// Calls visit(position, weight) for a Gauss rule on each step between two nodes, cut at the kinks.
template <class Visit>
void for_each_position(int from, int to, std::vector<double> cuts, int order, const Visit& visit) {
  std::erase_if(cuts, [&](double cut) { return std::isnan(cut) || cut <= from || cut >= to; });
  for (int node = from; node <= to; ++node) cuts.push_back(node);
  std::sort(cuts.begin(), cuts.end());
  const GaussRule& rule = gauss_rule(order);
  for (std::size_t cut = 1; cut < cuts.size(); ++cut) {
    const double width = cuts[cut] - cuts[cut - 1];
    for (int i = 0; i < order && width > 1e-9; ++i) {
      visit(cuts[cut - 1] + width * rule.x[i], width * rule.w[i]);
    }
  }
}

/// The weights of (1 + z)^3 omega_m dz at z = e^((first + i) step).
Matrix anisotropy_weights(const StressPanels& shell, double step, int first, int count) {
  std::vector<double> kinks;
  kinks.reserve(shell.slope.size());
  for (const Panel& panel : shell.slope) kinks.push_back(std::log(2 / panel.start - 1) / step);
  const Anisotropy omega(shell);
  Matrix weights(4, count);
  const auto add = [&](double position, double width) {
    const double z = std::exp(position * step);
    const double weight = width * step * z * (1 + z) * (1 + z) * (1 + z);
    const Anisotropy::Terms terms = omega(2 / (1 + z));
    spread(position - first, [&](int node, double share) {
      for (int m = 0; m < 4; ++m) weights[m][node] += share * weight * terms[m];
    });
  };
  for_each_position(first + half, first + count - half - 1, kinks, 3, add);
  return weights;
}

/// Sets the weights of (s + t)^3 Sum_m mix_m omega_m at the first `count` ages. The age is
/// s = 1/2 + (t + 1/2) z.
SOUNDSHELL_VECTORISED void set_anisotropy(const Matrix& anisotropy, const std::vector<double>& lead,
                                          const Anisotropy::Terms& mix, double t, double step,
                                          int first, int count, double* weights) {
  const double scale = t + 0.5;
  const double factor = scale * scale * scale * scale;
  const double last = (std::exp((first + count + half) * step) - 0.5) / scale;
  const auto end = std::lower_bound(lead.begin(), lead.end(), last) - lead.begin();
  UnsetVector positions(whole_lanes(static_cast<int>(end)));
  double* const position = positions.data();
#pragma omp simd
  for (std::size_t i = 0; i < positions.size(); ++i) {
    position[i] = vector_log(0.5 + scale * lead[i]) * (1 / step) - first;
  }
  // The last stencils reach past `count`.
  std::vector<double> sums(count + 2 * stencil);
  for (int block = 0; block < end; block += lanes) {
    int from[lanes];
    double shares[stencil][lanes];
    SOUNDSHELL_INDEPENDENT
    for (int l = 0; l < lanes; ++l) {
      const int i = block + l;
      from[l] = static_cast<int>(position[i]) - (half - 1);
      const auto all = lagrange_weights<stencil>(position[i] - from[l]);
      const double weight = factor * (mix[0] * anisotropy[0][i] + mix[1] * anisotropy[1][i] +
                                      mix[2] * anisotropy[2][i] + mix[3] * anisotropy[3][i]);
#pragma GCC unroll 10
      for (int k = 0; k < stencil; ++k) shares[k][l] = weight * all[k];
    }
    for (int l = 0; l < lanes && block + l < end; ++l) {
#pragma GCC unroll 10
      for (int k = 0; k < stencil; ++k) sums[from[l] + k] += shares[k][l];
    }
  }
  std::copy_n(sums.begin(), count, weights);
}

}  // namespace

AgeWeights::AgeWeights(const StressPanels& shell, const PlanePairs& pairs, double step,
                       double oldest, const Resolution& resolution)
    : shell_(shell),
      step_(step),
      first_(node_below(0.5, step) - stencil),
      depth_(pairs.depth),
      first_pair_(first_ - stencil),
      pairs_(even_pairs(pairs, step, first_pair_)),
      gathered_(5, pairs_.columns() + node_below(4 * oldest, step) + 4 * stencil),
      later_(9, gathered_.columns()),
      edge_(edge_weights(step)),
      age_(log_spaced(first_pair_ * step, step, gathered_.stride())),
      anisotropy_(0, 0),
      earlier_(4, node_below(oldest, step) + stencil - first_) {
  // What lies below a z adds about z^2 to the spectrum.
  // The nodes of z are denser than the ages, or their pattern would show in the weights.
  const double lead_step = step / (resolution.burst_ages > 2 ? 3 : 2);
  const int first_lead = node_below(std::exp(-0.4 * resolution.fade), lead_step);
  const int leads = whole_lanes(node_below(2 * oldest, lead_step) + 4 * stencil - first_lead);
  lead_ = log_spaced(first_lead * lead_step, lead_step, leads);
  anisotropy_ = anisotropy_weights(shell, lead_step, first_lead, leads);
  for (int m = 0; m < 4; ++m) {
    Anisotropy::Terms one{};
    one[m] = 1;
    set_anisotropy(anisotropy_, lead_, one, 0, step, first_, earlier_.columns(), earlier_[m]);
  }
}

void AgeWeights::fill(double t, int count, Matrix& weights) {
  fill_single(t, count, weights);
  const double p = 1 / (2 * (1 + t));
  const double q = 1 - p;
  set_anisotropy(anisotropy_, lead_, {q * q * q, q * q * p, q * p * p, p * p * p}, t, step_, first_,
                 count, weights[3]);
}

void AgeWeights::fill_product(double t, int count, Matrix& weights) const {
  std::vector<double> kinks{std::log(0.5) / step_};
  for (const Panel& panel : shell_.slope) {
    kinks.push_back(-std::log(panel.start) / step_);
    kinks.push_back(std::log((1 + 2 * t) / panel.start - t) / step_);
  }
  const Anisotropy omega(shell_);
  const double p = 1 / (2 * (1 + t));
  std::fill_n(weights[3], count, 0.0);
  const auto add = [&](double position, double width) {
    const double s = std::exp(position * step_);
    if (s <= 0.5) return;
    const double both = s * (s + t);
    const double weight = width * step_ * s * both * both * both *
                          Anisotropy::mix(p, omega((1 + 2 * t) / (s + t))) *
                          Anisotropy::mix(1 - p, omega(1 / s));
    spread(position - first_, [&](int node, double share) {
      if (node < count) weights[3][node] += share * weight;
    });
  };
  for_each_position(first_ + half, first_ + count + half, kinks, 4, add);
}

void AgeWeights::fill_single(double t, int count, Matrix& weights) {
  gather_last_ages(pairs_, depth_, step_, t, gathered_);
  const int offset = first_ - first_pair_;
  sum_edges(gathered_, edge_, offset, count, weights);
  sum_later_ages(gathered_, age_, later_);
  weigh_ages(later_, age_.data(), offset, count, t, shell_.radius, step_, weights);
}

}  // namespace soundshell::forced_part
