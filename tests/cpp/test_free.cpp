#include <boost/test/unit_test.hpp>
#include <cmath>
#include <string>
#include <vector>

#include "reference.hpp"
#include "soundshell/errors.hpp"
#include "soundshell/free.hpp"

using namespace soundshell;

namespace {

double slope(const FreeSpectrum& spectrum, double z) {
  return std::log10(spectrum(10 * z).omega / spectrum(z).omega);
}

void check_refused(const FreeSettings& settings, const std::string& start) {
  BOOST_CHECK_EXCEPTION(
      FreeSpectrum(Profile({0.9, 0.1}), settings), InputError,
      [&](const InputError& error) { return std::string(error.what()).starts_with(start); });
}

}  // namespace

BOOST_AUTO_TEST_SUITE(free_tests)

BOOST_AUTO_TEST_CASE(it_meets_the_reference_table) {
  constexpr double tolerance = 1e-3 + 2e-4;
  for (const ReferenceRow& row : read_reference("free.csv")) {
    FreeOptions options{.vw = row["vw"],
                        .alpha = row["alpha"],
                        .r_star = row["r_star"],
                        .nucleation = parse_nucleation(row.text.at("nucleation"))};
    const std::vector z{row["z"]};
    const Free full = soundshell::free(z, options);
    options.kernel = Kernel::resonant;
    const Free resonant = soundshell::free(z, options);
    BOOST_TEST(relative_difference(full.velocity[0], row["velocity"]) < tolerance);
    BOOST_TEST(relative_difference(full.omega[0], row["omega_full"]) < tolerance);
    BOOST_TEST(relative_difference(resonant.omega[0], row["omega_resonant"]) < tolerance);
    const FreeSpectrum spectrum(Profile({options.vw, options.alpha}), {options.r_star});
    BOOST_TEST(full.lifetime == spectrum.lifetime());
    BOOST_TEST(relative_difference(spectrum.lifetime(), row["lifetime"]) < 2e-6);
  }
}

BOOST_AUTO_TEST_CASE(it_follows_its_asymptotes) {
  for (const double vw : {0.01, 0.68, 1.0}) {
    const Profile bubble({vw, vw < 0.1 ? 1e-3 : 0.1});
    const FreeSpectrum full(bubble, {.r_star = 0.01});
    const FreeSpectrum resonant(bubble, {.r_star = 0.01, .kernel = Kernel::resonant});
    BOOST_TEST(std::abs(slope(full, 1e-30) - 3) < 1e-9);
    BOOST_TEST(std::abs(slope(resonant, 1e-20) - 9) < 1e-9);
    BOOST_TEST(std::abs(slope(full, 1e30) + 3) < 1e-9);
    BOOST_TEST(std::abs(slope(resonant, 1e30) + 3) < 1e-9);
    BOOST_TEST(relative_difference(full.velocity(1e-29), 1e5 * full.velocity(1e-30)) < 1e-9);
    BOOST_TEST(relative_difference(full.velocity(1e29), 10 * full.velocity(1e30)) < 1e-9);
  }
}

BOOST_AUTO_TEST_CASE(a_long_lifetime_gives_the_resonant_peak_and_a_linear_rise_below_it) {
  const Profile bubble({0.8, 1e-8});
  const FreeSpectrum full(bubble, {.r_star = 1e-10, .rtol = min_rtol});
  const FreeSpectrum resonant(bubble,
                              {.r_star = 1e-10, .kernel = Kernel::resonant, .rtol = min_rtol});
  BOOST_TEST(full.lifetime() / 1e-10 > 1e7);
  for (const double z : {1.0, 5.0, 300.0, 1e4}) {
    BOOST_TEST(relative_difference(full(z).omega, resonant(z).omega) < 2 * min_rtol);
  }
  BOOST_TEST(std::abs(slope(full, 1e-5) - 1) < 1e-4);
}

BOOST_AUTO_TEST_CASE(extreme_inputs_give_finite_positive_values) {
  const double sonic = std::sqrt(1.0 / 3);
  const double jouguet = Profile({1, 0.1}).v_jouguet();
  const std::vector<ProfileOptions> bubbles{{1, 4.5e8},
                                            {1, 1e-20},
                                            {1e-4, 1e-6},
                                            {sonic, 1e-9},
                                            {sonic + 1e-6, 0.1},
                                            {jouguet, 0.1},
                                            {jouguet - 1e-12, 0.1},
                                            {1, 0.1, 0.99, 0.99},
                                            {0.05, 1e-3, 0.01, 0.01}};
  const std::vector<FreeSettings> settings{{1e-300}, {1e6}, {1, 1e-12}, {1, 1e30}, {1e-10, 1e-11}};
  for (const ProfileOptions& bubble : bubbles) {
    for (const FreeSettings& setting : settings) {
      const FreeSpectrum spectrum(Profile(bubble), setting);
      for (const double z : {5e-324, 1e-30, 1e-5, 1.0, 300.0, 1e9, 1e30, 1.7e308}) {
        const FreePoint point = spectrum(z);
        BOOST_TEST((point.omega > 0 && point.rel_error > 0 && spectrum.velocity(z) > 0));
        BOOST_TEST(std::isfinite(point.omega + point.rel_error + spectrum.velocity(z)));
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(it_is_continuous_and_rising_at_the_energy_bound) {
  for (const auto& [vw, alpha_lin] : {std::pair{0.8, 0.29131}, {0.95, 1.15009}, {1.0, 1.74581}}) {
    const auto at = [&, speed = vw](double alpha) {
      return FreeSpectrum(Profile({speed, alpha}), {.r_star = 0.03});
    };
    const FreeSpectrum below = at(alpha_lin - 1e-5);
    const FreeSpectrum above = at(alpha_lin + 1e-5);
    const FreeSpectrum strong = at(2 * alpha_lin);
    BOOST_TEST((!below.energy_capped() && above.energy_capped()));
    BOOST_TEST(relative_difference(std::pow(strong.rms_velocity(), 2), 1.5 * alpha_lin) < 1e-8);
    for (const double z : {0.01, 3.0, 100.0}) {
      BOOST_TEST(relative_difference(above(z).omega, below(z).omega) < 3e-4);
      BOOST_TEST(relative_difference(strong.velocity(z), 2 * above.velocity(z)) < 1e-4);
    }
    BOOST_TEST(strong(3).omega > above(3).omega);
  }
}

BOOST_AUTO_TEST_CASE(it_is_continuous_where_the_mode_changes) {
  for (const double vw : {std::sqrt(1.0 / 3), Profile({1, 0.1}).v_jouguet()}) {
    const FreeSpectrum slower(Profile({vw - 1e-9, 0.1}), {.r_star = 0.03});
    const FreeSpectrum faster(Profile({vw + 1e-9, 0.1}), {.r_star = 0.03});
    for (const double z : {0.01, 3.0, 300.0}) {
      BOOST_TEST(relative_difference(slower(z).omega, faster(z).omega) < 1e-4);
    }
  }
}

BOOST_AUTO_TEST_CASE(no_bit_depends_on_the_rule_that_an_earlier_bubble_left) {
  std::vector<double> z;
  for (int i = -120; i <= 120; ++i) z.push_back(std::pow(10, 0.05 * i));
  const auto omega = [&](double vw, double alpha, double cs2, double lifetime) {
    const Profile bubble({vw, alpha, cs2, cs2});
    return FreeSpectrum(bubble, {.r_star = 0.01, .lifetime = lifetime}).sample(z).omega;
  };
  for (int i = 0; i < 12; ++i) {
    // Each sound speed is new, so the first call makes a rule that just reaches. The next needs a
    // longer one, which then serves the first again.
    const double cs2 = 0.3 + 1e-3 * i;
    const double vw = 0.1 + 0.08 * i;
    const double lifetime = std::pow(10, 0.4 * i - 4);
    const std::vector<double> first = omega(vw, 0.01, cs2, lifetime);
    omega(1, 1e-6, cs2, 1e9);
    BOOST_TEST(omega(vw, 0.01, cs2, lifetime) == first, boost::test_tools::per_element());
  }
}

BOOST_AUTO_TEST_CASE(bad_input_is_refused_by_name) {
  check_refused({.r_star = 0}, "r_star = 0");
  check_refused({.r_star = std::nan("")}, "r_star = nan");
  check_refused({.r_star = 0.1, .lifetime = -1}, "lifetime = -1");
  check_refused({.r_star = 0.1, .lifetime = 1e40}, "lifetime = 1e+40");
  check_refused({.r_star = 0.1, .rtol = 1e-7}, "rtol = 1e-07");
  const FreeSpectrum spectrum(Profile({0.9, 0.1}), {.r_star = 0.1});
  BOOST_CHECK_THROW(spectrum(0), InputError);
  BOOST_CHECK_THROW(spectrum.velocity(HUGE_VAL), InputError);
}

BOOST_AUTO_TEST_SUITE_END()
