#include <boost/test/unit_test.hpp>
#include <cmath>
#include <complex>
#include <memory>
#include <numbers>
#include <optional>
#include <utility>
#include <vector>

#include "calibrated/band.hpp"
#include "calibrated/overlap.hpp"
#include "calibrated/phase_covariance.hpp"
#include "calibrated/waves.hpp"
#include "numerics/gauss.hpp"
#include "reference.hpp"
#include "soundshell/free.hpp"

using namespace soundshell;
using calibrated::ErrorBand;
using calibrated::GravitationalWaves;
using std::numbers::pi;
using std::numbers::sqrt3;

namespace {

using SharedSound = std::shared_ptr<const calibrated::DecayingSound>;

SharedSound sound_of(const ProfileOptions& bubble, double rtol = default_rtol,
                     const calibrated::Constants& constants = calibrated::fitted) {
  return std::make_shared<calibrated::DecayingSound>(
      calibrated::decaying_sound(Profile(bubble), History(), rtol, constants));
}

double overlap_at(double mach, double z, const History& history = History()) {
  const calibrated::Resolution resolution(default_rtol, history);
  const acoustics::LifetimeAverage average(history, resolution);
  const calibrated::Overlap overlap(mach, resolution, {std::log(z), resolution.step, {0, 5}});
  return overlap(history, average).value[0];
}

template <class Function>
double over_logarithm(const Function& f, double from, double to) {
  const int panels = static_cast<int>(std::log(to / from)) + 1;
  const double width = std::log(to / from) / panels;
  double sum = 0;
  for (int i = 0; i < panels; ++i) {
    sum += integrate([&](double x) { return f(from * std::exp(x)) * from * std::exp(x); },
                     i * width, (i + 1) * width, 10);
  }
  return sum;
}

double ramp(double x) {
  return -std::expm1(-x * x);
}

}  // namespace

BOOST_AUTO_TEST_SUITE(calibrated_tests)

BOOST_AUTO_TEST_CASE(weak_sound_meets_the_reference_table) {
  for (const ReferenceRow& row : read_reference("overlap.csv")) {
    BOOST_TEST(relative_difference(overlap_at(row["vw"] * sqrt3, row["z"]), row["C"]) < 2e-3);
    constexpr double alpha = 1e-9;
    const double velocity = sound_of({row["vw"], alpha})->velocity(row["z"]) / (alpha * alpha);
    BOOST_TEST(relative_difference(velocity, row["velocity_over_alpha2"]) < 2e-3);
  }
}

BOOST_AUTO_TEST_CASE(the_overlap_of_any_history_tends_to_the_closed_forms) {
  const auto gaussian = [](double g) {
    return History({.nucleation = Nucleation::gaussian, .rate_curvature = g});
  };
  BOOST_TEST(relative_difference(overlap_at(0.3, 4, gaussian(1e-9)), overlap_at(0.3, 4)) < 1e-3);
  BOOST_TEST(relative_difference(overlap_at(1.5, 4, gaussian(1e4)),
                                 overlap_at(1.5, 4, History(Nucleation::simultaneous))) < 2e-3);
}

// Eqs. (C4) and (C5) of docs/derivations/calibrated.md, and their second differences in t.
BOOST_AUTO_TEST_CASE(the_phase_covariance_is_its_defining_integral) {
  for (const History& history :
       {History(), History({.nucleation = Nucleation::gaussian, .rate_curvature = 0.3})}) {
    const double rho = history.rho();
    const auto h = [&](double time) {
      return time < history.last_time() ? history.unreached(time) : 0;
    };
    const auto direct = [&](double t, double r) {
      t *= rho;
      r *= rho;
      const auto integrand = [&](double y) {
        if (t >= r) return h(y + t) * (1 - h(y));
        const auto m = history.moments(y);
        const double lens = m[3] + m[2] * (r * r - t * t) / (4 * r);
        return h(y + (r + t) / 2) * h(y + (r - t) / 2) * std::expm1(lens);
      };
      const double width = (history.last_time() - history.first_time()) / 100;
      double sum = 0;
      for (int i = 0; i < 100; ++i) {
        const double from = history.first_time() + i * width;
        sum += integrate(integrand, from, from + width, 8);
      }
      return sum / rho;
    };
    const calibrated::PhaseCovariance covariance(history, -std::log(1e-5));
    for (const auto& [t, r] : {std::pair{0.3, 1.0}, {1.0, 5.0}, {2.0, 0.5}}) {
      constexpr double dt = 0.01;
      const double curvature =
          (direct(t + dt, r) - 2 * direct(t, r) + direct(t - dt, r)) / (dt * dt);
      const auto xi = t < r ? covariance.spacelike(r, t / r) : covariance.timelike(t);
      BOOST_TEST(relative_difference(xi.value, direct(t, r)) < 1e-5);
      BOOST_TEST(relative_difference(xi.curvature / std::max(t, r), curvature) < 1e-3);
    }
  }
}

// Eq. (C15) is separable: tau is the integral over eta of one over its right-hand side.
BOOST_AUTO_TEST_CASE(the_decay_solves_its_equation) {
  using calibrated::fitted;
  const Profile bubble({0.5, 0.2});
  const SharedSound sound = sound_of({0.5, 0.2});
  const double b = bubble_separation(bubble.vw());
  const auto moment = [&](int power, double eta) {
    const auto integrand = [&](double z) {
      const double initial = sound->velocity(z);
      return std::pow(z, power - 1) * initial / (1 + z * eta * initial);
    };
    return over_logarithm(integrand, 1e-3, 1e7);
  };
  const double delay =
      fitted.steepening * (1 - bubble.vw() / bubble.xi_front()) * b / std::sqrt(moment(0, 0));
  for (const double t : {3.0, 100.0, 1e4}) {
    const double eta = (1 / sound->velocity(1, t) - 1 / sound->velocity(1));
    const auto slowness = [&](double x) {
      return b * (std::sqrt(moment(-1, x)) + fitted.weak_speed) / fitted.decay_rate;
    };
    BOOST_TEST(relative_difference(over_logarithm(slowness, 1e-7 * eta, eta), t * t / (t + delay)) <
               1e-3);
  }
  const auto large_scales = [&](double t) { return moment(-1, sound->decay.damping_at(t)); };
  BOOST_TEST(relative_difference(large_scales(sound->decay.half_life), large_scales(1) / 2) < 1e-4);
}

// Eqs. (C19) to (C21), for a source that is stopped before its waves have turned by a radian.
BOOST_AUTO_TEST_CASE(the_tail_is_its_defining_integral) {
  const double r_star = 0.05;
  const double lifetime = 2;
  const double z = 0.01;
  const double c = 1 / sqrt3;
  const double b = bubble_separation(0.9);
  const SharedSound sound = sound_of({0.9, 0.2});
  const auto stress = [&](double k, double t) {
    const auto integrand = [&](double p) {
      return std::pow(sound->velocity(p, t), 2) * p / std::pow(p * p + k * k, 2.5);
    };
    return over_logarithm(integrand, 1e-2, 1e3);
  };
  const auto by_direction = [&](double mu) {
    return 15.0 / 16 * std::pow((1 - mu * mu) / (1 + c * mu), 2);
  };
  const double k = z / b / std::sqrt(integrate(by_direction, -1, 1, 20));
  const auto source = [&](double t) {
    return std::polar(ramp(t) * std::sqrt(stress(0, t) / stress(0, 0)) / (1 + t * r_star / b),
                      k * t);
  };
  const double stop = lifetime * b / r_star;
  const double re = over_logarithm([&](double t) { return source(t).real(); }, 1e-2, stop);
  const double im = over_logarithm([&](double t) { return source(t).imag(); }, 1e-2, stop);
  const double expected = 16.0 / 9 * r_star * r_star * calibrated::fitted.tail_weight * 2 /
                          (5 * b * b) * z * z * z * stress(z, 0) * (re * re + im * im);
  BOOST_TEST(relative_difference(GravitationalWaves(sound, r_star, lifetime)(z).omega, expected) <
             1e-3);
}

// Eqs. (C17) and (C18). At the smallest r_star, even the sound at the lowest z has time to decay.
BOOST_AUTO_TEST_CASE(the_resonant_part_is_its_defining_integral) {
  const double vw = 0.5;
  const double b = bubble_separation(vw);
  const double c = 1 / sqrt3;
  const SharedSound sound = sound_of({vw, 0.2});
  for (const auto& source : {std::pair{0.05, 0.3}, {0.05, 1e9}, {1e-16, 1e9}}) {
    const double r_star = source.first;
    const double lifetime = source.second;
    const GravitationalWaves waves(sound, r_star, lifetime, Kernel::resonant);
    for (const double z : {0.002, 0.004, 0.01, 1.0, 5.0, 200.0}) {
      const auto rate = [&](double t) {
        const auto pair = [&](double d) {
          const double p = (1 / c + d) / 2;
          const double q = (1 / c - d) / 2;
          return std::pow((1 / (c * c) - 1) * (1 - d * d) / 4, 2) / std::pow(p * q, 4) *
                 sound->velocity(p * z, t) * sound->velocity(q * z, t);
        };
        const double onset = ramp(z * t / (b * calibrated::fitted.onset_phase));
        return std::pow(onset / (1 + t * r_star / b), 2) * integrate(pair, -1, 1, 20);
      };
      const double expected = 16.0 / 9 * r_star * r_star / b * 3 * pi / (16 * c * z) *
                              over_logarithm(rate, 1e-4, lifetime * b / r_star);
      BOOST_TEST(relative_difference(waves(z).omega, expected) < 1e-3);
    }
  }
}

// Sound so weak does not decay, and the published model's kernel is then exact below the peak.
BOOST_AUTO_TEST_CASE(the_tail_is_that_of_the_full_kernel) {
  const double r_star = 1e-5;
  const Profile bubble({0.9, 1e-8});
  calibrated::Constants gaussian = calibrated::fitted;
  gaussian.tail_weight = 1;
  const SharedSound sound = sound_of({0.9, 1e-8}, default_rtol, gaussian);
  const FreeSpectrum published(bubble, {.r_star = r_star, .lifetime = 2.0});
  const GravitationalWaves waves(sound, r_star, 2.0);
  const auto stress = [](const auto& spectrum) {
    return over_logarithm([&](double p) { return std::pow(spectrum.velocity(p) / (p * p), 2); },
                          0.01, 100);
  };
  for (const double z : {1e-9, 1e-3, 0.01}) {
    BOOST_TEST(relative_difference(waves(z).omega / stress(*sound),
                                   published(z).omega / stress(published)) < 0.01);
  }
}

BOOST_AUTO_TEST_CASE(it_keeps_its_tolerance) {
  const std::vector<ProfileOptions> bubbles{
      {0.01, 0.1}, {0.57735, 1e-6}, {0.65, 0.1}, {1, 1e3}, {0.8, 0.05, 0.3, 0.2}};
  for (const ProfileOptions& bubble : bubbles) {
    const SharedSound exact = sound_of(bubble, 1e-6);
    for (const double rtol : {1e-2, 1e-3, 1e-5}) {
      const SharedSound sound = sound_of(bubble, rtol);
      for (const auto& [r_star, lifetime] :
           {std::pair<double, std::optional<double>>{0.03, {}}, {1e-8, {}}, {5, {}}, {0.01, 0.1}}) {
        const GravitationalWaves waves(sound, r_star, lifetime);
        const GravitationalWaves converged(exact, r_star, lifetime);
        for (int i = -80; i < 20; ++i) {
          const double z = std::exp(0.3 * i);
          const FreePoint point = waves(z);
          BOOST_TEST(relative_difference(point.omega, converged(z).omega) < point.rel_error);
          BOOST_TEST(point.rel_error < rtol);
          BOOST_TEST(relative_difference(sound->velocity(z), exact->velocity(z)) < rtol);
        }
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(the_error_estimate_covers_the_error_at_every_z) {
  const std::vector<ProfileOptions> bubbles{{0.9, 0.1},
                                            {0.65, 0.1},
                                            {1, 100},
                                            {0.5, 0.01, 1.0 / 3, 0.99},
                                            {1, 0.1, 1.0 / 3, 0.9},
                                            {0.5, 0.048, 1.0 / 3, 0.177}};
  for (const ProfileOptions& bubble : bubbles) {
    const SharedSound exact = sound_of(bubble, 1e-6);
    for (const double rtol : {1e-2, 1e-3, 1e-4}) {
      const SharedSound sound = sound_of(bubble, rtol);
      for (const auto& [r_star, kernel] : {std::pair{0.03, Kernel::full},
                                           {3e-10, Kernel::full},
                                           {0.03, Kernel::resonant},
                                           {3e-10, Kernel::resonant}}) {
        const GravitationalWaves waves(sound, r_star, {}, kernel);
        const GravitationalWaves converged(exact, r_star, {}, kernel);
        double uncovered = 0;
        double promised = 0;
        for (int i = -160; i <= 120; ++i) {
          const double z = std::pow(10, 0.1 * i);
          const FreePoint point = waves(z);
          uncovered = std::max(
              uncovered, relative_difference(point.omega, converged(z).omega) / point.rel_error);
          if (z <= 300) promised = std::max(promised, point.rel_error);
        }
        BOOST_TEST((uncovered < 1 && promised < rtol),
                   "vw " << bubble.vw << ", r_star " << r_star << ", " << to_string(kernel)
                         << ", rtol " << rtol << ": " << uncovered << ", " << promised);
      }
    }
  }
}

// Slow walls have a narrow peak, and sound near the speed of light resonates over a wide range of
// q. The shortest lives end before any resonance has set in.
BOOST_AUTO_TEST_CASE(the_error_estimate_covers_narrow_peaks_and_short_lives) {
  const Profile bubble({0.09, 0.003, 1.0 / 3, 0.92});
  const auto sound = [&](double rtol) {
    return Sound(bubble,
                 {Model::calibrated, Kernel::resonant, History(Nucleation::simultaneous), rtol});
  };
  const Sound usual = sound(default_rtol);
  const Sound exact = sound(1e-5);
  for (const double lifetime : {1.0, 1e-7, 5e-8}) {
    const FreeSpectrum waves(usual, 0.01, lifetime);
    const FreeSpectrum converged(exact, 0.01, lifetime);
    for (int i = -20; i < 30; ++i) {
      const double z = std::pow(10, 0.1 * i);
      BOOST_TEST(relative_difference(waves(z).omega, converged(z).omega) < waves(z).rel_error);
    }
  }
}

BOOST_AUTO_TEST_CASE(it_follows_its_asymptotes) {
  const GravitationalWaves waves(sound_of({0.8, 0.1}), 0.01, {});
  BOOST_TEST(std::abs(std::log10(waves(1e-29).omega / waves(1e-30).omega) - 3) < 1e-6);
  BOOST_TEST(std::abs(std::log10(waves(1e30).omega / waves(1e29).omega) + 3) < 1e-6);
  BOOST_TEST(waves(1e-300).omega > 0);
  BOOST_TEST(waves(1e300).omega > 0);
}

BOOST_AUTO_TEST_CASE(it_has_no_jump_between_the_modes) {
  const double alpha = 0.05;
  for (const double vw : {1 / sqrt3, Profile({0.9, alpha}).v_jouguet()}) {
    const GravitationalWaves below(sound_of({vw - 1e-7, alpha}), 0.02, {});
    const GravitationalWaves above(sound_of({vw + 1e-7, alpha}), 0.02, {});
    for (const double z : {0.1, 3.0, 30.0}) {
      BOOST_TEST(relative_difference(below(z).omega, above(z).omega) < 1e-3);
    }
  }
}

BOOST_AUTO_TEST_CASE(the_band_widens_outside_the_runs) {
  const ErrorBand inside(Profile({0.95, 0.1}), History());
  BOOST_TEST(inside.extrapolation().empty());
  BOOST_TEST(std::pow(inside.band_factor(4), 2) < 3);
  BOOST_TEST(inside.band_factor(100) > 1.5 * inside.band_factor(4));
  BOOST_TEST(inside.band_factor(0.01) > 1.5 * inside.band_factor(4));
  for (const ErrorBand& outside :
       {ErrorBand(Profile({0.05, 0.1}), History()), ErrorBand(Profile({1, 50}), History()),
        ErrorBand(Profile({0.95, 1e-4}), History()),
        ErrorBand(Profile({0.95, 0.1, 0.3, 0.25}), History()),
        ErrorBand(Profile({0.3, 0.1}), History(), Heating{})}) {
    BOOST_TEST(outside.band_factor(4) > 1.03 * inside.band_factor(4));
  }
}

BOOST_AUTO_TEST_SUITE_END()
