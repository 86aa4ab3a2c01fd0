#include "calibrated/waves.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <limits>
#include <numbers>
#include <utility>

#include "calibrated/resonance.hpp"
#include "numerics/sampling.hpp"

namespace soundshell::calibrated {
namespace {

/// The width in ln t of a Gauss panel. The onset changes over about this much.
constexpr double panel_width = 0.8;
/// The error of the sums and of the tails that they neglect, in units of the truncation. It was set
/// to cover the errors against converged runs. An abrupt history has narrower peaks.
constexpr double exponential_bias = 30;
constexpr double other_bias = 50;
/// The error of D_0 counts twice in the spectrum, and a third time as a margin.
constexpr double velocity_error_factor = 3;
/// The resonant part is extrapolated to z^-3 with a correction in 1/z. The true correction can be
/// as slow as z^(-1/2), for a hybrid, or as fast as a Gaussian, for a very short lifetime.
constexpr PowerLaw resonant_asymptote{.power = -3, .rate = 1, .uncertain = true};
/// theta_b of Eq. (C22). The waves from the start and the stop of the source interfere, until the
/// average over directions washes that out at about this phase.
constexpr double beat_phase = 5;

/// The times that limit the life of the source.
struct SourceLife {
  const Background& background;
  double hubble_time;
  double stop;  ///< is infinite without a given lifetime

  SourceLife(const DecayingSound& sound, double r_star, std::optional<double> lifetime)
      : background(sound.background),
        hubble_time(sound.separation / r_star),
        stop(lifetime ? *lifetime * hubble_time : HUGE_VAL) {}

  bool stopped() const { return std::isfinite(stop); }
  /// The weight 1/a of the source. The power laws at small z assume that a finally grows as t.
  AlignedVector weights(std::span<const double> t) const {
    AlignedVector values(t.size());
    background.source_weights(t, values, 1 / hubble_time);
    return values;
  }
};

// ---- The resonant part ----

/// The time by which the resonance has set in at a z.
double onset_time(const DecayingSound& sound, double log_z) {
  return sound.constants.onset_phase * sound.separation / std::exp(log_z);
}

/// The trapezoidal rule in ln s for Eq. (C18), where 1/t = 1/s + 1/t_L. So s is the time itself
/// unless the source is stopped, and it always runs to infinity. The integrand rises as s^5 before
/// the shortest time scale, and falls at least as 1/s after the longest.
EmissionTimes emission_times(const DecayingSound& sound, const SourceLife& life, const LogGrid& z) {
  using std::numbers::pi;
  const double truncation = sound.resolution.truncation;
  // The onset is bounded within pi/4 of the real axis of ln s, so the error is e^(-pi^2/(2 step)).
  const double step = pi * pi / 2 / (1 - std::log(truncation));
  const double shortest =
      std::min({life.stop, life.hubble_time, onset_time(sound, z.log_at(z.size()))});
  const double longest = std::min(life.stop, life.hubble_time + onset_time(sound, z.log_at(0)));
  const AlignedVector s =
      LogGrid::covering(0.3 * std::pow(truncation, 0.2) * shortest, longest / truncation, step)
          .points();
  AlignedVector t = s;
  for (double& time : t) time /= 1 + time / life.stop;

  EmissionTimes times{life.weights(t), sound.decay.damping_at(t), t};
  const double phase_per_z = 1 / onset_time(sound, 0);
  for (std::size_t j = 0; j < t.size(); ++j) {
    times.weight[j] *= times.weight[j] * t[j] * (t[j] / s[j]) * (step / sound.separation);
    times.phase_per_z[j] *= phase_per_z;
  }
  times.weight.back() /= -std::expm1(-step);  // the geometric series past the grid
  return times;
}

/// At small z the tail hides the resonant part. Without the tail, the resonant part is followed
/// down to where it has no time to set in.
LogCurve resonant_part(const DecayingSound& sound, const SourceLife& life, Kernel kernel) {
  const Resolution& resolution = sound.resolution;
  TabulatedRange range = sound.initial.range;
  PowerLaw small_z{.power = 9, .rate = 1, .uncertain = true};
  if (kernel == Kernel::resonant) {
    // Without a stop the power law is z^10, with a correction in z ln z that needs a longer grid.
    const double margin = life.stopped() ? std::sqrt(resolution.truncation) / life.stop
                                         : 10 * resolution.truncation / life.hubble_time;
    range.low = std::min(range.low, onset_time(sound, 0) * margin);
    small_z = life.stopped() ? PowerLaw{13, 2} : PowerLaw{10, 1, true};
  }
  const LogGrid z = LogGrid::covering(range.low, range.high, resolution.step);
  return {z,
          resonant_emission(sound.initial.curve, sound.sound_speed, z,
                            emission_times(sound, life, z), resolution),
          small_z, resonant_asymptote};
}

// ---- The tail ----

SOUNDSHELL_VECTORISED void add_wave(const double* k, double t, double size, double* re, double* im,
                                    int count) {
#pragma omp simd
  for (int i = 0; i < count; ++i) {
    const Phasor phase = vector_phasor(k[i] * t);
    re[i] += size * phase.re;
    im[i] += size * phase.im;
  }
}

SOUNDSHELL_VECTORISED void build_up(const double* t, double saturation, const double* weight,
                                    double* amplitude, std::size_t count) {
#pragma omp simd
  for (std::size_t i = 0; i < count; ++i) {
    const double late = t[i] * (1 / saturation);
    amplitude[i] *= weight[i] * onset(t[i] / std::sqrt(1 + late * late));
  }
}

/// S_1 f_Q/a of Eq. (C19) at rising times. The argument of S_1 levels off at `saturation`.
AlignedVector stress_amplitude(const DecayingSound& sound, const SourceLife& life,
                               const AlignedVector& t, double saturation = HUGE_VAL) {
  AlignedVector amplitude = sound.decay.fading_at(t);
  build_up(t.data(), saturation, life.weights(t).data(), amplitude.data(), t.size());
  return amplitude;
}

/// Eq. (C22): turns the time integral of an endless source into that of one that is stopped.
void stop_source(const DecayingSound& sound, const SourceLife& life, const LogGrid& grid,
                 AlignedVector& kernel) {
  const double truncation = sound.resolution.truncation;
  const AlignedVector k = grid.points();
  const double last_beat = beat_phase * std::pow(-std::log(truncation), 0.25) / life.stop;
  const auto count = static_cast<int>(std::ranges::upper_bound(k, last_beat) - k.begin());
  AlignedVector re(k.size());
  AlignedVector im(k.size());

  // Gauss panels in ln t, which end at the stop. The last time is the stop itself.
  const GaussRule& rule = sound.resolution.gauss(0.6);
  const double start = std::min(life.stop, 1.0) * std::cbrt(truncation) / 3;
  AlignedVector t;
  for (int panel = floor_index(std::log(start / life.stop) / panel_width); panel < 0; ++panel) {
    for (const double x : rule.x) t.push_back(life.stop * std::exp((panel + x) * panel_width));
  }
  t.push_back(life.stop);
  const AlignedVector amplitude = stress_amplitude(sound, life, t);
  for (std::size_t i = 0; i + 1 < t.size(); ++i) {
    const double dt = t[i] * panel_width * rule.w[i % rule.w.size()];
    add_wave(k.data(), t[i], dt * amplitude[i], re.data(), im.data(), count);
  }
  const double last = amplitude.back();
  for (std::size_t j = 0; j < k.size(); ++j) {
    const double incoherent = -std::expm1(-std::pow(k[j] * life.stop / beat_phase, 4));
    kernel[j] = (1 - incoherent) * (re[j] * re[j] + im[j] * im[j]) +
                incoherent * (kernel[j] + std::pow(last / k[j], 2));
  }
}

/// Eq. (C19) over z^3 Q. The grids in k' and t reach past every time scale of the source, by
/// factors that were set against converged runs.
LogCurve tail_part(const DecayingSound& sound, const SourceLife& life) {
  const TimeTransform& transform = sound.resolution.transform();
  const double truncation = sound.resolution.truncation;
  // At late times the source falls as t^-(1 + fading_power), so its transform approaches its limit
  // as k^fading_power.
  const double longest = 1 + life.hubble_time + sound.decay.fading_time;
  const double shortest = std::min({1.0, life.hubble_time, life.stop});
  const double lowest = life.stopped() ? 0.1 * std::sqrt(truncation) / life.stop
                                       : 0.3 * std::pow(truncation, 0.5 / fading_power) / longest;
  const double highest = 30 / shortest;
  LogGrid k = LogGrid::covering(lowest, highest, transform.step() / 2);
  const LogGrid times =
      LogGrid::covering(0.01 * shortest * std::cbrt(truncation), 300 / lowest, transform.step());

  // A source that is stopped while it builds up never reaches its full amplitude.
  const AlignedVector amplitude = stress_amplitude(sound, life, times.points(), 2 * life.stop);
  AlignedVector kernel(k.size());
  std::ranges::transform(transform(times, amplitude, k), kernel.begin(),
                         [](std::complex<double> value) { return std::norm(value); });
  if (life.stopped()) {
    // The interference needs a finer grid.
    const LogCurve endless(k, kernel, {0, 1}, {-6, 2});
    k = LogGrid::covering(lowest, highest, sound.resolution.step / 2);
    kernel = endless.sample(k);
    stop_source(sound, life, k, kernel);
  }
  const double scale =
      2.0 / 5 * sound.constants.tail_weight / (sound.separation * sound.separation);
  for (double& value : kernel) value *= scale;

  const auto by_direction = [&](double mu) {  // Eq. (C21)
    return 15.0 / 16 * std::pow((1 - mu * mu) / (1 + sound.sound_speed * mu), 2);
  };
  const double z_per_k = sound.separation * std::sqrt(integrate(by_direction, -1, 1, 16));
  return {k.scaled(std::log(z_per_k)),
          kernel,
          {0, life.stopped() ? 2 : fading_power},
          {life.stopped() ? -2.0 : -6.0, 2}};
}

}  // namespace

GravitationalWaves::GravitationalWaves(std::shared_ptr<const DecayingSound> sound, double r_star,
                                       std::optional<double> lifetime, Kernel kernel,
                                       double fluid_share)
    : WaveSpectrum({lifetime.value_or(sound->decay.half_life * r_star / sound->separation),
                    std::sqrt(sound->decay.mean_square), false}),
      sound_(std::move(sound)),
      log_scale_(
          2 * (std::log(r_star * (1 + std::pow(sound_->sound_speed, 2))) + std::log(fluid_share))),
      resonant_(resonant_part(*sound_, {*sound_, r_star, lifetime}, kernel)) {
  if (kernel == Kernel::full) tail_ = tail_part(*sound_, {*sound_, r_star, lifetime});
}

// Eq. (C23).
void GravitationalWaves::read(std::span<const double> z, FreePoint* points) const {
  const double bias = sound_->resolution.exponential ? exponential_bias : other_bias;
  const double log_largest_p = std::log((1 / sound_->sound_speed + 1) / 2);
  in_log_batches(z, [&](std::size_t first, std::size_t count, const Batch& log_z) {
    Batch resonant = resonant_.logs_at(log_z);
    for (double& value : resonant) value += log_scale_;
    resonant = exps_of(resonant);
    const Batch resonant_error = resonant_.errors_at(log_z);
    Batch tail{};
    Batch tail_error{};
    if (tail_) {
      const Batch stress = sound_->stress.logs_at(log_z);
      tail = tail_->logs_at(log_z);
      for (int i = 0; i < lanes; ++i) tail[i] += log_scale_ + 3 * log_z[i] + stress[i];
      tail = exps_of(tail);
      tail_error = tail_->errors_at(log_z);
    }
    for (std::size_t i = 0; i < count; ++i) {
      constexpr double smallest = std::numeric_limits<double>::min();
      const double omega = resonant[i] + tail[i];
      const double error = resonant[i] * resonant_error[i] + tail[i] * tail_error[i];
      const double shared =
          bias * sound_->resolution.truncation +
          velocity_error_factor * sound_->initial.error_at(log_z[i] + log_largest_p);
      points[first + i] =
          omega > smallest ? FreePoint{omega, shared + error / omega} : FreePoint{smallest, 1};
    }
  });
}

}  // namespace soundshell::calibrated
