// The marginalisation over the band and the fit of the binaries, against closed forms.
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <limits>
#include <numbers>
#include <vector>

#include "soundshell/errors.hpp"
#include "soundshell/pulsars.hpp"

using namespace soundshell;

namespace {

using Values = std::vector<double>;

constexpr double step = 0.001;  // of the grid of log10 rho
constexpr double sigma = 0.2;   // of each bin, in ln h^2 Omega
const double best = 4 * std::log(step);

Values frequencies() {
  return {2e-9, 4e-9, 6e-9, 8e-9};
}

/// Data in which ln h^2 Omega is Gaussian about the truth, with a greatest density of 1.
PulsarData measured(const Values& truth) {
  Values grid, ln_density;
  for (int i = 0; i <= 8000; ++i) grid.push_back(-12 + step * i);
  const PulsarData flat(frequencies(), grid, Values(4 * grid.size()), 4);
  for (std::size_t bin = 0; bin < 4; ++bin) {
    for (const double x : grid) {
      ln_density.push_back(-std::pow(std::log(flat.h2omega(bin, x) / truth[bin]) / sigma, 2) / 2);
    }
  }
  return {frequencies(), grid, ln_density, 4};
}

Values times(double factor, Values values) {
  for (double& value : values) value *= factor;
  return values;
}

Values with_binaries(Values h2omega, double amplitude, double gamma = 13.0 / 3) {
  for (std::size_t i = 0; i < 4; ++i) {
    h2omega[i] += strain_power_law(frequencies()[i], amplitude, gamma);
  }
  return h2omega;
}

Values rising() {
  return {2e-11, 2e-10, 7e-10, 2e-9};
}

Values nothing() {
  return Values(4);
}

}  // namespace

BOOST_AUTO_TEST_SUITE(pulsar_likelihood_tests)

BOOST_AUTO_TEST_CASE(a_symmetric_band_adds_its_variance) {
  const PulsarData data = measured(rising());
  const PulsarLikelihood likelihood(data);
  for (const double factor : {1.35, 3.0}) {
    for (const double offset : {0.0, 0.3, -0.5}) {
      const Values signal = times(std::exp(offset), rising());
      const double of_data = sigma * sigma / 4;
      const double variance = of_data + std::pow(std::log(factor) / 2, 2);
      const double expected =
          best + (std::log(of_data / variance) - offset * offset / variance) / 2;
      const PulsarFit found = likelihood(signal, times(1 / factor, signal), times(factor, signal));
      BOOST_TEST(std::abs(found.log_likelihood - expected) < 0.01);
    }
  }
}

BOOST_AUTO_TEST_CASE(each_edge_of_a_band_has_half_of_the_prior) {
  const PulsarData data = measured(rising());
  const PulsarLikelihood likelihood(data);
  const double wide_half = 1 / std::sqrt(1 + std::pow(std::log(2.0) / sigma, 2));
  const double found = likelihood(rising(), times(0.5, rising()), rising()).log_likelihood;
  BOOST_TEST(std::abs(found - best - std::log((1 + wide_half) / 2)) < 0.01);
  BOOST_TEST(likelihood(rising()).log_likelihood == data.log_likelihood(rising()));
  BOOST_TEST(
      likelihood(nothing(), nothing(), nothing()).log_likelihood == data.log_likelihood(nothing()),
      boost::test_tools::tolerance(1e-12));
  const Values huge(4, 1e200);
  BOOST_TEST(likelihood(huge, huge, times(1e100, huge)).log_likelihood ==
             -std::numeric_limits<double>::infinity());
  BOOST_CHECK_THROW(likelihood(rising(), times(2, rising()), times(3, rising())), InputError);
  BOOST_CHECK_THROW(likelihood(rising(), rising()), InputError);
}

BOOST_AUTO_TEST_CASE(the_fit_finds_the_binaries_that_were_put_in) {
  for (const double gamma : {13.0 / 3, 3.0}) {
    const PulsarOptions fitted{.binary_amplitude = std::nullopt, .gamma = gamma};
    const PulsarData pure = measured(with_binaries(nothing(), 3e-15, gamma));
    const PulsarFit alone = PulsarLikelihood(pure, fitted).binaries_alone();
    BOOST_TEST(std::abs(std::log10(alone.binary_amplitude / 3e-15)) < 0.005);
    BOOST_TEST(alone.log_likelihood > best - 0.01);

    const PulsarData mixed = measured(with_binaries(rising(), 3e-15, gamma));
    const PulsarLikelihood likelihood(mixed, fitted);
    BOOST_TEST(std::abs(std::log10(likelihood(rising()).binary_amplitude / 3e-15)) < 0.005);
    BOOST_TEST(likelihood(rising()).log_likelihood > best - 0.01);
    BOOST_TEST(likelihood.binaries_alone().log_likelihood < best - 1);
    BOOST_TEST(likelihood(nothing()).log_likelihood >= likelihood.binaries_alone().log_likelihood);
    BOOST_TEST(likelihood(times(100, rising())).binary_amplitude == 0);
  }
}

BOOST_AUTO_TEST_CASE(the_band_does_not_move_the_binaries) {
  const PulsarData data = measured(with_binaries(nothing(), 3e-15));
  const PulsarLikelihood likelihood(data, {.binary_amplitude = 3e-15, .width = 0.001});
  const Values faint = times(1e-8, rising());
  const PulsarFit found = likelihood(faint, times(0.3, faint), times(3, faint));
  BOOST_TEST(std::abs(found.log_likelihood - best) < 0.01);
  BOOST_TEST(found.binary_amplitude == 3e-15);
  BOOST_CHECK_THROW(PulsarLikelihood(data, {.binary_amplitude = -1e-15}), InputError);
}

BOOST_AUTO_TEST_CASE(the_quantiles_of_a_gaussian) {
  const PulsarData data = measured(rising());
  const double one_step = 2 * std::numbers::ln10 * step;
  BOOST_TEST(std::abs(std::log(data.quantile(1, 0.5) / rising()[1])) < one_step);
  BOOST_TEST(std::abs(std::log(data.quantile(3, 0.95) / rising()[3]) - 1.64485 * sigma) < one_step);
  BOOST_CHECK_THROW(data.quantile(0, 1.5), InputError);
}

BOOST_AUTO_TEST_SUITE_END()
