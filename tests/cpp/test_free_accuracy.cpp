#include <array>
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <functional>
#include <random>
#include <vector>

#include "free_direct.hpp"
#include "reference.hpp"
#include "soundshell/errors.hpp"
#include "soundshell/free.hpp"

using namespace soundshell;

namespace {

constexpr std::array tolerances{1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6};

struct Case {
  ProfileOptions bubble;
  FreeSettings settings;
};

std::ostream& operator<<(std::ostream& out, const Case& c) {
  return out << "vw " << c.bubble.vw << ", alpha " << c.bubble.alpha.value_or(0) << ", cs2_brk "
             << c.bubble.cs2_brk << ", r_star " << c.settings.r_star << ", lifetime "
             << c.settings.lifetime.value_or(0) << ", " << to_string(c.settings.kernel) << ", "
             << to_string(c.settings.nucleation);
}

FreeSpectrum solve(const Case& c, double rtol) {
  FreeSettings settings = c.settings;
  settings.rtol = rtol;
  return {Profile(c.bubble), settings};
}

/// Cases spread over the whole range of the inputs, the same on every platform.
class RandomCases {
 public:
  Case next() {
    for (;;) {
      const Case c = draw();
      try {
        profile(c.bubble);
        return c;
      } catch (const NoSolutionError&) {
        continue;
      }
    }
  }

 private:
  double uniform() { return static_cast<double>(engine_() >> 11U) * 0x1p-53; }
  double between(double low, double high) { return low * std::pow(high / low, uniform()); }

  Case draw() {
    Case c;
    c.bubble.vw = uniform() < 0.3 ? between(0.01, 0.5) : std::min(1.0, between(0.5, 1.2));
    c.bubble.alpha = uniform() < 0.5 ? between(1e-3, 3) : between(1e-9, 1e4);
    if (uniform() < 0.25) c.bubble.cs2_sym = c.bubble.cs2_brk = between(0.05, 0.6);
    c.settings.r_star = uniform() < 0.5 ? between(1e-3, 30) : between(1e-10, 30);
    if (uniform() < 0.3) c.settings.lifetime = c.settings.r_star * between(1e-3, 1e4);
    if (uniform() < 0.15) c.settings.kernel = Kernel::resonant;
    if (uniform() < 0.15) c.settings.nucleation = Nucleation::simultaneous;
    return c;
  }

  std::mt19937_64 engine_{2305};  // NOLINT(bugprone-random-generator-seed)
};

/// The largest third difference of ln omega over 100 steps of a parameter.
double third_difference(const std::function<Case(double)>& at, double from, double to) {
  std::vector<FreeSpectrum> spectra;
  for (int i = 0; i <= 100; ++i) {
    spectra.push_back(solve(at(from + (to - from) * i / 100), default_rtol));
  }
  double worst = 0;
  for (int j = -60; j <= 60; ++j) {
    const auto log_omega = [&](std::size_t i) {
      return std::log(spectra[i](std::pow(10, 0.1 * j)).omega);
    };
    for (std::size_t i = 0; i + 3 < spectra.size(); ++i) {
      worst = std::max(worst, std::abs(log_omega(i + 3) - 3 * log_omega(i + 2) +
                                       3 * log_omega(i + 1) - log_omega(i)));
    }
  }
  return worst;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(free_accuracy_tests)

BOOST_AUTO_TEST_CASE(velocity_meets_direct_quadrature_at_every_tolerance,
                     *boost::unit_test::label("long")) {
  for (const ProfileOptions& bubble : std::vector<ProfileOptions>{
           {1, 0.3}, {0.68, 0.1}, {0.1, 0.01}, {0.58, 1e-6}, {0.8, 0.05, 0.3, 0.22}}) {
    for (const Nucleation law : {Nucleation::exponential, Nucleation::simultaneous}) {
      const Case c{bubble, {.r_star = 0.01, .kernel = Kernel::resonant, .nucleation = law}};
      for (const double z : {0.02, 1.0, 7.0, 40.0}) {
        const double expected = direct::velocity(Profile(bubble), law, z);
        for (const double rtol : tolerances) {
          BOOST_TEST(relative_difference(solve(c, rtol).velocity(z), expected) < rtol,
                     c << ", z " << z << ", rtol " << rtol);
        }
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(omega_meets_direct_quadrature_at_every_tolerance,
                     *boost::unit_test::label("long")) {
  for (const Case& c : std::vector<Case>{
           {{0.9, 0.2}, {.r_star = 0.03}},
           {{0.68, 0.1}, {.r_star = 20}},
           {{0.05, 0.01}, {.r_star = 1e-8, .lifetime = 1e-9}},
           {{0.4, 0.05, 0.3, 0.22}, {.r_star = 0.1, .kernel = Kernel::resonant}},
           {{1, 0.5, 0.25, 0.25}, {.r_star = 1e-3, .nucleation = Nucleation::simultaneous}}}) {
    std::vector<FreeSpectrum> spectra;
    spectra.reserve(tolerances.size());
    for (const double rtol : tolerances) spectra.push_back(solve(c, rtol));
    for (const double z : {1e-4, 0.3, 2.0, 11.0, 300.0}) {
      const double expected = direct::omega(Profile(c.bubble), spectra.back(), c.settings, z);
      for (std::size_t i = 0; i < spectra.size(); ++i) {
        const FreePoint point = spectra[i](z);
        const double error = relative_difference(point.omega, expected);
        BOOST_TEST((error < point.rel_error && point.rel_error < tolerances[i]),
                   c << ", z " << z << ": error " << error << ", estimate " << point.rel_error);
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(the_tolerance_holds_and_the_estimate_covers_over_all_inputs) {
  RandomCases cases;
  for (int n = 0; n < 60; ++n) {
    const Case c = cases.next();
    const FreeSpectrum converged = solve(c, min_rtol);
    for (const double rtol : {1e-2, 1e-3, 1e-4}) {
      const FreeSpectrum spectrum = solve(c, rtol);
      double promised = 0;
      double uncovered = 0;
      for (int i = -800; i <= 600; ++i) {
        const double z = std::pow(10, 0.02 * i);
        const FreePoint point = spectrum(z);
        const FreePoint best = converged(z);
        const double error = relative_difference(point.omega, best.omega);
        BOOST_REQUIRE(std::isfinite(error + point.rel_error));
        uncovered = std::max(uncovered, error - point.rel_error - best.rel_error);
        if (z > 300) continue;
        promised = std::max({promised, error, point.rel_error,
                             relative_difference(spectrum.velocity(z), converged.velocity(z))});
      }
      BOOST_TEST(promised < rtol, c << ": " << promised << " at rtol " << rtol);
      BOOST_TEST(uncovered == 0, c << ": " << uncovered << " at rtol " << rtol);
    }
  }
}

BOOST_AUTO_TEST_CASE(the_velocity_spectrum_integrates_to_the_energy_of_the_bubble) {
  RandomCases cases;
  for (int n = 0; n < 100; ++n) {
    Case c = cases.next();
    c.settings.kernel = Kernel::resonant;
    const FreeSpectrum spectrum = solve(c, min_rtol);
    double sum = 0;
    for (int i = -150; i <= 400; ++i) sum += 0.1 * spectrum.velocity(std::exp(0.1 * i));
    BOOST_TEST(relative_difference(sum, std::pow(spectrum.rms_velocity(), 2)) < min_rtol, c);
  }
}

BOOST_AUTO_TEST_CASE(it_is_smooth_in_the_parameters, *boost::unit_test::label("long")) {
  constexpr double limit = 3e-6;
  const FreeSettings settings{.r_star = 0.026};
  const auto in_alpha = [&](double vw) {
    return third_difference([&](double x) { return Case{{vw, x}, settings}; }, 0.10, 0.11);
  };
  const auto in_vw = [&](double from) {
    return third_difference([&](double x) { return Case{{x, 0.1}, settings}; }, from, 1.03 * from);
  };
  for (const double vw : {0.9, 0.68, 0.4}) {
    BOOST_TEST(in_alpha(vw) < limit);
    BOOST_TEST(in_vw(vw) < limit);
  }
  const auto in_r_star = [](double x) { return Case{{0.9, 0.1}, {.r_star = std::exp(x)}}; };
  BOOST_TEST(third_difference(in_r_star, -2, -1.5) < limit);
  const auto long_lived = [](double x) { return Case{{0.9, 1e-4 * std::exp(x)}, {.r_star = 0.1}}; };
  BOOST_TEST(third_difference(long_lived, 0, 0.1) < limit);
}

BOOST_AUTO_TEST_SUITE_END()
