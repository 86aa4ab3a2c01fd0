#include <boost/test/unit_test.hpp>
#include <cmath>
#include <random>
#include <vector>

#include "numerics/derivative.hpp"
#include "soundshell/spectrum.hpp"

using namespace soundshell;

namespace {

constexpr double step = 1e-4;

/// The derivative at 0 of a function with one component, which is NaN outside its domain.
template <class Function>
double slope_of(const Function& function, int* samples = nullptr) {
  const auto sample = [&](double x) -> std::optional<std::vector<double>> {
    if (samples != nullptr) ++*samples;
    if (std::isnan(function(x))) return {};
    return std::vector{function(x)};
  };
  const auto found = differentiate(sample, std::vector{function(0.0)}, {step, 5e-4});
  return found ? found->value[0] : NAN;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(derivatives_tests)

BOOST_AUTO_TEST_CASE(a_smooth_function_costs_two_samples_and_a_curved_one_three) {
  int samples = 0;
  BOOST_TEST(std::abs(slope_of([](double x) { return std::exp(x); }, &samples) - 1) < 1e-8);
  BOOST_TEST(samples == 2);
  samples = 0;
  BOOST_TEST(std::abs(slope_of([](double x) { return x + 100 * x * x; }, &samples) - 1) < 1e-8);
  BOOST_TEST(samples == 3);
}

BOOST_AUTO_TEST_CASE(jumps_and_ends_are_avoided_wherever_they_lie) {
  for (const double place : {-2.5, -1.5, -0.5, -1e-6, 1e-6, 0.5, 1.5, 2.5}) {
    for (const double jump : {1e-8, 3e-7, 1e-5, 1.0, double{NAN}}) {
      const auto function = [&](double x) {
        return x + 100 * x * x + (x / (place * step) > 1 ? jump : 0);
      };
      BOOST_TEST(std::abs(slope_of(function) - 1) < 1e-3);
    }
  }
}

BOOST_AUTO_TEST_CASE(the_step_shrinks_beside_a_singularity) {
  constexpr double distance = 3e-5;
  const double found = slope_of([](double x) { return std::sqrt(x + distance); });
  BOOST_TEST(std::abs(found * 2 * std::sqrt(distance) - 1) < 1e-3);
}

BOOST_AUTO_TEST_CASE(noise_is_not_amplified_by_shorter_steps) {
  constexpr double noise = 1e-5;
  constexpr int trials = 200;
  std::mt19937 random(1);  // NOLINT(cert-*,bugprone-random-generator-seed): the test must repeat
  const auto function = [&](double x) {
    return x + noise * (static_cast<double>(random()) / 0x1p31 - 1);
  };
  double sum = 0;
  for (int trial = 0; trial < trials; ++trial) sum += std::abs(slope_of(function) - 1);
  BOOST_TEST(sum / trials < 2 * noise / step);  // The next step alone would give 8/3 of that ratio.
}

BOOST_AUTO_TEST_CASE(an_isolated_point_has_no_derivative) {
  BOOST_TEST(std::isnan(slope_of([](double x) { return std::sqrt(-x * x); })));
}

// Dilution multiplies the amplitude by D^(-4/3) and the frequency by D^(-1/3).
BOOST_AUTO_TEST_CASE(the_redshift_has_its_closed_form) {
  const Spectrum s({.vw = 0.9, .alpha = 0.2, .beta_over_h = 100, .t_star = 100, .g_star = 100});
  const std::vector<double> f{1e-9, 3e-3};
  const auto rows = s.log_derivatives(f, {"t_star", "dilution", "g_star"});
  BOOST_TEST(std::abs(rows[0][0] + 3) < 1e-3);  // the causal tail rises as f^3
  for (std::size_t i = 0; i < f.size(); ++i) {
    BOOST_TEST(std::abs(rows[1][i] + (4 + rows[0][i]) / 3) < 1e-8);
    BOOST_TEST(std::abs(rows[2][i] + (2 - rows[0][i]) / 6) < 1e-8);
  }
  BOOST_CHECK_THROW(s.log_derivatives(f, {"kernel"}), InputError);
}

BOOST_AUTO_TEST_SUITE_END()
