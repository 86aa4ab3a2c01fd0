// A program written against the headers of release 0.1.0, with the numbers that it gave there.
// It must go on compiling and passing: add to it, but change nothing.
#include <array>
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <memory>
#include <optional>
#include <soundshell/choices.hpp>
#include <soundshell/detectors.hpp>
#include <soundshell/eos.hpp>
#include <soundshell/errors.hpp>
#include <soundshell/forced.hpp>
#include <soundshell/free.hpp>
#include <soundshell/paper.hpp>
#include <soundshell/profile.hpp>
#include <soundshell/simulate.hpp>
#include <soundshell/spectra.hpp>
#include <soundshell/spectrum.hpp>
#include <soundshell/stress.hpp>
#include <soundshell/templates.hpp>
#include <soundshell/version.hpp>
#include <string_view>
#include <vector>

using namespace soundshell;

namespace {

void holds(double found, double released) {
  BOOST_TEST(std::abs(found / released - 1) < 2e-3, found << " was " << released);
}

/// The bag model, as a user's own equation of state.
class Bag : public EquationOfState {
 public:
  double alpha() const override { return 0.2; }
  double cs2_brk() const override { return 1.0 / 3; }
  double cs2(Phase /*phase*/, double /*ln_w*/) const override { return 1.0 / 3; }
  double pressure(Phase phase, double ln_w) const override {
    return std::expm1(ln_w) / 4 + (phase == Phase::broken ? 0.15 : 0);
  }
};

SpectrumOptions usual() {
  return {.vw = 0.9, .alpha = 0.2, .beta_over_h = 100, .t_star = 100};
}

}  // namespace

BOOST_AUTO_TEST_SUITE(release_tests)

BOOST_AUTO_TEST_CASE(a_spectrum) {
  const Spectrum s = spectrum(usual());
  const auto [total, forced_part, free_part, error] = s.at(1e-3);
  holds(total, 7.54e-13);
  holds(forced_part, 8.6751e-14);
  holds(free_part, 6.6725e-13);
  BOOST_TEST(error < default_rtol);
  BOOST_TEST((s(1e-3) == total && s.forced(1e-3) == forced_part && s.free(1e-3) == free_part));
  holds(s.f_peak(), 0.0004206);
  holds(s.h2omega_peak(), 1.4456e-12);
  holds(s.forced_share(), 0.093075);
  holds(s.r_star(), 0.026363);
  holds(s.lifetime(), 0.14248);
  holds(s.snr(), 20.033);
  holds(s.snr("taiji", {4, Convention::ptplot, true}), 42.984);
  holds(snr(s, Detector("decigo")), 49.686);
  holds(Detector("lisa").rule().snr(s), 20.033);
  holds(template_spectrum("ptplot", s.options()).snr(), 99.858);
  BOOST_TEST(s.g_star() == degrees_of_freedom(s.t_star()).g_star);
  BOOST_TEST(!version().empty());
}

BOOST_AUTO_TEST_CASE(options_in_their_order) {
  const Spectrum s(SpectrumOptions{0.95, 0.1, 5, 50, 0.4, 90, 80, true, 2, 0.32, 0.3, nullptr,
                                   Shape::linear, Kernel::resonant, Nucleation::simultaneous, 0.5,
                                   1e-3});
  holds(s.h2omega_peak(), 1.8485e-12);
  holds(s.f_peak(), 1.4399e-05);
  // The texts of a warning outlive it.
  const std::string_view message = spectrum(s.options()).warnings().front().message;
  const auto [code, same] = s.warnings().front();
  BOOST_TEST(code == "slow_transition");
  BOOST_TEST(message == same);
}

BOOST_AUTO_TEST_CASE(the_stages) {
  const Profile bubble = profile({.vw = 0.9, .eos = std::make_shared<Bag>()});
  BOOST_TEST(to_string(bubble.mode()) == "detonation");
  holds(bubble.kappa(), 0.27389);
  const std::array k{1.0};
  holds(ForcedSpectrum(stress(bubble))(1).total, 0.00041125);
  holds(ForcedSpectrum(stress(bubble, Shape::paper), Nucleation::simultaneous, 1e-3)(1).total,
        9.5734e-05);
  holds(forced(k, {0.5, 0.1, 1.0 / 3, 1.0 / 3, nullptr, Shape::exact,
                   parse_nucleation("exponential"), 1e-3})
            .total[0],
        2.1749e-05);
  holds(FreeSpectrum(bubble, {0.03, 0.1, Kernel::full, Nucleation::exponential, 1e-3})(5).omega,
        6.2549e-08);
  const auto [z, omega, velocity, error, lifetime, speed, capped] =
      soundshell::free(k, {.vw = 0.8, .alpha = 0.3, .r_star = 0.01});
  holds(omega[0], 2.8762e-09);
  holds(velocity[0], 0.0018927);
  BOOST_TEST(capped);
  holds(paper::refit(0.9).single_k, 1.4435);
}

BOOST_AUTO_TEST_CASE(many_points_and_errors) {
  const std::vector<SpectrumOptions> points{
      usual(), {.vw = 0.1, .alpha = 1, .beta_over_h = 1, .t_star = 1}, {}};
  const auto outcomes = spectra(points, {{1e-3}, {"lisa"}, {}, 1});
  BOOST_TEST(outcomes[0].summary.value_or(SpectrumSummary{}).snr.at(0) == spectrum(usual()).snr());
  BOOST_TEST(to_string(outcomes[1].status) == "no_solution");
  BOOST_TEST(to_string(outcomes[2].status) == "invalid");
  BOOST_CHECK_THROW(spectrum(points[1]), NoSolutionError);
  BOOST_CHECK_THROW(spectrum(points[2]), InputError);
  BOOST_CHECK_THROW(parse_kernel("other"), SoundShellError);
}

BOOST_AUTO_TEST_CASE(a_simulation) {
  const std::array k{1.0};
  const Simulation run = simulate(
      k, {.vw = 0.9, .alpha = 0.2, .box = 8, .grid = 12, .runs = 2, .seed = 1, .threads = 1});
  holds(run.total[0], 0.00036873);
  holds(run.analytic[0], 0.00040891);
}

BOOST_AUTO_TEST_SUITE_END()
