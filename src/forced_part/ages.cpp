#include "forced_part/ages.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "forced_part/anisotropy.hpp"
#include "numerics/lagrange.hpp"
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

/// The sums of 1, mu^2 and mu^4 over some pairs, as polynomials in s.
struct PairSums {
  std::array<double, 9> c{};

  /// Adds the pairs of one last age sigma, for which 1 - mu = ((1 + t d)/r) (1 - s/sigma).
  void add(const Matrix& gathered, int node, double sigma) {
    const double y0 = gathered[0][node], y1 = gathered[1][node], y2 = gathered[2][node],
                 y3 = gathered[3][node], y4 = gathered[4][node];
    const double x = 1 / sigma;
    c[0] += y0;
    c[1] += y0 - 2 * y1 + y2;
    c[2] += 2 * (y1 - y2) * x;
    c[3] += y2 * x * x;
    c[4] += y0 - 4 * y1 + 6 * y2 - 4 * y3 + y4;
    c[5] += 4 * (y1 - 3 * y2 + 3 * y3 - y4) * x;
    c[6] += 6 * (y2 - 2 * y3 + y4) * x * x;
    c[7] += 4 * (y3 - y4) * x * x * x;
    c[8] += y4 * x * x * x * x;
  }

  std::array<double, 3> operator()(double s) const {
    return {c[0], c[1] + s * (c[2] + s * c[3]),
            c[4] + s * (c[5] + s * (c[6] + s * (c[7] + s * c[8])))};
  }
};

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

/// Adds the weights of (s + t)^3 Sum_m mix_m omega_m to the first `count` ages. The age is
/// s = 1/2 + (t + 1/2) z.
SOUNDSHELL_VECTORISED void add_anisotropy(const Matrix& anisotropy, const std::vector<double>& lead,
                                          const Anisotropy::Terms& mix, double t, double step,
                                          int first, int count, double* weights) {
  const double scale = t + 0.5;
  const double factor = scale * scale * scale * scale;
  const double last = (std::exp((first + count + half) * step) - 0.5) / scale;
  const auto end = std::lower_bound(lead.begin(), lead.end(), last) - lead.begin();
  for (int block = 0; block < end; block += lanes) {
    int from[lanes];
    double shares[stencil][lanes];
    SOUNDSHELL_INDEPENDENT
    for (int l = 0; l < lanes; ++l) {
      const int i = block + l;
      const double position = vector_log(0.5 + scale * lead[i]) / step - first;
      from[l] = static_cast<int>(position) - (half - 1);
      const auto all = lagrange_weights<stencil>(position - from[l]);
      const double weight = factor * (mix[0] * anisotropy[0][i] + mix[1] * anisotropy[1][i] +
                                      mix[2] * anisotropy[2][i] + mix[3] * anisotropy[3][i]);
#pragma GCC unroll 10
      for (int k = 0; k < stencil; ++k) shares[k][l] = weight * all[k];
    }
    for (int l = 0; l < lanes && block + l < end; ++l) {
      for (int k = 0; k < std::min(stencil, count - from[l]); ++k) {
        weights[from[l] + k] += shares[k][l];
      }
    }
  }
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
      edge_(edge_weights(step)),
      anisotropy_(0, 0),
      earlier_(4, node_below(oldest, step) + stencil - first_) {
  for (int i = 0; i < gathered_.columns(); ++i) age_.push_back(std::exp((first_pair_ + i) * step));
  // What lies below a z adds about z^2 to the spectrum.
  // The nodes of z are denser than the ages, or their pattern would show in the weights.
  const double lead_step = step / (resolution.burst_ages > 2 ? 3 : 2);
  const int first_lead = node_below(std::exp(-0.4 * resolution.fade), lead_step);
  const int leads = whole_lanes(node_below(2 * oldest, lead_step) + 4 * stencil - first_lead);
  for (int i = 0; i < leads; ++i) lead_.push_back(std::exp((first_lead + i) * lead_step));
  anisotropy_ = anisotropy_weights(shell, lead_step, first_lead, leads);
  for (int m = 0; m < 4; ++m) {
    Anisotropy::Terms one{};
    one[m] = 1;
    add_anisotropy(anisotropy_, lead_, one, 0, step, first_, earlier_.columns(), earlier_[m]);
  }
}

void AgeWeights::fill(double t, int count, Matrix& weights) {
  fill_single(t, count, weights);
  const double p = 1 / (2 * (1 + t));
  const double q = 1 - p;
  std::fill_n(weights[3], count, 0.0);
  add_anisotropy(anisotropy_, lead_, {q * q * q, q * q * p, q * p * p, p * p * p}, t, step_, first_,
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

  const int nodes = pairs_.columns() + node_below(1 + 2 * t, step_) + 1;
  PairSums counting;
  for (int node = nodes - 1; node >= count + offset + half; --node) {
    counting.add(gathered_, node, age_[node]);
  }
  for (int i = count - 1; i >= 0; --i) {
    counting.add(gathered_, i + offset + half, age_[i + offset + half]);
    const std::array<double, 3> sums = counting(age_[i + offset]);
    for (int n = 0; n < 3; ++n) weights[n][i] += sums[n];
  }
  for (int node = offset + half - 1; node >= 0; --node) counting.add(gathered_, node, age_[node]);

  // All pairs together cancel. Taking that sum away keeps young bubbles precise.
  const double r = 1 + t;
  for (int i = 0; i < count; ++i) {
    const double s = age_[i + offset];
    const double size = s * shell_.radius / (2 * r);
    const double young = 1 / (1 + size * size * size * size * size * size);
    const double factor = step_ * 2 * std::numbers::pi / r * s * s * s * (s + t) * (s + t);
    const std::array<double, 3> all = counting(s);
    for (int n = 0; n < 3; ++n) weights[n][i] = factor * (weights[n][i] - young * all[n]);
  }
}

}  // namespace soundshell::forced_part
