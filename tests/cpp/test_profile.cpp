#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <cstdint>
#include <random>
#include <string>
#include <vector>

#include "hydro/energy_bound.hpp"
#include "numerics/gauss.hpp"
#include "reference.hpp"
#include "soundshell/errors.hpp"
#include "soundshell/profile.hpp"

using namespace soundshell;

namespace {

const double bag_speed = std::sqrt(1.0 / 3);

Profile bag(double vw, double alpha) {
  return profile({.vw = vw, .alpha = alpha});
}

/// The integral of xi^2 field(fluid) over the bubble, by a Gauss rule between the breaks.
template <class Field>
double volume_integral(const Profile& p, const Field& field) {
  const auto integrand = [&](double xi) { return xi * xi * field(p.at(xi)); };
  double sum = 0;
  double from = 0;
  for (const double to : p.breaks()) {
    sum += integrate(integrand, from, to, 16);
    from = to;
  }
  return sum;
}

/// Checks what must hold for every bubble, by integrals that the solver does not take itself.
void check_invariants(const Profile& p, double tolerance) {
  const auto breaks = p.breaks();
  BOOST_TEST(
      (std::adjacent_find(breaks.begin(), breaks.end(), std::greater_equal{}) == breaks.end()));
  BOOST_TEST(std::includes(breaks.begin(), breaks.end(), p.edges().begin(), p.edges().end()));
  BOOST_TEST(breaks.back() == p.xi_front());
  BOOST_TEST(breaks.size() < 32U);

  const double energy = volume_integral(p, [](const FluidState& f) { return f.lambda; });
  const double scale = volume_integral(p, [](const FluidState& f) { return std::abs(f.lambda); });
  BOOST_TEST(std::abs(energy) < tolerance * scale);

  const double volume = std::pow(p.vw(), 3);
  const double stress = volume_integral(p, [](const FluidState& f) { return f.tau; });
  BOOST_TEST(relative_difference(4 * stress / (p.alpha() * volume), p.kappa()) < tolerance);
  const double sound = volume_integral(
      p, [&](const FluidState& f) { return f.v * f.v + std::pow(p.cs_brk() * f.lambda, 2); });
  BOOST_TEST(relative_difference(1.5 * sound / volume, p.mean_square_velocity()) < 10 * tolerance);
}

/// The wall speed that a NoSolutionError recommends.
double slowest_wall(const ProfileOptions& options) {
  try {
    profile(options);
  } catch (const NoSolutionError& error) {
    const std::string message = error.what();
    return std::stod(message.substr(message.rfind('=') + 1));
  }
  return 0;
}

/// The largest jump in a function, from its fourth differences on an even grid.
template <class Function>
double noise(const Function& f) {
  std::vector<double> values(60);
  for (std::size_t i = 0; i < values.size(); ++i) {
    values[i] = std::log(f(1 + 1e-5 * static_cast<double>(i)));
  }
  double largest = 0;
  for (std::size_t i = 4; i < values.size(); ++i) {
    const double* x = &values[i - 4];
    largest = std::max(largest, std::abs(x[0] - 4 * x[1] + 6 * x[2] - 4 * x[3] + x[4]) / 3);
  }
  return largest;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(profile_tests)

BOOST_AUTO_TEST_CASE(reference_tables) {
  for (const char* table : {"hydro_bag.csv", "hydro_sound_speed.csv"}) {
    for (const ReferenceRow& row : read_reference(table)) {
      BOOST_TEST_CONTEXT(table << ", vw = " << row["vw"] << ", alpha = " << row["alpha"]) {
        const Profile p({row["vw"], row["alpha"], row["cs2_sym"], row["cs2_brk"]});
        BOOST_TEST(to_string(p.mode()) == row.text.at("mode"));
        BOOST_TEST(relative_difference(p.alpha_plus(), row["alpha_plus"]) < 1e-8);
        BOOST_TEST(relative_difference(p.v_plus(), row["v_plus"]) < 1e-8);
        BOOST_TEST(relative_difference(p.v_minus(), row["v_minus"]) < 1e-8);
        BOOST_TEST(relative_difference(p.xi_front(), row["xi_front"]) < 1e-8);
        BOOST_TEST(relative_difference(p.kappa(), row["kappa"]) < 1e-8);
        check_invariants(p, 1e-8);
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(every_point_of_the_box_is_solved_or_too_slow) {
  std::mt19937_64 engine(2305);  // NOLINT(bugprone-random-generator-seed): the test must repeat
  const auto uniform = [&] { return static_cast<double>(engine() >> 11U) * 0x1p-53; };
  for (int i = 0; i < 1500; ++i) {
    ProfileOptions options{.vw = 1, .alpha = std::pow(10, -9 + 13 * uniform())};
    if (i % 2 == 1) {
      options.alpha = std::pow(10, -6 + 8 * uniform());
      options.cs2_sym = 0.2 + 0.15 * uniform();
      options.cs2_brk = 0.2 + 0.15 * uniform();
    }
    const double offset = std::copysign(std::pow(10, -1 - 15 * uniform()), uniform() - 0.5);
    const std::vector<double> speeds{uniform(),
                                     uniform(),
                                     std::pow(10, -2 * uniform()),
                                     1 - std::abs(offset),
                                     profile(options).v_jouguet() + offset,
                                     std::sqrt(options.cs2_sym) + offset,
                                     std::sqrt(options.cs2_brk) + offset};
    options.vw = std::clamp(speeds[engine() % speeds.size()], 0.01, 1.0);
    BOOST_TEST_CONTEXT("point " << i) {
      if (const double slowest = slowest_wall(options); slowest > 0) {
        BOOST_TEST(*options.alpha > 0.3);
        BOOST_TEST(slowest > options.vw);
        options.vw = slowest;
      }
      check_invariants(profile(options), 3e-7);
    }
  }
}

BOOST_AUTO_TEST_CASE(a_wall_at_light_speed_has_the_closed_form_and_is_the_limit) {
  for (const double alpha : {1e-9, 0.1, 1e4, 4.5e8}) {
    const Profile p = bag(1, alpha);
    BOOST_TEST(relative_difference(p.v(1), 3 * alpha / (2 + 3 * alpha)) < 1e-9);
    BOOST_TEST(relative_difference(p.w(1), 1 + 3 * alpha) < 1e-8);
    check_invariants(p, 1e-7);
  }
  BOOST_TEST(relative_difference(bag(1 - 1e-10, 0.1).kappa(), bag(1, 0.1).kappa()) < 1e-8);
}

BOOST_AUTO_TEST_CASE(kappa_is_continuous_where_the_mode_changes) {
  const double v_jouguet = (std::sqrt(0.1 * 2.3) + 1) * bag_speed / 1.1;
  BOOST_TEST(relative_difference(bag(1, 0.1).v_jouguet(), v_jouguet) < 1e-15);
  BOOST_TEST(to_string(bag(v_jouguet - 1e-12, 0.1).mode()) == "hybrid");
  BOOST_TEST(to_string(bag(v_jouguet + 1e-12, 0.1).mode()) == "detonation");
  for (const double offset : {-1e-12, 1e-12}) {
    const double ratio = bag(v_jouguet + offset, 0.1).kappa() / bag(v_jouguet, 0.1).kappa();
    BOOST_TEST(std::abs(ratio - 1) < 1e-8);
  }
  for (const double alpha : {1e-4, 0.1}) {
    const Profile below = bag(bag_speed - 1e-6, alpha);
    const Profile above = bag(bag_speed + 1e-6, alpha);
    BOOST_TEST(to_string(below.mode()) == "deflagration");
    BOOST_TEST(to_string(above.mode()) == "hybrid");
    BOOST_TEST(below.kappa() < bag(bag_speed, alpha).kappa());
    BOOST_TEST(above.kappa() > bag(bag_speed, alpha).kappa());
    BOOST_TEST(relative_difference(below.kappa(), above.kappa()) < 1e-3);
  }
}

BOOST_AUTO_TEST_CASE(weak_hybrids_exist_between_two_sound_speeds) {
  int supersonic_inflows = 0;
  for (int i = 0; i <= 30; ++i) {
    const Profile p({.vw = 0.55 + 0.001 * i, .alpha = 0.001, .cs2_brk = 0.3});
    check_invariants(p, 1e-7);
    if (p.mode() == Mode::hybrid && p.v_plus() > p.v_minus()) ++supersonic_inflows;
  }
  BOOST_TEST(supersonic_inflows > 0);
}

BOOST_AUTO_TEST_CASE(a_very_slow_wall_pushes_an_incompressible_flow) {
  const Profile p = bag(0.004, 0.01);
  check_invariants(p, 1e-8);
  BOOST_TEST(relative_difference(p.v(0.008), 3 * 0.01 * 0.004 / 4) < 1e-3);
  BOOST_TEST(p.xi_front() == bag_speed, boost::test_tools::tolerance(1e-12));
}

BOOST_AUTO_TEST_CASE(the_square_root_edge_of_a_hybrid_is_resolved) {
  const Profile p = bag(0.7, 0.1);
  const double at_wall = (0.7 - bag_speed) / (1 - 0.7 * bag_speed);
  BOOST_TEST(relative_difference(p.v(0.7), at_wall) < 1e-12);
  const double drop_ratio = (at_wall - p.v(0.7 - 1e-8)) / (at_wall - p.v(0.7 - 1e-10));
  BOOST_TEST(relative_difference(drop_ratio, 10) < 1e-3);
}

BOOST_AUTO_TEST_CASE(no_solution_names_the_slowest_wall_that_works) {
  const double slowest = slowest_wall({.vw = 0.1, .alpha = 1});
  BOOST_TEST(bag(slowest, 1).v_plus() < 1e-4);
  BOOST_CHECK_THROW(bag(slowest - 1e-4, 1), NoSolutionError);
  BOOST_TEST(bag(0.95, 12.52).v_plus() > 0);
  BOOST_CHECK_THROW(bag(0.95, 12.54), NoSolutionError);
}

BOOST_AUTO_TEST_CASE(points_far_outside_the_box_are_refused) {
  BOOST_CHECK_THROW(bag(1e-9, 0.01), ConvergenceError);
  BOOST_CHECK_THROW(bag(1, 1e20), ConvergenceError);
  BOOST_CHECK_THROW(bag(1, 1e-200), ConvergenceError);
}

BOOST_AUTO_TEST_CASE(results_are_smooth_in_the_parameters) {
  for (const auto& point : {std::pair{0.3, 0.1}, {0.7, 0.1}, {0.9, 0.1}, {0.8, 0.5}, {0.96, 3.0}}) {
    const auto at = [&](double x) { return bag(point.first * x, point.second * x); };
    BOOST_TEST(noise([&](double x) { return at(x).kappa(); }) < 1e-9);
    BOOST_TEST(noise([&](double x) { return bounded_waves(at(x)).factor; }) < 1e-9);
  }
}

BOOST_AUTO_TEST_CASE(the_energy_bound_starts_at_alpha_lin) {
  for (const auto& [vw, alpha_lin] : {std::pair{0.8, 0.29131}, {0.95, 1.15009}, {1.0, 1.74581}}) {
    BOOST_TEST(!bounded_waves(bag(vw, alpha_lin - 1e-5)).capped);
    for (const double alpha : {alpha_lin + 1e-5, 2 * alpha_lin, 8 * alpha_lin}) {
      const BoundedWaves waves = bounded_waves(bag(vw, alpha));
      BOOST_TEST(waves.capped);
      BOOST_TEST(std::abs(waves.shape.alpha() - alpha_lin) < 5e-6);
      BOOST_TEST(relative_difference(waves.factor, alpha / waves.shape.alpha()) < 1e-14);
    }
  }
  BOOST_TEST(!bounded_waves(bag(0.3, 0.44)).capped);
}

BOOST_AUTO_TEST_CASE(alpha_lin_does_not_depend_on_the_strength_that_asked_first) {
  const double first = bounded_waves(bag(0.9, 1)).shape.alpha();
  for (int i = 0; i < 8; ++i) bounded_waves(bag(0.92 + 0.01 * i, 3));  // displaces what was kept
  BOOST_TEST(bounded_waves(bag(0.9, 4)).shape.alpha() == first);
}

BOOST_AUTO_TEST_CASE(capped_waves_hold_the_released_energy) {
  const std::vector<ProfileOptions> points{{0.5, 0.7},
                                           {1, 4.5e8},
                                           {0.9, 3, 1.0 / 3, 0.25},
                                           {0.7, 0.5, 0.25, 1.0 / 3},
                                           {0.75, 0.01, 1.0 / 3, 0.6}};
  for (const ProfileOptions& options : points) {
    const Profile p(options);
    const BoundedWaves waves = bounded_waves(p);
    BOOST_TEST(waves.capped);
    const double energy = waves.factor * waves.shape.mean_square_velocity();
    BOOST_TEST(relative_difference(energy, 0.75 * p.alpha()) < 1e-5);
  }
}

BOOST_AUTO_TEST_CASE(a_table_with_varying_sound_speeds_conserves_energy_and_entropy) {
  PressureTable symmetric;
  PressureTable broken;
  const auto entropy_brk = [](double t) { return 3.6 * std::pow(t, 3) - 0.3 * t; };
  for (int i = 0; i <= 200; ++i) {
    const double t = 0.4 + 0.01 * i;
    symmetric.temperature.push_back(t);
    symmetric.pressure.push_back(std::pow(t, 4) - 0.1 * t * t - 1.1);
    broken.temperature.push_back(t);
    broken.pressure.push_back(0.9 * std::pow(t, 4) - 0.15 * t * t);
  }
  const auto eos = std::make_shared<TabulatedEos>(symmetric, broken, 1.0);
  const double w_n = 3.8;
  for (const double vw : {0.3, 0.5, 0.6, 0.8, 0.9, 1.0}) {
    const Profile p({.vw = vw, .eos = eos});
    check_invariants(p, 1e-6);
    const double t = p.t_minus().value_or(0);
    BOOST_TEST(relative_difference(t * entropy_brk(t) / w_n, p.w(vw)) < 1e-7);
    if (p.mode() != Mode::detonation || vw == 1) continue;
    // Behind the wall no entropy is made: what the wall lets in is what the bubble holds.
    const double held = volume_integral(p, [&](const FluidState& f) {
      const double temperature = eos->temperature(Phase::broken, std::log(f.w)).value_or(0);
      return entropy_brk(temperature) / std::sqrt(1 - f.v * f.v);
    });
    const double inflow = entropy_brk(t) * (vw - p.v(vw)) / std::sqrt(1 - std::pow(p.v(vw), 2));
    BOOST_TEST(relative_difference(3 * held, vw * vw * inflow) < 1e-6);
  }
  const Profile strong({.vw = 0.8, .eos = eos});
  const BoundedWaves waves = bounded_waves(strong);
  BOOST_TEST(waves.capped);
  BOOST_TEST(waves.shape.kappa() == strong.kappa());
  const double energy = waves.factor * strong.mean_square_velocity();
  BOOST_TEST(relative_difference(energy, 0.75 * strong.alpha()) < 1e-12);
}

BOOST_AUTO_TEST_SUITE_END()
