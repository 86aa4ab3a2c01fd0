#include <array>
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <map>
#include <numbers>
#include <numeric>
#include <random>
#include <string>
#include <thread>
#include <vector>

#include "reference.hpp"
#include "soundshell/errors.hpp"
#include "soundshell/forced.hpp"

using namespace soundshell;

namespace {

/// The rows of forced.csv, grouped by their shell.
std::map<std::string, std::vector<ReferenceRow>> reference_shells() {
  std::map<std::string, std::vector<ReferenceRow>> shells;
  for (const ReferenceRow& row : read_reference("forced.csv")) {
    shells[row.text.at("profile") + " " + row.text.at("vw") + " " + row.text.at("alpha")].push_back(
        row);
  }
  return shells;
}

Stress stress_of(const ReferenceRow& row) {
  return stress(profile({.vw = row["vw"], .alpha = row["alpha"]}),
                parse_shape(row.text.at("profile")));
}

/// The larger error of the two parts against the row's total, less the row's own error.
double excess_error(const ForcedPoint& point, const ReferenceRow& row) {
  const double error = std::max(std::abs(point.single_shell - row["single"]),
                                std::abs(point.double_shell - row["double"]));
  return error / (row["single"] + row["double"]) - row["rel_err"];
}

ForcedSpectrum bag(double vw, double alpha, double rtol = default_rtol) {
  return ForcedSpectrum(stress(profile({.vw = vw, .alpha = alpha})), Nucleation::exponential, rtol);
}

double slope(const ForcedSpectrum& spectrum, double k) {
  return std::log(spectrum(1.01 * k).total / spectrum(k).total) / std::log(1.01);
}

// The envelope spectrum of arXiv:1605.01403 at the speed of light: k, single and double.
constexpr std::array<std::array<double, 3>, 4> envelope{{{0.1, 2.6967e-4, 9.8070e-5},
                                                         {0.5, 1.6649e-2, 4.6205e-3},
                                                         {1.24, 3.7999e-2, 4.3442e-3},
                                                         {3, 2.8655e-2, 1.4180e-3}}};

double envelope_factor(double integral_of_tau) {
  return 3 / (2 * std::numbers::pi * std::numbers::pi) / std::pow(3 * integral_of_tau, 2);
}

}  // namespace

BOOST_AUTO_TEST_SUITE(forced_tests)

BOOST_AUTO_TEST_CASE(every_reference_row_at_the_default_tolerance) {
  for (const auto& [name, rows] : reference_shells()) {
    const ForcedSpectrum spectrum(stress_of(rows.front()));
    for (const ReferenceRow& row : rows) {
      BOOST_TEST_INFO(name << " at k = " << row["k_over_beta"]);
      BOOST_TEST(excess_error(spectrum(row["k_over_beta"]), row) < 1e-3);
    }
  }
}

BOOST_AUTO_TEST_CASE(the_error_stays_under_rtol_and_its_estimate) {
  for (const auto& [name, rows] : reference_shells()) {
    if (!name.starts_with("linear")) continue;
    for (const double rtol : {1e-2, 1e-3, 1e-4, 1e-5, 1e-6}) {
      const ForcedSpectrum spectrum(stress_of(rows.front()), Nucleation::exponential, rtol);
      for (const ReferenceRow& row : rows) {
        const ForcedPoint point = spectrum(row["k_over_beta"]);
        BOOST_TEST_CONTEXT(name << " at k = " << row["k_over_beta"] << ", rtol " << rtol) {
          BOOST_TEST(excess_error(point, row) < point.rel_error);
          if (row["k_over_beta"] <= 100) BOOST_TEST(point.rel_error <= rtol);
        }
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(a_thin_shell_gives_the_envelope_spectrum, *boost::unit_test::label("long")) {
  for (const double width : {1e-5, 1e-8, 1e-12}) {
    const double inner = 1 - width;
    const ForcedSpectrum spectrum(Stress{[](double) { return 1.0; }, {inner, 1}});
    const double factor = envelope_factor(1 - inner);
    for (const auto& [k, single_shell, double_shell] : envelope) {
      const double total = single_shell + double_shell;
      BOOST_TEST(std::abs(factor * spectrum(k).single_shell - single_shell) < 1e-3 * total);
      BOOST_TEST(std::abs(factor * spectrum(k).double_shell - double_shell) < 1e-3 * total);
    }
  }
}

BOOST_AUTO_TEST_CASE(so_does_a_strong_transition_at_the_speed_of_light) {
  const auto& [k, single_shell, double_shell] = envelope[2];
  for (const double alpha : {1e4, 4.5e8}) {
    const Profile bubble = profile({.vw = 1, .alpha = alpha});
    const double total = ForcedSpectrum(stress(bubble))(k).total;
    BOOST_TEST(relative_difference(envelope_factor(bubble.kappa() * alpha / 4) * total,
                                   single_shell + double_shell) < 1e-2);
  }
}

BOOST_AUTO_TEST_CASE(the_asymptotes) {
  const ForcedSpectrum usual = bag(0.9, 0.2);
  const ForcedSpectrum luminal = bag(1, 0.2);
  const ForcedSpectrum nearly = bag(1 - 1e-9, 0.2);
  BOOST_TEST(std::abs(slope(usual, 1e-20) - 3) < 1e-6);
  BOOST_TEST(std::abs(slope(usual, 1e20) + 3) < 1e-6);
  BOOST_TEST(std::abs(slope(luminal, 1e20) + 1) < 1e-6);
  BOOST_TEST(std::abs(slope(nearly, 1e7) + 1) < 1e-2);
  BOOST_TEST(std::abs(slope(nearly, 1e20) + 3) < 1e-6);
  for (const double k : {1e-2, 1.0, 1e2}) {
    BOOST_TEST(relative_difference(nearly(k).total, luminal(k).total) < 1e-5);
  }
  for (const double k : {5e-324, 1e-300, 1e300, 1.7e308}) {
    for (const ForcedPoint& point : {usual(k), luminal(k), nearly(k)}) {
      BOOST_TEST((point.single_shell >= 0 && point.double_shell >= 0 && point.total < 1));
      BOOST_TEST(std::isfinite(point.rel_error));
    }
  }
}

BOOST_AUTO_TEST_CASE(the_estimate_covers_a_turn_that_starts_early) {
  // A hybrid and a detonation beside the Jouguet speed, which lose a fifth of 1/k by k = 2e7.
  for (const auto& [vw, alpha] : {std::pair{0.9999497, 1896.3}, {0.9999564, 2046.8}}) {
    const ForcedSpectrum usual = bag(vw, alpha);
    const ForcedSpectrum converged = bag(vw, alpha, 1e-6);
    BOOST_TEST(converged(1e7).rel_error < 1e-6);
    for (const double k : {2e6, 5e6, 1e7, 2e7, 5e7}) {
      BOOST_TEST(relative_difference(usual(k).total, converged(k).total) < usual(k).rel_error);
    }
  }
}

BOOST_AUTO_TEST_CASE(the_estimate_covers_a_slow_rise_that_starts_past_the_samples) {
  // k^3 times this hybrid's spectrum is level at k = 350, and then gains a third.
  const Stress shell = stress(profile({.vw = 0.5775, .alpha = 0.116, .cs2_brk = 0.169}));
  const ForcedSpectrum usual(shell);
  const ForcedSpectrum converged(shell, Nucleation::exponential, 1e-6);
  for (const double k : {1e3, 1e4, 1e6}) {
    BOOST_TEST(relative_difference(usual(k).total, converged(k).total) < usual(k).rel_error);
  }
}

BOOST_AUTO_TEST_CASE(the_estimate_covers_the_noise_of_rounding) {
  for (const double vw : {0.1, 0.22, 0.43, 0.8}) {
    const ForcedSpectrum one = bag(vw, 0.1, 1e-6);
    const ForcedSpectrum other = bag(vw, 0.1 + 1e-14, 1e-6);
    for (int i = 20; i < 50; ++i) {
      const double k = std::pow(10, i / 10.0);
      BOOST_TEST(relative_difference(one(k).total, other(k).total) < one(k).rel_error);
    }
  }
}

BOOST_AUTO_TEST_CASE(the_estimate_covers_the_error_all_over_the_box) {
  std::mt19937_64 random(2305);  // NOLINT(bugprone-random-generator-seed)
  const auto uniform = [&](double low, double high) {
    return std::lerp(low, high, static_cast<double>(random() >> 11U) * 0x1p-53);
  };
  int solved = 0;
  for (int i = 0; i < 32; ++i) {
    const double alpha = std::pow(10, i < 16 ? uniform(-9, 4) : uniform(-3, 1));
    const std::array<double, 4> speeds{uniform(0.01, 1), std::pow(10, uniform(-2, 0)), 1,
                                       1 - std::pow(10, uniform(-7, -1))};
    const double vw = speeds.at(i % 4);
    try {
      const ForcedSpectrum usual = bag(vw, alpha);
      const ForcedSpectrum converged = bag(vw, alpha, 1e-6);
      for (int j = -30; j < 100; ++j) {
        const double k = std::pow(10, j / 10.0);
        const ForcedPoint point = usual(k);
        BOOST_TEST_CONTEXT("vw = " << vw << ", alpha = " << alpha << ", k = " << k) {
          BOOST_TEST(relative_difference(point.total, converged(k).total) < point.rel_error);
          if (k <= 100) BOOST_TEST(point.rel_error <= default_rtol);
        }
      }
      ++solved;
    } catch (const NoSolutionError&) {
      BOOST_TEST(alpha > 1.0 / 3);
    }
  }
  BOOST_TEST(solved >= 24);
}

BOOST_AUTO_TEST_CASE(the_spectrum_is_quadratic_in_tau_and_blind_to_needless_edges) {
  const auto tau = [](double xi) { return xi * xi; };
  const ForcedSpectrum whole(Stress{tau, {0, 0.3}});
  const ForcedSpectrum cut(Stress{[&](double xi) { return 1e-40 * tau(xi); }, {0, 0.1, 0.1, 0.3}});
  for (const double k : {0.1, 3.0, 100.0}) {
    BOOST_TEST(relative_difference(cut(k).total, 1e-80 * whole(k).total) < whole(k).rel_error);
  }
}

BOOST_AUTO_TEST_CASE(the_far_tail_does_not_depend_on_who_reads_it_first) {
  const ForcedSpectrum first = bag(0.9999, 0.2);
  const ForcedSpectrum shared = bag(0.9999, 0.2);
  const double before = first(10).total;
  std::array<double, 4> found{};
  std::vector<std::thread> threads;
  threads.reserve(found.size());
  for (double& value : found) threads.emplace_back([&] { value = shared(1e5).total; });
  for (std::thread& thread : threads) thread.join();
  for (const double value : found) BOOST_TEST(value == first(1e5).total);
  BOOST_TEST(shared(10).total == before);
  BOOST_TEST(first(1e5).rel_error < 1e-3);
  for (int i = 0; i < 100; ++i) BOOST_TEST(std::abs(slope(first, 800 + 20 * i) + 1) < 0.05);
}

BOOST_AUTO_TEST_CASE(many_wavenumbers_have_the_bits_of_each_alone) {
  const ForcedSpectrum spectrum = bag(0.9999, 0.2);
  std::vector<double> k(101);
  for (int i = 0; i < 101; ++i) k[i] = std::pow(10, 0.13 * (i * 37 % 101) - 4);
  std::vector<ForcedPoint> points(k.size());
  spectrum.read(k, points.data());
  for (std::size_t i = 0; i < k.size(); ++i) {
    const ForcedPoint alone = spectrum(k[i]);
    BOOST_TEST((points[i].total == alone.total && points[i].double_shell == alone.double_shell &&
                points[i].rel_error == alone.rel_error));
  }
  k.back() = 0;
  BOOST_CHECK_THROW(spectrum.read(k, points.data()), InputError);
}

BOOST_AUTO_TEST_CASE(a_new_panel_makes_no_step) {
  // A step shows in the seventh differences at 20 times its size.
  for (const auto& [from, to, k] :
       {std::array{0.1, 0.45, 3.0}, {0.8, 0.95, 3.0}, {0.24, 0.3, 100.0}}) {
    std::vector<double> values;
    for (int i = 0; i <= 120; ++i) {
      values.push_back(std::log(bag(std::lerp(from, to, i / 120.0), 0.05)(k).total));
    }
    for (int order = 0; order < 7; ++order) {
      std::adjacent_difference(values.begin(), values.end(), values.begin());
      values.erase(values.begin());
    }
    for (const double value : values) BOOST_TEST(std::abs(value) / 20 < 2e-6);
  }
}

BOOST_AUTO_TEST_CASE(bad_input_is_refused) {
  const auto one = [](double) { return 1.0; };
  const std::vector<Stress> bad{{nullptr, {0.5, 1}},
                                {one, {1}},
                                {one, {0.9, 0.5}},
                                {one, {0.5, 1.1}},
                                {one, {0.5, 0.5}},
                                {[](double) { return 0.0; }, {0.5, 1}},
                                {[](double) { return std::nan(""); }, {0.5, 1}}};
  for (const Stress& shell : bad) BOOST_CHECK_THROW(ForcedSpectrum{shell}, InputError);
  BOOST_CHECK_THROW(bag(0.9, 0.2, 1e-9), InputError);
  BOOST_CHECK_THROW(bag(0.9, 0.2)(0), InputError);
  BOOST_CHECK_THROW(stress(profile({.vw = 0.4, .alpha = 0.1}), Shape::linear), InputError);
}

BOOST_AUTO_TEST_CASE(a_stress_too_rough_to_resolve_is_an_error, *boost::unit_test::label("long")) {
  const Stress rough{[](double xi) { return 1 + std::sin(1e5 * xi); }, {0.5, 1}};
  BOOST_CHECK_THROW(ForcedSpectrum{rough}, ConvergenceError);
}

BOOST_AUTO_TEST_SUITE_END()
