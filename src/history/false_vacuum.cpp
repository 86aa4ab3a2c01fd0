#include "history/false_vacuum.hpp"

#include <algorithm>
#include <boost/math/interpolators/cubic_hermite.hpp>
#include <cmath>
#include <numbers>
#include <vector>

#include "numerics/roots.hpp"

namespace soundshell::history {
namespace {

/// Beyond this ln w, a phase has no entropy to speak of, or is hotter than any table.
constexpr double farthest_ln_w = 100;

/// A cubic through points and their slopes, which is constant beyond them.
class Curve {
 public:
  Curve(std::vector<double> x, std::vector<double> y, std::vector<double> slopes)
      : low_(x.front()), high_(x.back()), cubic_(std::move(x), std::move(y), std::move(slopes)) {}
  double operator()(double x) const { return cubic_(std::clamp(x, low_, high_)); }

 private:
  double low_;
  double high_;
  boost::math::interpolators::cubic_hermite<std::vector<double>> cubic_;
};

/// The energy density of a phase in units of w_N, Eq. (H11). A table's pressures hold an arbitrary
/// constant, which is fixed here by giving the true vacuum no energy at T = 0.
double energy_of(const TabulatedEos& eos, Phase phase, double ln_w) {
  const double w = std::exp(ln_w);
  const double pressure = eos.pressure(phase, ln_w) - eos.pressure(Phase::broken, -farthest_ln_w);
  return std::max(w - pressure, w / 2);  // The bound acts only far outside the table.
}

double temperature_of(const TabulatedEos& eos, Phase phase, double ln_w) {
  return eos.temperature(phase, ln_w).value_or(0);
}

}  // namespace

double radiation_density(double temperature, double g) {
  return std::numbers::pi * std::numbers::pi / 30 * g * std::pow(temperature, 4);
}

/// The symmetric phase of a table at constant comoving entropy w a^3/T. Here s is 0 at the table's
/// t_nucleation.
struct FalseVacuum::Adiabat {
  Curve log_temperature;  ///< of s
  Curve log_energy;       ///< of s, in units of w_N
  Curve log_a;            ///< of -ln T

  static Adiabat of(const TabulatedEos& eos) {
    // The nodes are 0.02 apart in ln w near t_nucleation, and 7% of their distance far from it.
    constexpr int half = 100;
    std::vector<double> s, log_t, t_slope, log_e, e_slope, cooling, s_slope;
    for (int i = half; i >= -half; --i) {
      const double ln_w = farthest_ln_w * std::sinh(0.065 * i) / std::sinh(0.065 * half);
      const double t = temperature_of(eos, Phase::symmetric, ln_w);
      const double e = energy_of(eos, Phase::symmetric, ln_w);
      const double cs2 = eos.cs2(Phase::symmetric, ln_w);
      s.push_back((std::log(t / eos.t_nucleation()) - ln_w) / 3);
      log_t.push_back(std::log(t));
      t_slope.push_back(-3 * cs2);
      log_e.push_back(std::log(e));
      e_slope.push_back(-3 * std::exp(ln_w) / e);
      cooling.push_back(-std::log(t));
      s_slope.push_back(1 / (3 * cs2));
    }
    return {{s, log_t, t_slope}, {s, log_e, e_slope}, {cooling, s, s_slope}};
  }
};

FalseVacuum::FalseVacuum(const HistoryOptions& options, double reference) : options_(&options) {
  if (options.eos) adiabat_ = std::make_shared<const Adiabat>(Adiabat::of(*options.eos));
  move_to(reference);
}

FalseVacuum FalseVacuum::at(double reference) const {
  FalseVacuum moved = *this;
  moved.move_to(reference);
  return moved;
}

void FalseVacuum::move_to(double reference) {
  const HistoryOptions& given = *options_;
  reference_ = reference;
  if (adiabat_) {
    offset_ = adiabat_->log_a(-std::log(reference));
    const double w_n = given.eos->enthalpy();
    radiation_ = 0.75 * w_n * reference / given.eos->t_nucleation() * std::exp(-3 * offset_);
    energy_ = w_n * std::exp(adiabat_->log_energy(offset_));
  } else {
    const std::optional<double> g = given.g_sector ? given.g_sector : given.g_star;
    radiation_ = radiation_density(reference, g ? *g : degrees_of_freedom(reference).g_star);
    energy_ = radiation_ + vacuum_energy(reference);
  }
  if (given.background == BackgroundKind::radiation) energy_ = radiation_;
}

double FalseVacuum::vacuum_energy(double temperature) const {
  if (options_->alpha) return *options_->alpha * radiation_;
  return std::max(options_->action->vacuum_energy(temperature), 0.0);
}

double FalseVacuum::alpha() const {
  return adiabat_ ? options_->eos->alpha() : vacuum_energy(reference_) / radiation_;
}

double FalseVacuum::temperature(double log_a) const {
  if (!adiabat_) return reference_ * std::exp(-log_a);
  return reference_ *
         std::exp(adiabat_->log_temperature(offset_ + log_a) - adiabat_->log_temperature(offset_));
}

Values FalseVacuum::log_temperatures(const Values& log_a) const {
  const double at_reference = std::log(reference_);
  if (!adiabat_) return each([=](double s) { return at_reference - s; }, log_a);
  const Curve& curve = adiabat_->log_temperature;
  const double constant = at_reference - curve(offset_);
  return each([&](double s) { return constant + curve(offset_ + s); }, log_a);
}

double FalseVacuum::log_a(double temperature) const {
  if (!adiabat_) return std::log(reference_ / temperature);
  return adiabat_->log_a(-std::log(temperature)) - offset_;
}

Values FalseVacuum::comoving_energies(const Values& log_a) const {
  if (options_->background == BackgroundKind::radiation) return filled(1);
  if (adiabat_) {
    const Curve& curve = adiabat_->log_energy;
    const double at_reference = curve(offset_);
    return exp_of(each([&](double s) { return 4 * s + curve(offset_ + s) - at_reference; }, log_a));
  }
  const auto energy = [this](double a) {
    return (radiation_ + a * a * a * a * vacuum_energy(reference_ / a)) / energy_;
  };
  return each(energy, exp_of(log_a));
}

// Eq. (H13).
void FalseVacuum::reheat(double energy, Percolation& found) const {
  const HistoryOptions& given = *options_;
  double& t = found.t_reheat;
  DegreesOfFreedom& g = found.g_reheat;
  if (adiabat_ && !given.g_star && given.sector_fraction == 1) {
    const TabulatedEos& eos = *given.eos;
    const auto excess = [&](double ln_w) {
      return std::log(energy_of(eos, Phase::broken, ln_w) * eos.enthalpy() / energy);
    };
    const double ln_w =
        find_root(excess, {-10, excess(-10)}, {farthest_ln_w, excess(farthest_ln_w)});
    t = temperature_of(eos, Phase::broken, ln_w);
    const double unit = radiation_density(t, 1);
    g = {energy / unit, 0.75 * eos.enthalpy() * std::exp(ln_w) / unit};
    return;
  }
  // The Standard Model's g changes more slowly than T^4, so this iteration converges.
  t = reference_;
  for (int turn = 0; turn < 100; ++turn) {
    g = given.g_star ? DegreesOfFreedom{*given.g_star, *given.g_star} : degrees_of_freedom(t);
    const double factor = std::pow(energy / radiation_density(t, g.g_star), 0.25);
    t *= factor;
    if (std::abs(factor - 1) < 1e-12) break;
  }
}

}  // namespace soundshell::history
