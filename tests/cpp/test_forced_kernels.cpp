// Each kernel of the forced part against a plain loop that is written straight from the equations
// of docs/derivations/forced.md. Exact identities must hold to 1e-10, and discretised ones to 1e-6,
// the smallest rtol.
#include <algorithm>
#include <array>
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <functional>
#include <numbers>
#include <vector>

#include "forced_part/ages.hpp"
#include "forced_part/anisotropy.hpp"
#include "forced_part/exponential.hpp"
#include "forced_part/time_quadrature.hpp"
#include "forced_part/transform.hpp"
#include "numerics/legendre.hpp"
#include "reference.hpp"

using namespace soundshell;
using namespace soundshell::forced_part;

namespace {

constexpr double pi = std::numbers::pi;
constexpr double exact = 1e-10;
constexpr double discretised = 1e-6;
using Function = std::function<double(double)>;

/// Integrates with a Gauss rule between each two cuts.
double integral(const Function& f, double from, double to, std::vector<double> cuts = {}) {
  if (from >= to) return 0;
  std::erase_if(cuts, [&](double cut) { return cut <= from || cut >= to; });
  cuts.insert(cuts.end(), {from, to});
  std::ranges::sort(cuts);
  double sum = 0;
  for (std::size_t i = 1; i < cuts.size(); ++i) sum += integrate(f, cuts[i - 1], cuts[i], 24);
  return sum;
}

/// The test shell is hollow, has a jump, and reaches a stress of 1.
double tau(double eta) {
  return eta < 0.4 || eta > 1 ? 0 : eta < 0.7 ? eta * eta / 3 : eta * eta;
}

/// Its edges on both sides of the centre, each mapped to offset + scale eta, for several offsets.
std::vector<double> edges(double scale = 1, const std::vector<double>& offsets = {0}) {
  std::vector<double> all;
  for (const double offset : offsets) {
    for (const double eta : {-1.0, -0.7, -0.4, 0.4, 0.7, 1.0}) all.push_back(offset + scale * eta);
  }
  return all;
}

/// Eq. (F13), with the integral in closed form.
double psi(double eta) {
  const double outer = std::clamp(std::abs(eta), 0.7, 1.0);
  const double inner = std::clamp(std::abs(eta), 0.4, 0.7);
  return eta * tau(std::abs(eta)) -
         3 * eta * ((1 - outer * outer) / 2 + (0.49 - inner * inner) / 6);
}

/// Eq. (F16).
double f_from_planes(int n, double s, double t, double r) {
  const auto over_second = [&](double eta1) {
    const auto pair = [&](double eta2) {
      return psi(eta2) * std::pow((eta1 * (s + t) - eta2 * s) / r, 2 * n);
    };
    return psi(eta1) * integral(pair, std::max(-1.0, (eta1 * (s + t) - r) / s), eta1, edges());
  };
  std::vector<double> cuts = edges(s / (s + t), {r / (s + t)});
  for (const double edge : edges()) cuts.push_back(edge);
  return 2 * pi / r * std::pow(s * (s + t), 2) * integral(over_second, -1, 1, cuts);
}

/// f_a, f_b and 2 f_c of Eq. (M4): integrals over the distances from the bubble's centre.
double f_published(int n, double s, double t, double r) {
  const auto over_y = [&](double x) {
    const auto term = [&](double y) {
      const double z = (x * x - y * y + r * r) / (2 * r);
      const double cx2 = z * z / (x * x), cy2 = (z - r) * (z - r) / (y * y);
      const double sines = (1 - cx2) * (1 - cy2);
      const double cross = (x * x - z * z) * z * (z - r) / (x * x * y * y);
      const double c =
          3 * sines / 8 - ((1 - cx2) * cy2 + cx2 * (1 - cy2)) / 2 - 2 * cross + cx2 * cy2;
      return 2 * pi * x * y / r * tau(y / s) *
             std::array{sines / 4, 2 * cross - sines / 2, 2 * c}[n];
    };
    return tau(x / (s + t)) * integral(term, std::abs(r - x), r + x, edges(s));
  };
  std::vector<double> cuts = edges(s, {r, -r});
  for (const double edge : edges(s + t)) cuts.push_back(edge);
  return integral(over_y, 0, s + t, cuts);
}

/// Eq. (F20), at the point where the bubbles have the age `here`.
double b_direct(double here, double there, double r) {
  const auto term = [&](double eta) {
    const double c = (eta * eta * here * here + r * r - there * there) / (2 * r * eta * here);
    return std::abs(c) < 1 ? eta * eta * tau(eta) * (c * c * c - c) : 0;
  };
  return pi * std::pow(here, 3) * integral(term, 0.4, 1, {0.7, std::abs(r - there) / here});
}

/// j_n(x)/x^n, by its series or by the upward recurrence.
double bessel(int n, double x) {
  if (x > 1) {
    const double j0 = std::sin(x) / x, j1 = (j0 - std::cos(x)) / x;
    return std::array{j0, j1 / x, (3 * j1 / x - j0) / (x * x)}[n];
  }
  double sum = 0, term = std::array{1.0, 1.0 / 3, 1.0 / 15}[n];
  for (int k = 1; k < 12; term *= -x * x / (2 * k * (2 * k + 2 * n + 1)), ++k) sum += term;
  return sum;
}

/// The test shell on the grids of level 3.
struct Discretised {
  Resolution resolution = resolution_at(3, History(Nucleation::simultaneous));
  StressPanels shell = fit_shell({tau, {0.4, 0.7, 1}}, resolution);
  SeparationGrid grid{1e-3, {12, 60}, resolution.step};
  PlanePairs pairs = plane_pairs(shell, gap_panels(shell, 1e-3, resolution), resolution);

  /// The sum over the pairs of W f(d, delta).
  double sum(const std::function<double(double, double)>& f) const {
    double total = 0;
    for (int i = 0; i < pairs.weight.rows(); ++i) {
      for (int j = 0; j < pairs.weight.columns(); ++j)
        total += pairs.weight[i][j] * f(pairs.depth[j], pairs.gap[i]);
    }
    return total;
  }

  /// Z_n of Eq. (F29).
  double z_direct(int n, double t, double a) const {
    return sum([&](double d, double delta) {
      const auto term = [&](double s) {
        return s * s * (s + t) * (s + t) * std::exp(-s) * std::pow((1 - d) * t + delta * s, 2 * n);
      };
      return integrate(term, 0, std::min(60.0, (a + t * d) / delta), 32);
    });
  }
};

constexpr double age_step = 0.05;
constexpr double oldest = 60;

constexpr PerLane age_times{0.01, 0.02, 0.3, 0.7, 0.8, 2, 4, 5};

/// The sum of one column of age weights against the rate e^-s, as in Eq. (F38).
double sum_over_ages(const Matrix& weights, int column) {
  double sum = 0;
  for (int i = 0; i < weights.rows(); ++i)
    sum += weights[i][column] * std::exp(-std::exp((first_age(age_step) + i) * age_step));
  return sum;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(forced_kernels_tests)

BOOST_AUTO_TEST_CASE(the_bessel_coefficients_give_the_integral_over_directions) {  // Eq. (F9)
  for (const double mu : {0.0, 0.6, 1.0}) {
    for (const double x : {0.5, 4.0}) {
      const auto over_azimuth = [&](double c) {
        const auto projected = [&](double phi) {
          const double along = c * mu + std::sqrt((1 - c * c) * (1 - mu * mu)) * std::cos(phi);
          return std::pow(1 - along * along, 2) / 2;
        };
        return std::cos(x * c) * integral(projected, 0, 2 * pi, {pi});
      };
      const auto k = bessel_coefficients(1, mu * mu, std::pow(mu, 4));
      BOOST_TEST(
          relative_difference(k[0] * bessel(0, x) + k[1] * bessel(1, x) + k[2] * bessel(2, x),
                              integral(over_azimuth, -1, 1) / (8 * pi)) < exact);
    }
  }
}

BOOST_AUTO_TEST_CASE(the_planes_give_the_published_integrals) {  // Eqs. (F16) and (F17)
  for (const auto& [s, t, r] : {std::array{1.0, 0.3, 0.8}, {0.5, 1.0, 1.2}, {2.0, 0.1, 3.0}}) {
    const auto k = bessel_coefficients(f_from_planes(0, s, t, r), f_from_planes(1, s, t, r),
                                       f_from_planes(2, s, t, r));
    for (int n = 0; n < 3; ++n)
      BOOST_TEST(relative_difference(k[n], f_published(n, s, t, r)) < exact);
  }
  for (int n = 0; n < 3; ++n) BOOST_TEST(std::abs(f_from_planes(n, 1, 0.5, 2.6)) < exact);
}

BOOST_FIXTURE_TEST_CASE(the_panels_hold_psi, Discretised) {  // Eq. (F13)
  for (const LegendrePanel& panel : shell.psi) {
    BOOST_TEST(std::abs(legendre_sum(panel.series, 0.3) -
                        psi(1 - panel.start - 0.3 * panel.width)) < exact);
  }
}

BOOST_FIXTURE_TEST_CASE(the_weights_of_the_pairs_integrate_smooth_functions, Discretised) {
  for (const double rate : {0.5, 3.0, 40.0}) {  // Eq. (F26)
    const auto smooth = [&](double d, double delta) { return std::exp(-d - rate * delta); };
    const auto over_second = [&](double eta1) {
      return psi(eta1) *
             integral([&](double eta2) { return psi(eta2) * smooth(1 - eta1, eta1 - eta2); }, -1,
                      eta1, edges());
    };
    BOOST_TEST(relative_difference(sum(smooth), integral(over_second, -1, 1, edges())) <
               discretised);
  }
}

BOOST_FIXTURE_TEST_CASE(four_functions_give_the_anisotropy, Discretised) {  // Eq. (F23)
  const Anisotropy omega(shell);
  for (const auto& [s, t, r] : {std::array{1.0, 0.3, 0.8}, {0.5, 1.0, 1.2}, {2.0, 0.1, 3.5}}) {
    const double p = (r - t) / (2 * r);
    const double b_x = std::pow(s + t, 3) * mix_omega(p, omega((r + t) / (s + t)));
    const double b_y = std::pow(s, 3) * mix_omega(1 - p, omega((r - t) / s));
    BOOST_TEST(relative_difference(b_x, b_direct(s + t, s, r)) < exact);
    BOOST_TEST(relative_difference(b_y, b_direct(s, s + t, r)) < exact);
  }
}

BOOST_FIXTURE_TEST_CASE(the_density_is_the_sum_over_the_pairs, Discretised) {  // Eq. (F30)
  const Density density =
      density_of(pairs, DepthMoments(pairs), resolution.gap_order, grid, grid.value);
  for (int i = 0; i < grid.times; i += 11) {
    for (int j = 0; j < grid.count_below(10); j += 13) {
      const double t = grid.value[i], a = grid.value[j];
      const double direct = sum([&](double d, double delta) {
        const double sigma = (a + t * d) / delta;
        return a / delta * std::pow(sigma * (sigma + t), 2) * std::exp(-sigma);
      });
      BOOST_TEST(relative_difference(density.values[i][j], direct) < exact);
    }
  }
}

BOOST_FIXTURE_TEST_CASE(the_distance_moments_are_the_sums_over_the_pairs, Discretised) {
  const auto z = distance_moments(pairs, resolution.gap_order, grid, shell.mean_radius);
  for (const auto& [t, a] : {std::pair{0.01, 0.3}, {0.3, 0.001}, {1, 1}, {5, 0.1}, {0.2, 8}}) {
    const int i = grid.count_below(t), j = grid.count_below(a);
    for (int n = 0; n < 3; ++n) {  // Eq. (F29)
      BOOST_TEST(relative_difference(z[n][i][j], z_direct(n, grid.value[i], grid.value[j])) <
                 discretised);
    }
  }
}

BOOST_FIXTURE_TEST_CASE(the_age_weights_of_the_single_shell_sum_the_pairs, Discretised) {
  SingleShellAges ages(pairs, shell.mean_radius, age_step, oldest);
  const int count = node_below(oldest, age_step) - first_age(age_step);
  Matrix weights(count, weight_columns);
  ages.fill(age_times, count, weights);
  for (const int lane : {0, 3, 7}) {
    const double t = age_times[lane];
    for (int n = 0; n < 3; ++n) {  // Eq. (F38), with f_n from Eq. (F16)
      const double direct = 2 * pi / std::pow(1 + t, 2 * n + 1) * z_direct(n, t, 1);
      BOOST_TEST(relative_difference(sum_over_ages(weights, n * lanes + lane), direct) <
                 discretised);
    }
  }
}

BOOST_FIXTURE_TEST_CASE(the_age_weights_of_the_double_shell_integrate_b, Discretised) {
  const AnisotropyAges ages(shell, age_step, oldest, resolution);
  const int count = node_below(oldest, age_step) - first_age(age_step);
  Matrix later(count, weight_columns), product(count, weight_columns);
  ages.fill_later(age_times, count, later);
  ages.fill_product(age_times, count, product);
  for (const int lane : {0, 3, 7}) {  // Eq. (F45)
    const double t = age_times[lane];
    std::vector<double> cuts{1, 2, 4, 8, 16, 32};
    for (const double eta : edges())
      cuts.insert(cuts.end(), {1 / (1 + eta), (1 + 2 * t) / (1 + eta) - t});
    const auto b_x = [&](double s) { return b_direct(s + t, s, 1 + t); };
    const auto b_y = [&](double s) { return b_direct(s, s + t, 1 + t); };
    const auto direct = [&](const Function& b) {
      return integral([&](double s) { return std::exp(-s) * b(s); }, 0.5, oldest, cuts);
    };
    BOOST_TEST(relative_difference(sum_over_ages(later, w_x_column + lane), direct(b_x)) <
               discretised);
    BOOST_TEST(relative_difference(sum_over_ages(product, w_x_column + lane), direct([&](double s) {
                                     return b_x(s) * b_y(s);
                                   })) < discretised);
    std::array<double, 4> terms{};
    for (int m = 0; m < 4; ++m) terms[m] = sum_over_ages(ages.earlier(), m);
    BOOST_TEST(relative_difference(mix_omega(1 - 0.5 / (1 + t), terms), direct(b_y)) < discretised);
  }
}

BOOST_FIXTURE_TEST_CASE(the_time_quadrature_counts_the_bubbles, Discretised) {
  const History history({.nucleation = Nucleation::gaussian, .rate_curvature = 1});
  const double rho = history.rho();
  const TimeQuadrature times(history, grid, resolution);
  const auto k = std::ranges::lower_bound(times.time, 0.0) - times.time.begin();
  const auto bubbles = [&](const Function& volume, double kink) {
    const auto term = [&](double s) {
      return std::pow(rho, 4) * history.rate(rho * (times.time[k] - s)) * volume(s) / (8 * pi);
    };
    return integral(term, 0, times.time[k] - history.first_time() / rho, {kink, 1, 2, 3, 4, 6});
  };
  const auto ball = [](double s) { return 4 * pi / 3 * s * s * s; };
  for (const int j : {0, 40, 75, 95}) {  // Eq. (F7), against the usual volume of a lens
    const double t = 0.4, a = grid.value[j], r = t + a;
    const auto outside = [&](double s) {
      const double overlap = std::max(0.0, 2 * s + t - r);
      return ball(s) -
             pi * overlap * overlap * (r * r + 2 * r * (2 * s + t) - 3 * t * t) / (12 * r);
    };
    BOOST_TEST(relative_difference(times.c0[j][k] + times.c1[j][k] / r, bubbles(outside, a / 2)) <
               discretised);
  }
  double sum = 0;
  for (int i = 0; i < times.rate.rows(); ++i) {  // Eq. (F47)
    const double s = grid.value[0] * std::exp(i * times.age_step);
    sum += times.age_step * s * times.rate[i][k] * ball(s) / (8 * pi);
  }
  BOOST_TEST(relative_difference(sum, bubbles(ball, 0)) < discretised);
}

BOOST_FIXTURE_TEST_CASE(the_two_correlators_agree_for_slow_expansion, Discretised) {
  const History history({.expansion = true, .beta_over_h = 1e10});
  const Correlator closed = exponential_correlator(shell, grid, resolution);  // Eqs. (F29), (F36)
  const Correlator summed = history_correlator(shell, history, grid, resolution);  // Eq. (F48)
  for (const auto& [t, a] :
       {std::pair{0.01, 0.3}, {0.3, 0.05}, {1, 1}, {0.2, 5}, {0.002, 1}, {0.01, 8}}) {
    const int i = grid.count_below(t), j = grid.count_below(a);
    for (int n = 0; n < 3; ++n) {
      BOOST_TEST(relative_difference(summed.single_shell[n][i][j], closed.single_shell[n][i][j]) <
                 discretised);
    }
    BOOST_TEST(relative_difference(summed.double_shell[i][j], closed.double_shell[i][j]) <
               discretised);
  }
}

BOOST_AUTO_TEST_CASE(the_filtered_sums_give_the_fourier_integral) {  // Eq. (F11)
  constexpr double front = 0.8;
  const Resolution& resolution = resolution_at(3, History());
  const SeparationGrid grid(1e-4, {20, 20}, resolution.step);
  const auto model = [](double t, double a) { return a * std::exp(-2 * t - 2 * a); };
  const Matrix zeros(grid.times, grid.excesses);
  Correlator correlator{{zeros, zeros, zeros}, zeros};
  for (int i = 0; i < grid.times; ++i) {
    for (int j = 0; j < grid.excesses; ++j) {
      correlator.double_shell[i][j] = model(grid.value[i], grid.value[j]);
      for (int n = 0; n < 3; ++n)
        correlator.single_shell[n][i][j] = (n + 1) * correlator.double_shell[i][j];
    }
  }
  const SampledSpectrum found =
      transform(correlator, grid, *filter_of(resolution), {front, 0.1, 8, 2});
  const std::vector<double> cuts{2, 4, 6, 8, 10, 12, 14};
  for (int i = 0; i < found.grid.size(); i += 11) {
    const double q = std::exp(found.grid.log_at(i));
    const auto direct = [&](int n) {
      const auto over_a = [&](double t) {
        const auto term = [&](double a) {
          return (t + a) * (t + a) * model(t, a) * bessel(n, q * (t + a));
        };
        return std::cos(q / front * t) * integral(term, 0, 18, cuts);
      };
      return integral(over_a, 0, 18, cuts);
    };
    const double last = direct(2);
    BOOST_TEST(relative_difference(found.single_shell[i], direct(0) + 2 * direct(1) + 3 * last) <
               discretised);
    BOOST_TEST(relative_difference(found.double_shell[i], last) < discretised);
  }
}

BOOST_AUTO_TEST_SUITE_END()
