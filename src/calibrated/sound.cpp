#include "calibrated/sound.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <utility>

#include "calibrated/overlap.hpp"
#include "calibrated/tables.hpp"
#include "inputs/checks.hpp"
#include "numerics/gauss.hpp"

namespace soundshell::calibrated {
namespace {

using std::numbers::pi;

Span span_of(const Profile& profile, const free_part::WaveAmplitude& shell, double truncation) {
  constexpr double finest_feature = 1e-6;
  const double z_unit = separation * profile.vw() / profile.xi_front();
  const FluidState wall = profile.at(profile.vw());
  const double thinnest = shell.thinnest() * wall.w / (wall.w + wall.tau);  // over gamma^2
  const double c = std::min(profile.cs_brk(), 0.6);  // slow sound resonates at smaller z
  return {0.3 * c * c * z_unit * std::pow(truncation, 0.25),
          (10 / std::sqrt(truncation) + 300 / (thinnest + finest_feature)) * separation};
}

/// D_0. The waves take over the momentum and the energy of the shells, and carry them through a
/// fluid whose mean enthalpy has risen to (1 + c^2) e_N.
LogCurve initial_velocity(const Profile& profile, const History& history,
                          const free_part::WaveAmplitude& shell,
                          const free_part::LifetimeAverage& average, Span span,
                          const Steps& steps) {
  const double c = profile.cs_brk();
  const double z_unit = separation * profile.vw() / profile.xi_front();
  const LogGrid y = LogGrid::covering(span.low / z_unit, span.high / z_unit, 2 * average.step());
  const LogGrid z{y.origin + std::log(z_unit), y.step, y.count};
  const auto first = static_cast<int>(std::lround(y.origin / average.step()));
  const free_part::Column power = average.power(shell, {first, first + 2 * y.count});
  const WeakSound weak = weak_sound(profile.vw() / c, history, average, steps, z);

  const double enthalpy = (1 + c * c) / profile.adiabatic_index();
  const double scale = profile.mean_square_velocity() / (2 * pi * pi * enthalpy * enthalpy);
  std::vector<double> velocity = y.points();
  for (std::size_t j = 0; j < velocity.size(); ++j) {
    velocity[j] = scale * std::pow(velocity[j], 3) * power[2 * j] * weak.overlap[j];
  }
  // The flow has a square-root edge behind the wall of a hybrid, which is slow to be left behind.
  return {z, velocity, {5, 2}, {-1, profile.mode() == Mode::hybrid ? 0.5 : 1}};
}

/// One node of the integral over d, at every z.
struct Pair {
  std::vector<double> p, q, initial_p, initial_q, weight;
};

SOUNDSHELL_VECTORISED void add_pair(const Pair& pair, double wear, double* sums, int count) {
  const double* p = pair.p.data();
  const double* q = pair.q.data();
  const double* initial_p = pair.initial_p.data();
  const double* initial_q = pair.initial_q.data();
  const double* weight = pair.weight.data();
#pragma omp simd
  for (int i = 0; i < count; ++i) {
    sums[i] += weight[i] * worn(initial_p[i], p[i], wear) * worn(initial_q[i], q[i], wear);
  }
}

Matrix resonance_table(const LogCurve& velocity, std::span<const double> wear, double c, LogGrid z,
                       const Steps& steps) {
  Matrix table(static_cast<int>(wear.size()), z.count);
  const double sum = 1 / c;
  const double least_q = std::max((sum - 1) / 2, 1e-6);
  const double width = std::log(sum / 2 / least_q);
  const GaussRule& rule = gauss_rule(steps.order(0.5 + 0.3 * width));
  for (std::size_t n = 0; n < rule.x.size(); ++n) {
    const double q = least_q * std::exp(width * rule.x[n]);
    const double p = sum - q;
    const double across = (sum * sum - 1) * (1 - (p - q) * (p - q)) / 4;
    const double weight = 4 * q * width * rule.w[n] * std::pow(across / (p * p * q * q), 2);
    const LogGrid at_p{z.origin + std::log(p), z.step, z.count};
    const LogGrid at_q{z.origin + std::log(q), z.step, z.count};
    Pair pair{at_p.points(), at_q.points(), velocity.sample(at_p), velocity.sample(at_q),
              z.points()};
    for (double& entry : pair.weight) entry = 3 * pi / (16 * c) * weight / entry;
    for (int j = 0; j < table.rows(); ++j) add_pair(pair, wear[j], table[j], z.count);
  }
  return table;
}

SOUNDSHELL_VECTORISED void apply_onset(const double* z, double scale, double* row, int count) {
#pragma omp simd
  for (int i = 0; i < count; ++i) {
    const double share = ramp(z[i] * scale);
    row[i] *= share * share;
  }
}

/// D^2/p^3 at a wear, into `terms`. Returns their sum.
SOUNDSHELL_VECTORISED double stress_terms(const double* initial, const double* p, double wear,
                                          double* terms, int count) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (int i = 0; i < count; ++i) {
    const double now = worn(initial[i], p[i], wear);
    terms[i] = now * now / (p[i] * p[i] * p[i]);
    sum += terms[i];
  }
  return sum;
}

/// Q(z), from the terms of Q(0) on the same grid.
LogCurve stress_curve(LogGrid z, std::span<const double> terms) {
  std::vector<double> cut = LogGrid{-z.step * (z.count - 1), z.step, 2 * z.count - 1}.points();
  for (double& ratio : cut) {
    const double share = 1 / (1 + ratio * ratio);
    ratio = z.step * share * share * std::sqrt(share);
  }
  std::vector<double> stress(z.count);
  for (int i = 0; i < z.count; ++i) {
    for (int j = 0; j < z.count; ++j) stress[j] += terms[i] * cut[z.count - 1 - i + j];
  }
  return {z, stress, {0, 2}, {-5, 1}};
}

Sound::Tables tabulate(const Profile& profile, const History& history, double rtol,
                       const Constants& constants) {
  const Steps steps(rtol, history);
  const double step = steps.spacing.step;
  const free_part::WaveAmplitude shell(profile, free_part::Inherited::momentum);
  const Span span = span_of(profile, shell, steps.spacing.truncation);
  const free_part::LifetimeAverage average(history, steps.spacing);
  LogCurve velocity = initial_velocity(profile, history, shell, average, span, steps);

  // Late in the decay, the energy lies a little below the lowest wavenumber of the tables.
  const LogGrid p = LogGrid::covering(span.low / 20, span.high, step);
  const std::vector<double> points = p.points();
  const std::vector<double> initial = velocity.sample(p);
  Decay decay = solve_decay(p, initial, span, profile, average.moment(4) / 24, constants, steps);

  const LogGrid times =
      LogGrid::covering(decay.first_time, decay.last_time, steps.transform->step());
  const std::vector<double> t = times.points();
  std::vector<double> wear(t.size() + 1);  // the last is for t = 0
  for (int j = 0; j < times.count; ++j) wear[j] = decay.wear_at(t[j]);

  const double length = separation * profile.vw();
  const LogGrid z = LogGrid::covering(span.low, span.high, step);
  const std::vector<double> wavenumbers = z.points();
  Matrix resonance = resonance_table(velocity, wear, profile.cs_brk(), z, steps);
  LogCurve undecayed(z, resonance.row(times.count), {9, 2}, {-3, 1});
  for (int j = 0; j < times.count; ++j) {
    apply_onset(wavenumbers.data(), t[j] / (length * constants.onset_phase), resonance[j], z.count);
  }

  std::vector<double> terms(p.count);
  const double first = stress_terms(initial.data(), points.data(), 0, terms.data(), p.count);
  LogCurve stress = stress_curve(p, terms);
  std::vector<double> fading(times.count);
  double fading_time = 0;
  for (int j = 0; j < times.count; ++j) {
    fading[j] = std::sqrt(
        stress_terms(initial.data(), points.data(), wear[j], terms.data(), p.count) / first);
    if (fading[j] > 0.3) fading_time = t[j];
  }
  return {.constants = constants,
          .steps = steps,
          .length = length,
          .sound_speed = profile.cs_brk(),
          .velocity = std::move(velocity),
          .decay = std::move(decay),
          .z = z,
          .times = times,
          .resonance = std::move(resonance),
          .undecayed = std::move(undecayed),
          .stress = std::move(stress),
          .fading = LogCurve(times, fading, {0, 1}, {-7.0 / 12, 1.0 / 3}),
          .fading_time = fading_time};
}

}  // namespace

Sound::Sound(const Profile& profile, const History& history, double rtol,
             const Constants& constants) {
  require_rtol(rtol);
  tables_ = std::make_shared<const Tables>(tabulate(profile, history, rtol, constants));
}

double Sound::velocity(double z) const {
  require_positive("z", z);
  return std::max(tables_->velocity(z), std::numeric_limits<double>::min());
}

double Sound::velocity(double z, double time) const {
  return worn(velocity(z), z, tables_->decay.wear_at(time));
}

double Sound::rms_velocity() const {
  return std::sqrt(tables_->decay.mean_square);
}

}  // namespace soundshell::calibrated
