#include "calibrated/waves.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <limits>
#include <utility>

#include "calibrated/tables.hpp"
#include "inputs/checks.hpp"
#include "numerics/gauss.hpp"
#include "numerics/lagrange.hpp"
#include "numerics/sampling.hpp"
#include "numerics/vector_math.hpp"

namespace soundshell::calibrated {
namespace {

constexpr int stencil = 8;
/// The error of the sums and of the tails that they leave out, in units of the truncation. It is
/// set against converged runs.
constexpr double bias = 30;
/// The waves from the source's start and from its stop beat, until the average over directions
/// washes that out at about this phase. The model fades the beat there.
constexpr double beat_phase = 5;

/// The life of the source.
struct Source {
  double hubble_time;
  double stop;  ///< may be infinite

  Source(const Sound::Tables& tables, double r_star, std::optional<double> lifetime)
      : hubble_time(tables.length / r_star), stop(lifetime ? *lifetime * hubble_time : HUGE_VAL) {}

  bool stopped() const { return std::isfinite(stop); }
  double weight(double t) const { return 1 / (1 + t / hubble_time); }
};

/// Calls add(t, dt) at the nodes of a rule from 0 to `end`, for an integrand that is smooth in ln t
/// and negligible below `start`.
template <class Function>
void over_time(double start, double end, double widest, int order, const Function& add) {
  const GaussRule& rule = gauss_rule(order);
  const double last = std::log(end);
  const int panels = static_cast<int>(std::ceil(std::log(end / start) / widest));
  for (int panel = 0; panel < panels; ++panel) {
    for (int n = 0; n < order; ++n) {
      const double log_t = last - (panel + rule.x[n]) * widest;
      const double t = std::exp(log_t);
      add(t, log_t, t * widest * rule.w[n]);
    }
  }
}

SOUNDSHELL_VECTORISED void add_row(const double* row, double weight, double* sums, int count) {
#pragma omp simd
  for (int i = 0; i < count; ++i) sums[i] += weight * row[i];
}

/// The resonant part on the tables' grid.
std::vector<double> resonant_sums(const Sound::Tables& tables, const Source& source) {
  const LogGrid& times = tables.times;
  const double truncation = tables.steps.spacing.truncation;
  const double last_onset =
      tables.constants.onset_phase * tables.length / std::exp(tables.z.origin);
  const double end = std::min({source.stop, std::exp(times.log_at(times.count - stencil)),
                               (source.hubble_time + last_onset) / truncation});
  const double start = std::min(end, tables.decay.first_time) * std::pow(truncation, 0.2);
  std::vector<double> weights(times.count);
  over_time(start, end, 0.8, tables.steps.order(0.4), [&](double t, double log_t, double dt) {
    const double weight = dt * std::pow(source.weight(t), 2) / tables.length;
    const double position = (log_t - times.origin) / times.step;
    if (position < 0) {
      weights[0] += weight * std::exp(4 * (log_t - times.origin));
      return;
    }
    const int first = std::max(static_cast<int>(position) - (stencil / 2 - 1), 0);
    const auto shares = lagrange_weights<stencil>(position - first);
    for (int i = 0; i < stencil; ++i) weights[first + i] += weight * shares[i];
  });
  std::vector<double> sums(tables.z.count);
  for (int j = 0; j < times.count; ++j) {
    if (weights[j] != 0) add_row(tables.resonance[j], weights[j], sums.data(), tables.z.count);
  }
  return sums;
}

/// Below the tables the tail hides the resonant part. Alone, it is followed on down, where the
/// sound does not decay, until it has no time to set in.
LogCurve resonant_part(const Sound::Tables& tables, const Source& source, Kernel kernel) {
  std::vector<double> sums = resonant_sums(tables, source);
  LogGrid z = tables.z;
  if (kernel == Kernel::full) return {z, sums, {9, 1}, {-3, 1}};

  const double truncation = tables.steps.spacing.truncation;
  const double onset = tables.constants.onset_phase * tables.length;  // times 1/z
  const double longest = source.stopped() ? source.stop : source.hubble_time;
  while (z.origin > std::log(std::sqrt(truncation) * onset / longest)) {
    z = {z.origin - z.step, z.step, z.count + 1};
    const double delay = onset / std::exp(z.origin);
    const double end = std::min(source.stop, (source.hubble_time + delay) / truncation);
    double duration = 0;
    over_time(std::min(end, delay) * std::cbrt(truncation), end, 0.8, tables.steps.order(0.4),
              [&](double t, double /*log_t*/, double dt) {
                duration += dt * std::pow(source.weight(t) * ramp(t / delay), 2);
              });
    sums.insert(sums.begin(),
                std::exp(tables.undecayed.log_at(z.origin)) * duration / tables.length);
  }
  return {z, sums, source.stopped() ? PowerLaw{13, 2} : PowerLaw{10, 1}, {-3, 1}};
}

SOUNDSHELL_VECTORISED void add_wave(const double* k, double t, double size, double* re, double* im,
                                    int count) {
#pragma omp simd
  for (int i = 0; i < count; ++i) {
    const Phasor turn = vector_phasor(k[i] * t);
    re[i] += size * turn.re;
    im[i] += size * turn.im;
  }
}

/// Turns G of an endless source into that of one that is stopped: its own while the phase k t is
/// small, and then that of its start and of its stop apart.
void stop_source(const Sound::Tables& tables, const Source& source, LogGrid grid,
                 std::vector<double>& kernel) {
  const double truncation = tables.steps.spacing.truncation;
  const auto amplitude = [&](double t) { return source.weight(t) * ramp(t) * tables.fading(t); };
  const std::vector<double> k = grid.points();
  const double last_beat = beat_phase * std::pow(-std::log(truncation), 0.25) / source.stop;
  const auto count = static_cast<int>(std::upper_bound(k.begin(), k.end(), last_beat) - k.begin());
  std::vector<double> re(k.size());
  std::vector<double> im(k.size());
  over_time(std::min(source.stop, 1.0) * std::cbrt(truncation) / 3, source.stop, 0.8,
            tables.steps.order(0.6), [&](double t, double /*log_t*/, double dt) {
              add_wave(k.data(), t, dt * amplitude(t), re.data(), im.data(), count);
            });
  const double last = amplitude(source.stop);
  for (std::size_t j = 0; j < k.size(); ++j) {
    const double apart = -std::expm1(-std::pow(k[j] * source.stop / beat_phase, 4));
    kernel[j] = (1 - apart) * (re[j] * re[j] + im[j] * im[j]) +
                apart * (kernel[j] + std::pow(last / k[j], 2));
  }
}

/// The tail over z^3 Q.
LogCurve streaming_part(const Sound::Tables& tables, const Source& source) {
  const TimeTransform& transform = *tables.steps.transform;
  const double truncation = tables.steps.spacing.truncation;
  // Once the sound has decayed and the universe has expanded, the source falls as t^(-19/12).
  constexpr double last_rate = 7.0 / 12;
  const double longest = 1 + source.hubble_time + tables.fading_time;
  const double shortest = std::min({1.0, source.hubble_time, source.stop});
  const double lowest = source.stopped() ? 0.1 * std::sqrt(truncation) / source.stop
                                         : 0.3 * std::pow(truncation, 0.5 / last_rate) / longest;
  LogGrid k = LogGrid::covering(lowest, 30 / shortest, transform.step() / 2);
  const LogGrid times =
      LogGrid::covering(0.01 * shortest * std::cbrt(truncation), 300 / lowest, transform.step());

  std::vector<double> amplitude = tables.fading.sample(times);
  const std::vector<double> t = times.points();
  for (int i = 0; i < times.count; ++i) {
    // A source that is stopped as it builds up has only begun so loudly.
    amplitude[i] *=
        source.weight(t[i]) * ramp(t[i] / std::sqrt(1 + std::pow(t[i] / (2 * source.stop), 2)));
  }
  std::vector<double> kernel;
  for (const std::complex<double>& value : transform(times, amplitude, k)) {
    kernel.push_back(std::norm(value));
  }
  if (source.stopped()) {
    // The beat needs a finer grid.
    const LogCurve endless(k, kernel, {0, 1}, {-6, 2});
    k = LogGrid::covering(lowest, 30 / shortest, tables.steps.spacing.step / 2);
    kernel = endless.sample(k);
    stop_source(tables, source, k, kernel);
  }
  const double scale = 0.4 * tables.constants.tail_weight / (tables.length * tables.length);
  for (double& value : kernel) value *= scale;

  const auto by_direction = [&](double mu) {
    return 15.0 / 16 * std::pow((1 - mu * mu) / (1 + tables.sound_speed * mu), 2);
  };
  const double z_per_k = tables.length * std::sqrt(integrate(by_direction, -1, 1, 16));
  return {{k.origin + std::log(z_per_k), k.step, k.count},
          kernel,
          {0, source.stopped() ? 2 : last_rate},
          {source.stopped() ? -2.0 : -6.0, 2}};
}

}  // namespace

Waves::Waves(Sound sound, double r_star, std::optional<double> lifetime, Kernel kernel)
    : sound_(std::move(sound)),
      lifetime_(
          lifetime.value_or(sound_.tables().decay.half_life * r_star / sound_.tables().length)),
      log_scale_(2 * std::log(r_star * (1 + std::pow(sound_.tables().sound_speed, 2)))),
      resonant_(resonant_part(sound_.tables(), {sound_.tables(), r_star, lifetime}, kernel)) {
  if (kernel == Kernel::full) {
    streaming_ = streaming_part(sound_.tables(), {sound_.tables(), r_star, lifetime});
  }
}

FreePoint Waves::operator()(double z) const {
  require_positive("z", z);
  FreePoint point{};
  read({&z, 1}, &point);
  return point;
}

void Waves::read(std::span<const double> z, FreePoint* points) const {
  const Sound::Tables& tables = sound_.tables();
  in_log_batches(z, [&](std::size_t first, std::size_t count, const Batch& log_z) {
    Batch resonant{};
    Batch tail{};
    for (std::size_t i = 0; i < count; ++i) {
      const double x = log_z[i];
      resonant[i] = log_scale_ + resonant_.log_at(x);
      if (streaming_)
        tail[i] = log_scale_ + 3 * x + tables.stress.log_at(x) + streaming_->log_at(x);
    }
    resonant = exps_of(resonant);
    if (streaming_) tail = exps_of(tail);
    for (std::size_t i = 0; i < count; ++i) {
      constexpr double smallest = std::numeric_limits<double>::min();
      const double omega = resonant[i] + tail[i];
      const double error = resonant[i] * resonant_.error_at(log_z[i]) +
                           (streaming_ ? tail[i] * streaming_->error_at(log_z[i]) : 0);
      points[first + i] =
          omega > smallest
              ? FreePoint{omega, bias * tables.steps.spacing.truncation + error / omega}
              : FreePoint{smallest, 1};
    }
  });
}

}  // namespace soundshell::calibrated
