// The templates of turbulence, wall collisions and decaying sound, and the wall's speed.
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <memory>
#include <string>

#include "reference.hpp"
#include "soundshell/sources.hpp"
#include "soundshell/templates.hpp"
#include "soundshell/wall_speed.hpp"

using namespace soundshell;

namespace {

constexpr Redshift at_100_gev{.hubble_rate = 1.65e-5, .amplitude = 1.64e-5};
constexpr double kappa = 0.154533;

/// The first word of "static" and "runaway" in the error, or nothing.
std::string failure(const WallSpeedOptions& options) {
  try {
    wall_speed(options);
  } catch (const NoSolutionError& error) {
    for (const char* word : {"static", "runaway"}) {
      if (std::string(error.what()).find(word) != std::string::npos) return word;
    }
  }
  return "";
}

/// The bag model with w = T^4 in the symmetric phase, nucleating at T = 1.
std::shared_ptr<TabulatedEos> bag_table(double alpha, double psi, double t_max = 2) {
  PressureTable symmetric, broken;
  for (int i = 0; i <= 200; ++i) {
    const double t = 0.5 + (t_max - 0.5) * i / 200;
    symmetric.temperature.push_back(t);
    broken.temperature.push_back(t);
    symmetric.pressure.push_back((std::pow(t, 4) - 3 * alpha) / 4);
    broken.pressure.push_back(psi * std::pow(t, 4) / 4);
  }
  return std::make_shared<TabulatedEos>(symmetric, broken, 1);
}

}  // namespace

BOOST_AUTO_TEST_SUITE(sources_tests)

BOOST_AUTO_TEST_CASE(turbulence_has_its_known_values) {
  const Turbulence curve(0.1, kappa * 0.1 / 1.1, std::cbrt(8 * M_PI) * 0.9 / 100, at_100_gev);
  BOOST_TEST(relative_difference(curve.f_peak(), 8.725e-4) < 1e-3);
  BOOST_TEST(relative_difference(curve(curve.f_peak()), 4.2364e-17) < 3e-5);
  BOOST_TEST(relative_difference(curve(1e-5), 7.1054e-19) < 3e-5);
  BOOST_TEST(relative_difference(curve(1e-2), 5.6808e-19) < 3e-5);
  BOOST_TEST(Turbulence(0, 0.1, 0.01, at_100_gev)(1e-3) == 0);
  for (const double f : {5e-324, 1e308}) BOOST_TEST(curve(f) == 0);
  BOOST_CHECK_THROW(Turbulence(1.1, 0.1, 0.01, at_100_gev), InputError);
}

BOOST_AUTO_TEST_CASE(wall_collisions_have_their_known_values) {
  const WallCollisions curve(1, 0.1, 100, at_100_gev);
  BOOST_TEST(relative_difference(curve.f_peak(), 1.815e-4) < 1e-12);
  BOOST_TEST(relative_difference(curve(curve.f_peak()), 6.7769e-13) < 1e-5);
  BOOST_TEST(relative_difference(curve(1e-3), 1.1108e-13) < 5e-5);
  for (const double f : {5e-324, 1e308}) BOOST_TEST(curve(f) == 0);
}

BOOST_AUTO_TEST_CASE(decaying_sound_has_its_known_peaks) {
  const SpectrumOptions point{
      .vw = 0.9, .alpha = 0.1, .beta_over_h = 100, .t_star = 100, .g_star = 100};
  const auto check_peak = [&](const char* name, double height, double f_peak) {
    const TemplateSpectrum fit(name, point, kappa);
    BOOST_TEST(relative_difference(fit.h2omega_peak(), height) < 1e-4);
    BOOST_TEST(relative_difference(fit.f_peak(), f_peak) < 1e-3);
  };
  check_peak("decaying2024-weak", 1.8728e-13, 5.805e-4);
  check_peak("decaying2024-intermediate", 2.3464e-13, 4.450e-4);
  check_peak("decaying2024-strong", 2.3491e-13, 2.846e-4);
  check_peak("decaying2024", 2.3464e-13, 4.450e-4);
  BOOST_TEST(TemplateSpectrum("decaying2024", point).note().ends_with("alpha = 0.05"));
}

BOOST_AUTO_TEST_CASE(the_wall_speeds_are_those_of_wallgo) {
  const auto check = [](const WallSpeedOptions& options, double vw, double fit) {
    BOOST_TEST(std::abs(wall_speed(options) - vw) < 6e-7);
    BOOST_TEST(std::abs(wall_speed_fit(options) - fit) < 6e-5);
  };
  check({0.035, 0.9}, 0.331750, 0.2873);
  check({0.05, 0.9}, 0.597418, 0.6141);
  check({0.1, 0.9}, 0.755420, 0.7333);
  check({0.1, 0.8}, 0.556492, 0.5447);
  check({0.1, 0.8, 0.32, 0.28}, 0.540979, 0.5262);
  check({0.5, 0.5}, 0.669881, 0.6726);
}

BOOST_AUTO_TEST_CASE(static_and_runaway_walls_are_named) {
  BOOST_TEST(failure({0.03, 0.9}) == "static");
  BOOST_TEST(failure({0.13, 0.9}) == "runaway");
  for (const auto& [psi, limit] :
       {std::pair(0.95, 0.036477), std::pair(0.9, 0.12303), std::pair(0.8, 1.3884)}) {
    BOOST_TEST(failure({limit * (1 - 5e-5), psi}) == "");
    BOOST_TEST(failure({limit * (1 + 5e-5), psi}) == "runaway");
  }
  BOOST_TEST(failure({100, 0.75}) == "");
  BOOST_CHECK_THROW(wall_speed({0.1, 1}), InputError);
  BOOST_CHECK_THROW(wall_speed({.alpha = 0.1}), InputError);
}

BOOST_AUTO_TEST_CASE(a_table_gives_the_wall_speed_of_its_model) {
  BOOST_TEST(std::abs(wall_speed({.eos = bag_table(0.05, 0.9)}) - 0.597418) < 1e-6);
  BOOST_TEST(std::abs(wall_speed({.eos = bag_table(0.1, 0.8)}) - 0.556492) < 1e-6);
  BOOST_TEST(failure({.eos = bag_table(0.13, 0.9)}) == "runaway");
  BOOST_CHECK_THROW(wall_speed({.eos = bag_table(0.1, 0.9, 1.01)}), InputError);
  BOOST_CHECK_THROW(wall_speed({.psi = 0.9, .eos = bag_table(0.05, 0.9)}), InputError);
}

BOOST_AUTO_TEST_SUITE_END()
