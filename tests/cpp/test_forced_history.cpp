#include <array>
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <vector>

#include "reference.hpp"
#include "soundshell/forced.hpp"

using namespace soundshell;

namespace {

Stress bag(double vw, double alpha) {
  return stress(profile({.vw = vw, .alpha = alpha}));
}

History radiation(double beta_over_h) {
  return History({.expansion = true, .beta_over_h = beta_over_h});
}

History gaussian(double g) {
  return History({.nucleation = Nucleation::gaussian, .rate_curvature = g});
}

constexpr std::array<double, 8> wavenumbers{1e-3, 0.3, 1, 3, 10, 30, 70, 100};

}  // namespace

BOOST_AUTO_TEST_SUITE(forced_history_tests)

BOOST_AUTO_TEST_CASE(expansion_meets_an_independent_simulation) {
  for (const ReferenceRow& row : read_reference("expansion.csv")) {
    const Forced found = forced(std::vector{row["k"]}, {.vw = row["vw"],
                                                        .alpha = row["alpha"],
                                                        .expansion = true,
                                                        .beta_over_h = row["beta_over_h"],
                                                        .background = BackgroundKind::radiation});
    BOOST_TEST(std::abs(found.total[0] - row["total"]) < 2 * row["std_error"]);
  }
}

BOOST_AUTO_TEST_CASE(simultaneous_nucleation_meets_another_quadrature,
                     *boost::unit_test::label("long")) {
  const std::vector<ReferenceRow> rows = read_reference("forced_simultaneous.csv");
  constexpr std::size_t rows_per_shell = 6;
  for (std::size_t first = 0; first < rows.size(); first += rows_per_shell) {
    for (const double rtol : {1e-3, 5e-4}) {
      const ForcedSpectrum spectrum(bag(rows[first]["vw"], rows[first]["alpha"]),
                                    Nucleation::simultaneous, rtol);
      for (std::size_t i = first; i < first + rows_per_shell; ++i) {
        const ForcedPoint point = spectrum(rows[i]["k"]);
        BOOST_TEST(relative_difference(point.total, rows[i]["total"]) < point.rel_error + 1e-6);
        BOOST_TEST(point.rel_error <= rtol);
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(a_fast_transition_is_flat_to_rtol) {
  for (const Stress& shell : {bag(0.9, 0.2), bag(0.4, 0.1)}) {
    const ForcedSpectrum flat(shell, History(), 1e-6);
    for (const double rtol : {1e-3, 2e-5}) {
      const ForcedSpectrum expanding(shell, radiation(1e9), rtol);
      for (const double k : wavenumbers) {
        BOOST_TEST(relative_difference(expanding(k).total, flat(k).total) < expanding(k).rel_error);
        BOOST_TEST(expanding(k).rel_error <= rtol);
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(the_effect_of_expansion_falls_as_one_over_the_rate) {
  const Stress shell = bag(0.9, 0.2);
  const auto at = [&](double rate) { return ForcedSpectrum(shell, radiation(rate))(2).total; };
  const double flat = at(1e12);
  BOOST_TEST(relative_difference(1e5 * (at(1e5) - flat), 1e4 * (at(1e4) - flat)) < 0.02);
}

BOOST_AUTO_TEST_CASE(a_gaussian_rate_runs_from_exponential_to_simultaneous) {
  const Stress shell = bag(0.9, 0.2);
  const ForcedSpectrum exponential(shell);
  const ForcedSpectrum wide(shell, gaussian(1e-6));
  const ForcedSpectrum simultaneous(shell, Nucleation::simultaneous);
  const ForcedSpectrum narrow(shell, gaussian(1e4));
  const double rho = gaussian(1e4).rho();
  for (const double k : wavenumbers) {
    BOOST_TEST(relative_difference(wide(k).total, exponential(k).total) < 1e-3);
    BOOST_TEST(relative_difference(narrow(k / rho).total / (rho * rho), simultaneous(k).total) <
               1e-3);
  }
}

BOOST_AUTO_TEST_CASE(the_estimate_covers_the_error, *boost::unit_test::label("long")) {
  for (const History& history : {radiation(0.3), gaussian(1)}) {
    for (const Stress& shell : {bag(1, 0.5), bag(0.62, 0.05), bag(0.3, 0.01), bag(0.05, 1e-3)}) {
      const ForcedSpectrum usual(shell, history);
      const ForcedSpectrum finer(shell, history, 5e-5);
      for (int i = -20; i < 60; ++i) {
        const double k = std::pow(10, i / 10.0);
        BOOST_TEST(relative_difference(usual(k).total, finer(k).total) < usual(k).rel_error);
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(a_single_pass_covers_its_error_at_slow_walls,
                     *boost::unit_test::label("long")) {
  for (const History& history : {radiation(10), radiation(300)}) {
    for (const double vw : {0.09, 0.13, 0.24, 0.26, 0.31}) {
      const ForcedSpectrum usual(bag(vw, 0.01), history);
      const ForcedSpectrum finer(bag(vw, 0.01), history, 5e-5);
      BOOST_TEST(usual(1).rel_error > 5e-4);  // Two levels would give a far smaller estimate.
      for (int i = 0; i < 90; ++i) {
        const double k = std::pow(10, i / 30.0);
        BOOST_TEST(relative_difference(usual(k).total, finer(k).total) < usual(k).rel_error);
      }
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()
