// Pulsar timing, the ground networks and Delta N_eff, against independently computed values.
#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <limits>
#include <valarray>
#include <vector>

#include "observatories/ground.hpp"
#include "reference.hpp"
#include "soundshell/errors.hpp"
#include "soundshell/n_eff.hpp"
#include "soundshell/pulsars.hpp"

using namespace soundshell;

namespace {

constexpr double year = 365.25 * 86400;

Signal peaked(double height, double f_peak) {
  return [=](double f) {
    const double s = f / f_peak;
    return height * s * s * s * std::pow(7 / (4 + 3 * s * s), 3.5);
  };
}

/// The flat h^2 Omega with an SNR of 1, if it were not its own noise.
double bottom(const Detector& detector) {
  constexpr double faint = 1e-40;
  return faint / snr([](double) { return faint; }, detector);
}

/// Three bins, each a Gaussian of width 0.2 about log10 rho = -7.
PulsarData gaussian_bins(int bins = 3) {
  std::vector<double> grid, ln_density;
  for (int i = 0; i <= 1000; ++i) grid.push_back(-9 + 0.004 * i);
  for (int bin = 0; bin < 3; ++bin) {
    for (const double x : grid) ln_density.push_back(-std::pow((x + 7) / 0.2, 2) / 2);
  }
  return {std::vector{2e-9, 4e-9, 6e-9}, grid, ln_density, bins};
}

std::vector<double> at_rho(const PulsarData& data, double log10_rho) {
  return {data.h2omega(0, log10_rho), data.h2omega(1, log10_rho), data.h2omega(2, log10_rho)};
}

using Vector = std::valarray<double>;

/// An interferometer with level arms on the WGS-84 ellipsoid. The angles are in degrees.
struct Site {
  Site(double latitude, double longitude, double north_of_east) {
    constexpr double e2 = 6.69437999014e-3;
    const double b = latitude * M_PI / 180, l = longitude * M_PI / 180,
                 a = north_of_east * M_PI / 180;
    const Vector east{-std::sin(l), std::cos(l), 0};
    const Vector north{-std::sin(b) * std::cos(l), -std::sin(b) * std::sin(l), std::cos(b)};
    position =
        Vector{std::cos(b) * std::cos(l), std::cos(b) * std::sin(l), (1 - e2) * std::sin(b)} *
        (6378137 / std::sqrt(1 - e2 * std::sin(b) * std::sin(b)));
    u = east * std::cos(a) + north * std::sin(a);
    v = north * std::cos(a) - east * std::sin(a);
  }
  /// (uu - vv)/2, times x.
  Vector response(const Vector& x) const { return (u * (u * x).sum() - v * (v * x).sum()) / 2.0; }

  Vector position, u, v;
};

}  // namespace

BOOST_AUTO_TEST_SUITE(observatories_tests)

BOOST_AUTO_TEST_CASE(timing_arrays_have_their_known_snrs) {
  struct Row {
    const char* name;
    double bottom, weak, alone, with_binaries;
  };
  for (const Row& row :
       {Row{"ska", 3.387e-16, 12522, 19.48, 1.009}, Row{"ipta", 1.911e-14, 221.9, 5.289, 0.3508}}) {
    const Signal signal = peaked(1e-10, 1e-8);
    BOOST_TEST(relative_difference(bottom(row.name), row.bottom) < 3e-4);
    BOOST_TEST(relative_difference(1e20 * snr(peaked(1e-30, 1e-8), row.name), row.weak) < 3e-4);
    BOOST_TEST(relative_difference(snr(signal, row.name), row.alone) < 3e-4);
    BOOST_TEST(relative_difference(snr(signal, row.name, {.foregrounds = true}),
                                   row.with_binaries) < 5e-4);
  }
}

BOOST_AUTO_TEST_CASE(each_detector_has_its_own_observing_time) {
  BOOST_TEST(Detector("lisa").years() == 3);
  BOOST_TEST(Detector("ska").years({.foregrounds = true}) == 20);
  BOOST_TEST(Detector("et").years() == 1);
  BOOST_TEST(Detector("et").years({.years = 3}) == 3);
  BOOST_TEST(relative_difference(Detector("ska").band({.years = 5}).f_min, 1 / (5 * year)) < 1e-15);
  BOOST_CHECK_THROW(Detector("ska").rule({.years = 0.01}), InputError);
}

BOOST_AUTO_TEST_CASE(the_overlaps_have_their_known_values) {
  const auto check = [](const ground::Baseline& pair, double at_25, double at_100) {
    BOOST_TEST(std::abs(pair.overlap(25) - at_25) < 1e-5);
    BOOST_TEST(std::abs(pair.overlap(100) - at_100) < 1e-5);
    BOOST_TEST(pair.overlap(0) == pair.k0);
  };
  check(ground::hanford_livingston, -0.65995, 0.06978);
  check(ground::hanford_virgo, -0.14808, -0.04952);
  check(ground::livingston_virgo, 0.16534, 0.05214);
}

BOOST_AUTO_TEST_CASE(the_baselines_follow_from_the_sites) {
  const auto check = [](const ground::Baseline& pair, const Site& a, const Site& b) {
    const Vector gap = a.position - b.position;
    const double distance = std::sqrt((gap * gap).sum());
    const Vector s = gap / distance;
    const double p = ((b.u * a.response(b.u)).sum() - (b.v * a.response(b.v)).sum()) / 2;
    const double q = (a.response(s) * b.response(s)).sum();
    const double r = (s * a.response(s)).sum() * (s * b.response(s)).sum();
    BOOST_TEST(relative_difference(pair.distance, distance) < 1e-4);
    BOOST_TEST(std::abs(pair.k0 - 2 * p) < 6e-4);
    BOOST_TEST(std::abs(pair.k2 - (60 * q - 20 * p) / 7) < 6e-4);
    BOOST_TEST(std::abs(pair.k4 - ((p - 10 * q) / 7 + 2.5 * r)) < 6e-4);
  };
  const Site hanford(46.45515, -119.40766, 125.9994), livingston(30.56289, -90.77424, 197.7165),
      virgo(43.63141, 10.50450, 70.5674);
  check(ground::hanford_livingston, hanford, livingston);
  check(ground::hanford_virgo, hanford, virgo);
  check(ground::livingston_virgo, livingston, virgo);
}

BOOST_AUTO_TEST_CASE(the_ground_fits_give_the_snrs_of_the_published_tables) {
  struct Row {
    const char* name;
    double bottom, snr;
  };
  for (const Row& row : {Row{"hl", 3.057e-10, 0.2840}, Row{"hlv", 3.028e-10, 0.2863},
                         Row{"hl_aplus", 1.220e-10, 0.7192}, Row{"hlv_aplus", 1.215e-10, 0.7216},
                         Row{"et", 2.028e-13, 90.73}, Row{"ce", 4.258e-14, 1543}}) {
    BOOST_TEST(relative_difference(bottom(row.name), row.bottom) < 0.005);
    BOOST_TEST(relative_difference(snr(peaked(1e-10, 30), row.name), row.snr) < 0.005);
  }
}

BOOST_AUTO_TEST_CASE(a_ceiling_saves_evaluations_and_changes_nothing) {
  for (const std::string_view name : detector_names()) {
    const Detector detector(name);
    const SnrRule rule = detector.rule();
    for (int decade = -10; decade <= 5; ++decade) {
      const Signal signal = peaked(1e-9, std::pow(10.0, decade));
      BOOST_TEST(relative_difference(detector.snr(signal, 1e-9), rule.snr(signal)) < 1e-8);
    }
  }
  std::size_t calls = 0;
  const Signal signal = peaked(1e-11, 3e-3);
  Detector("lisa").snr([&](double f) { return ++calls, signal(f); }, 1e-11);
  BOOST_TEST(calls < Detector("lisa").rule().f.size() / 2);
}

BOOST_AUTO_TEST_CASE(the_detectors_for_a_peak_are_those_built_for_it) {
  using Names = std::vector<std::string_view>;
  BOOST_TEST((detectors_for(1e-7) == Names{"ska", "ipta"}));
  BOOST_TEST((detectors_for(5e-4) == Names{"lisa", "taiji", "tianqin"}));
  BOOST_TEST((detectors_for(3e3) == Names{"hl", "hlv", "hl_aplus", "hlv_aplus", "et", "ce"}));
  BOOST_TEST(detectors_for(1e9).empty());
  BOOST_TEST(Detector("lisa").is_far_from(1e-7));
  BOOST_TEST(!Detector("lisa").is_far_from(5e-6));
}

BOOST_AUTO_TEST_CASE(delta_n_eff_does_not_depend_on_the_peak_frequency) {
  // By the beta function B(3/2, 2) = 4/15, the integral over ln f is 1.45539e-11.
  const double integral = 1e-11 * std::pow(7.0 / 4, 3.5) * std::pow(4.0 / 3, 1.5) * 2 / 15;
  for (const double f_peak : {1e-9, 3e-3, 1e6}) {
    const Signal signal = peaked(1e-11, f_peak);
    BOOST_TEST(relative_difference(delta_n_eff(signal), integral / 5.6163e-6) < 1e-9);
    BOOST_TEST(relative_difference(delta_n_eff(signal, f_peak), integral / 5.6163e-6) < 1e-9);
  }
  BOOST_TEST(exceeds_n_eff_bound(peaked(1.2e-6, 1), 1, 1.2e-6));
  BOOST_TEST(!exceeds_n_eff_bound(peaked(1.1e-6, 1), 1, 1.1e-6));
  BOOST_TEST(exceeds_n_eff_bound(peaked(1.1e-6, 1), 1, 1.1e-6, 0.17));
}

BOOST_AUTO_TEST_CASE(a_power_law_has_its_known_residual) {
  const double amplitude = std::pow(10, -14.19);
  const double f = 1 / 505861299.14;
  const PulsarData data(std::vector{f}, std::vector{-9.0, -5.0}, std::vector{0.0, 0.0}, 1);
  BOOST_TEST(relative_difference(strain_power_law(1 / year, amplitude, 3.2), 2.622417e-8) < 1e-6);
  BOOST_TEST(std::abs(data.log10_rho(0, strain_power_law(f, amplitude, 3.2)) + 6.402216) < 1e-6);
}

BOOST_AUTO_TEST_CASE(the_likelihood_takes_the_nearest_grid_point) {
  const PulsarData data = gaussian_bins();
  const auto above_best = [&](double log10_rho) {
    return data.log_likelihood(at_rho(data, log10_rho)) - 3 * std::log(0.004);
  };
  BOOST_TEST(std::abs(above_best(-6.8019) + 1.5) < 1e-10);
  BOOST_TEST(std::abs(above_best(-6.7981) + 1.5) < 1e-10);
  BOOST_TEST(std::abs(above_best(-30) + 150) < 1e-10);
  BOOST_TEST(above_best(-4.999) == -std::numeric_limits<double>::infinity());
  BOOST_TEST(data.log_likelihood([](double) { return 0.0; }) ==
             data.log_likelihood(at_rho(data, -30)));
  BOOST_CHECK_THROW(gaussian_bins(4), InputError);
  BOOST_CHECK_THROW(data.log_likelihood([](double) { return -1.0; }), InputError);
}

BOOST_AUTO_TEST_CASE(the_smooth_likelihood_has_the_gradient_that_it_reports) {
  const PulsarData data = gaussian_bins();
  for (const double log10_rho : {-12.0, -9.003, -7.2345, -6.8, -5.004, -4.5}) {
    const auto smooth = data.smooth_log_likelihood(at_rho(data, log10_rho));
    const auto moved = [&](double ln_factor) {
      std::vector<double> h2omega = at_rho(data, log10_rho);
      h2omega[1] *= std::exp(ln_factor);
      return data.smooth_log_likelihood(h2omega).value;
    };
    BOOST_TEST(std::abs(smooth.gradient[1] - (moved(1e-5) - moved(-1e-5)) / 2e-5) < 1e-6);
  }
  const std::vector<double> signal = at_rho(data, -6.8);
  BOOST_TEST(std::abs(data.smooth_log_likelihood(signal).value - data.log_likelihood(signal)) <
             0.003);
}

BOOST_AUTO_TEST_SUITE_END()
