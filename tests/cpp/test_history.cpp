#include <boost/test/unit_test.hpp>
#include <cmath>
#include <numbers>
#include <string>

#include "acoustics/lifetime_average.hpp"
#include "numerics/gauss.hpp"
#include "soundshell/errors.hpp"
#include "soundshell/history.hpp"

using namespace soundshell;
namespace tt = boost::test_tools;

namespace {

History radiation(double beta_over_h) {
  return History({.expansion = true, .beta_over_h = beta_over_h});
}

History gaussian(double g, std::optional<double> beta_over_h = {}) {
  return History({.nucleation = Nucleation::gaussian,
                  .rate_curvature = g,
                  .expansion = beta_over_h.has_value(),
                  .beta_over_h = beta_over_h});
}

template <class Function>
double sum(const Function& f, double from, double to) {
  double total = 0;
  for (int i = 0; i < 100; ++i) {
    total += integrate(f, std::lerp(from, to, i / 100.0), std::lerp(from, to, (i + 1) / 100.0), 6);
  }
  return total;
}

template <class Action>
std::shared_ptr<const ActionTable> table(double coldest, double hottest, const Action& action) {
  std::vector<double> temperatures, actions;
  for (int i = 0; i <= 60; ++i) {
    temperatures.push_back(std::lerp(coldest, hottest, i / 60.0));
    actions.push_back(action(temperatures.back()));
  }
  return std::make_shared<const ActionTable>(temperatures, actions);
}

auto says(const std::string& words) {
  return [words](const InputError& e) { return std::string(e.what()).find(words) != words.npos; };
}

}  // namespace

BOOST_AUTO_TEST_SUITE(history_tests)

BOOST_AUTO_TEST_CASE(rho_in_a_radiation_era) {
  for (const auto& [b, rho] : {std::pair{0.1, 0.014815},
                               {1, 0.139134},
                               {3, 0.362073},
                               {10, 0.752968},
                               {30, 0.940975},
                               {100, 0.984853},
                               {1000, 0.998568},
                               {1e30, 1}}) {
    BOOST_TEST(std::abs(radiation(b).rho() - rho) < 6e-7, b << ": " << radiation(b).rho());
    BOOST_TEST(rough_rho(b) == rho, tt::tolerance(0.03));
  }
}

BOOST_AUTO_TEST_CASE(every_history_is_normalised) {
  for (const History& h :
       {History(), History(Nucleation::simultaneous), radiation(1e-8), radiation(0.3), radiation(5),
        radiation(200), gaussian(0.01), gaussian(3), gaussian(1e4), gaussian(0.5, 12)}) {
    BOOST_TEST(h.unreached(0) == std::exp(-1), tt::tolerance(1e-8));
    BOOST_TEST(h.unreached(h.last_time()) < 1e-20);
    BOOST_TEST(h.unreached(h.time_at(0.2)) == 0.2, tt::tolerance(1e-8));
    const double longest = h.last_time() - h.first_time();
    BOOST_TEST(sum([&](double t) { return h.lifetimes(t); }, 0, longest) == 1, tt::tolerance(1e-6));
    // The bubbles fill space.
    BOOST_TEST(sum([&](double t) { return t * t * t / 6 * h.lifetimes(t); }, 0, longest) ==
                   std::pow(h.rho(), 3),
               tt::tolerance(1e-6));
  }
}

BOOST_AUTO_TEST_CASE(many_times_at_once_give_the_values_of_each) {
  const History vacuum({.expansion = true, .beta_over_h = 5, .alpha = 1});
  for (const History& h : {History(), History(Nucleation::simultaneous), gaussian(3), vacuum}) {
    for (const std::size_t count : {0U, 1U, 7U, 30U, 501U}) {
      std::vector<double> times(count), rates(count), weights(count);
      for (std::size_t i = 0; i < count; ++i) {
        const double part = (static_cast<double>(i) + 0.5) / static_cast<double>(count);
        times[i] = std::lerp(h.first_time() - 1, h.last_time() + 3, part);
      }
      std::array<std::vector<double>, 4> m{times, times, times, times};
      h.rates_at(times, rates);
      h.weights_at(times, weights);
      h.moments_at(times, {m[0], m[1], m[2], m[3]});
      // Near the first time, rounding errors are those of the later, larger values.
      const auto agree = [](double a, double b) {
        return std::abs(a - b) <= 1e-11 * std::abs(b) + 1e-15;
      };
      for (std::size_t i = 0; i < count; ++i) {
        BOOST_TEST(agree(rates[i], h.rate(times[i])));
        BOOST_TEST(agree(weights[i], h.weight(times[i])));
        for (std::size_t n = 0; n < 4; ++n) BOOST_TEST(agree(m[n][i], h.moments(times[i])[n]));
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(the_grid_of_lifetimes_agrees_with_a_quadrature_for_each) {
  const History slow({.expansion = true, .beta_over_h = 3, .alpha = 1});
  const auto parabola = [](double t) { return 141 + (t - 60) * (t - 60) / 5; };
  for (const History& h : {slow, slow.suppressed(0.5), radiation(1000), History().suppressed(1e3),
                           gaussian(1e4), History({.action = table(20, 99, parabola), .vw = 1})}) {
    const acoustics::LifetimeAverage average(h, acoustics::Resolution(1e-3, h));
    for (const int n : {2, 6}) {
      double expected = 0;
      for (const double t : average.lifetimes().points()) {
        expected += h.rho() * h.lifetimes(h.rho() * t) * std::pow(t, n + 1) * average.step();
      }
      BOOST_TEST(average.moment(n) == expected, tt::tolerance(2e-7));
    }
  }
}

BOOST_AUTO_TEST_CASE(a_correlation_is_the_plain_sum) {
  for (const int terms : {1, 33, 200}) {
    AlignedVector values(150), weights(terms);
    for (int i = 0; i < std::ssize(values); ++i) values[i] = 2 + std::sin(i);
    for (int j = 0; j < terms; ++j) weights[j] = 2 + std::cos(j * j);
    const AlignedVector sums = acoustics::correlate(values, weights, 131);
    BOOST_TEST_REQUIRE(sums.size() == 131U);
    for (int i = 0; i < std::ssize(sums); ++i) {
      double sum = 0;
      for (int j = 0; j < terms && i + j < std::ssize(values); ++j)
        sum += weights[j] * values[i + j];
      BOOST_TEST(sums[i] == sum, tt::tolerance(1e-14));
    }
  }
}

BOOST_AUTO_TEST_CASE(suppression_multiplies_the_rate_by_a_power_of_h) {
  const History whole({.expansion = true, .beta_over_h = 8, .alpha = 0.3});
  const History fewer = whole.suppressed(2);
  BOOST_TEST(fewer.moments(0)[3] == 1, tt::tolerance(1e-8));
  const double delay = whole.first_time() - fewer.first_time();
  for (const double t : {-3.0, -1.0, 0.5}) {
    BOOST_TEST(fewer.rate(t - delay) == whole.rate(t) * std::pow(whole.unreached(t), 2),
               tt::tolerance(1e-7));
  }
}

// A jump where the number of panels or of iterations changes would spoil finite differences.
BOOST_AUTO_TEST_CASE(the_history_is_smooth_in_the_rate) {
  for (int step = 0; step < 48; ++step) {
    const double b = 3 * std::pow(1.13, step);
    std::array<double, 5> log_mean{};
    for (int i = 0; i < 5; ++i) {
      const History h({.expansion = true, .beta_over_h = b * std::pow(1.13, i / 40.0), .alpha = 1});
      const acoustics::LifetimeAverage average(h, acoustics::Resolution(1e-3, h));
      log_mean.at(i) = std::log(h.rho() * average.moment(4));
    }
    const auto [p, q, r, s, t] = log_mean;
    BOOST_TEST(std::abs(p - 4 * q + 6 * r - 4 * s + t) < 1e-7, b);
  }
}

BOOST_AUTO_TEST_CASE(a_gaussian_rate_runs_from_exponential_to_simultaneous) {
  BOOST_TEST(gaussian(0).is_flat_exponential());
  const History wide = gaussian(1e-7);
  const History narrow = gaussian(1e3);
  BOOST_TEST(narrow.rho() == std::pow(1e3 / (2 * std::numbers::pi), 1.0 / 6), tt::tolerance(1e-3));
  for (const double t : {0.5, 1.5, 3.0}) {
    BOOST_TEST(wide.lifetimes(t) == std::exp(-t), tt::tolerance(1e-5));
    BOOST_TEST(narrow.rho() * narrow.lifetimes(narrow.rho() * t) ==
                   History(Nucleation::simultaneous).lifetimes(t),
               tt::tolerance(5e-3));
  }
  BOOST_TEST(gaussian(1e-9, 3).rho() == radiation(3).rho(), tt::tolerance(1e-6));
  BOOST_TEST(gaussian(0.3, 1e8).rho() == gaussian(0.3).rho(), tt::tolerance(1e-6));
  BOOST_CHECK_EXCEPTION(gaussian(3, 1), InputError, says("never completes"));
  BOOST_CHECK_EXCEPTION(History{Nucleation::gaussian}, InputError, says("rate_curvature"));
}

BOOST_AUTO_TEST_CASE(r_star_alone_fixes_the_rate) {
  for (const double b : {0.3, 5.0, 1e4}) {
    const History h({.expansion = true, .r_star = radiation(b).r_star(0.9), .vw = 0.9});
    BOOST_TEST(h.beta_over_h().value_or(0) == b, tt::tolerance(1e-6));
  }
  const History curved({.nucleation = Nucleation::gaussian,
                        .rate_curvature = 0.5,
                        .expansion = true,
                        .r_star = gaussian(0.5, 12).r_star(1),
                        .vw = 1});
  BOOST_TEST(curved.beta_over_h().value_or(0) == 12, tt::tolerance(1e-6));
  BOOST_CHECK_EXCEPTION(History({.expansion = true, .r_star = 0.5, .vw = 1}), InputError,
                        says("below 0.43"));
}

BOOST_AUTO_TEST_CASE(a_table_of_an_exponential_rate_gives_that_history) {
  // The action whose rate is that of B = 20 with t_star = 100 GeV.
  const History known = radiation(20);
  const double hubble = std::numbers::pi * std::sqrt(100.0 / 90) * 100 * 100 / 2.435323e18;
  const auto action = [&](double temperature) {
    const double rate = known.rate(20 * (100 / temperature - 1)) * std::pow(20 * hubble / 100, 4) /
                        (8 * std::numbers::pi * std::pow(0.9, 3));
    double s = 100;
    for (int i = 0; i < 20; ++i) s = 1.5 * std::log(s / (2 * std::numbers::pi)) - std::log(rate);
    return s;
  };
  const History h({.action = table(70, 400, action), .vw = 0.9, .g_star = 100});
  const Percolation found = h.percolation().value_or(Percolation{});
  BOOST_TEST(found.t_star == 100, tt::tolerance(1e-5));
  BOOST_TEST(found.local_beta_over_h == 20, tt::tolerance(1e-3));
  BOOST_TEST(found.r_star == known.r_star(0.9), tt::tolerance(1e-4));
  BOOST_TEST(found.r_star == h.r_star(0.9), tt::tolerance(1e-7));
  BOOST_TEST(found.t_percolation == 100 * known.weight(known.time_at(std::exp(-0.34))),
             tt::tolerance(1e-5));
  BOOST_TEST(found.t_nucleation > found.t_percolation);
  BOOST_TEST(h.unreached(0) == std::exp(-1), tt::tolerance(1e-7));
}

BOOST_AUTO_TEST_CASE(tables_that_miss_the_transition_are_refused) {
  const auto from = [](double least, double hottest) {
    const auto action = [=](double t) { return least + (t - 60) * (t - 60) / 5; };
    return History({.action = table(20, hottest, action), .vw = 1});
  };
  BOOST_TEST(from(143, 100).percolation().value_or(Percolation{}).local_beta_over_h < 0);
  BOOST_CHECK_EXCEPTION(from(160, 100), InputError, says("never completes"));
  BOOST_CHECK_EXCEPTION(from(1000, 100), InputError, says("never completes"));
  BOOST_CHECK_EXCEPTION(from(100, 65), InputError, says("hottest row"));
}

BOOST_AUTO_TEST_CASE(a_failed_bounce_is_left_out_and_named) {
  const auto smooth = [](double t) { return 140 * std::pow(t / 50, 0.9); };
  const auto failed = table(20, 80, [&](double t) { return smooth(t) * (t == 50 ? 0.8 : 1); });
  BOOST_TEST_REQUIRE(failed->left_out().size() == 1U);
  BOOST_TEST((*failed)(50) == 140, tt::tolerance(1e-6));
  const Percolation found =
      History({.action = failed, .vw = 1}).percolation().value_or(Percolation{});
  BOOST_TEST_REQUIRE(found.notes.size() == 1U);
  BOOST_TEST(found.notes[0].find("112 at T = 50 GeV") != std::string::npos);
}

BOOST_AUTO_TEST_SUITE_END()
