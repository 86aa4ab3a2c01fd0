// The overlap's projection against direct quadrature of Eq. (C8) of docs/derivations/calibrated.md.
#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <numbers>
#include <vector>

#include "calibrated/projection.hpp"
#include "numerics/gauss.hpp"
#include "reference.hpp"

using namespace soundshell;
using calibrated::PhaseCovariance;
using calibrated::Projection;

namespace {

constexpr double rtol = 1e-5;

/// Eq. (C6).
double exponential_covariance(double t, double r) {
  if (t >= r) return std::log1p(std::exp(-t));
  const double lens = std::exp(-r / 2) * (r * r + 4 * r - t * t) / (4 * r);
  return -std::log1p(-lens / (2 * std::cosh(t / 2)));
}

template <class Covariance>
double direct_slope(const Covariance& xi, double mach, double s, double reach) {
  std::vector<double> cuts{0, s / (1 + mach), std::min(s / std::abs(1 - mach), reach)};
  for (int i = 0; i < 2 * reach; ++i) cuts.push_back(0.01 + i / 2.0);
  std::ranges::sort(cuts);
  const auto integrand = [&](double r) {
    return r * (xi(s + mach * r, r) - xi(std::abs(s - mach * r), r));
  };
  double sum = 0;
  for (std::size_t i = 1; i < cuts.size(); ++i)
    sum += integrate(integrand, cuts[i - 1], cuts[i], 8);
  return 2 * std::numbers::pi / mach * sum;
}

template <class Covariance>
void compare(const PhaseCovariance& covariance, const Covariance& xi) {
  for (const double mach : {0.1, 0.9, 1.7, 4.0}) {
    const Projection projection(mach, 1e-3, 0.09, Projection::standard_reach(covariance),
                                -std::log(rtol));
    const Projection::Slope slope = projection(covariance);
    for (const double near : {0.02, 0.7, 3.0}) {
      const auto i = static_cast<int>(slope.s.position_of(std::log(near)));
      const double direct = direct_slope(xi, mach, std::exp(slope.s.log_at(i)), covariance.reach());
      BOOST_TEST(relative_difference(slope.value[i], direct) < rtol);
    }
  }
}

}  // namespace

BOOST_AUTO_TEST_SUITE(projection_tests)

BOOST_AUTO_TEST_CASE(exponential_nucleation_gives_the_projection_of_the_closed_form) {
  compare(PhaseCovariance(History(), -std::log(rtol)), exponential_covariance);
}

// The rare early bubbles of an inflating false vacuum give the covariance a long reach.
BOOST_AUTO_TEST_CASE(other_histories_give_the_projection_of_their_covariance) {
  const History supercooled({.expansion = true, .beta_over_h = 5, .alpha = 1e4});
  for (const History& history : {supercooled.of_sources(), History().suppressed(30)}) {
    const PhaseCovariance covariance(history, -std::log(rtol));
    compare(covariance, [&](double t, double r) {
      return (t < r ? covariance.spacelike(r, t / r) : covariance.timelike(t)).value;
    });
  }
}

BOOST_AUTO_TEST_SUITE_END()
