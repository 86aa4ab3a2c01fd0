#include "hydro/wave.hpp"

#include <algorithm>
#include <boost/numeric/odeint/stepper/runge_kutta_fehlberg78.hpp>
#include <cmath>

#include "hydro/constant_speeds.hpp"
#include "numerics/gauss.hpp"
#include "numerics/roots.hpp"
#include "numerics/vector_math.hpp"
#include "soundshell/errors.hpp"

namespace soundshell::hydro {
namespace {

// Steps are measured in s.
constexpr double first_step = 0.05;
constexpr double longest_step = 1.5;
constexpr double min_scale = 1e-4;  // of errors in xi; below it rounding would limit the steps
constexpr int max_attempts = 20000;
constexpr std::size_t stencil = Wave::Step::terms / 2;
constexpr int moment_order = 4;

using State = std::array<double, 2>;  // gap and ln_w
using Polynomial = std::array<double, Wave::Step::terms>;

/// 1 - xi v and mu, computed without cancellation as xi and v approach 1.
struct Kinematics {
  Kinematics(double s, double gap) : xi(1 - gap) {
    const double v_ratio = std::exp(s);
    const double one_minus_v = 1 / (1 + v_ratio);
    v = v_ratio * one_minus_v;
    one_minus_xi_v = gap + one_minus_v * xi;
    mu = (one_minus_v - gap) / one_minus_xi_v;
  }
  double xi;
  double v;
  double one_minus_xi_v;
  double mu;
};

/// xi mu minus its value at a shock. It is negative until a compression wave reaches its shock.
double shock_condition(const EquationOfState& eos, const WavePoint& point) {
  const Kinematics k(point.s, point.gap);
  return k.xi * k.mu - shock_speed_product(eos, point.ln_w);
}

/// Integrates the equations with the Runge-Kutta-Fehlberg 7(8) method and an adaptive step.
class Stepper {
 public:
  Stepper(const EquationOfState& eos, Phase phase, const WavePoint& start, double tolerance)
      : eos_(eos), phase_(phase), tolerance_(tolerance) {
    const Kinematics k(start.s, start.gap);
    v_wall_ = k.v;
    if (has_constant_speeds(eos)) constant_inverse_cs2_ = 1 / eos.cs2(phase, 0);
    width_ = k.v + std::abs(k.xi - std::sqrt(eos.cs2(phase, start.ln_w)));
  }

  void operator()(const State& y, State& slope, double s) const {
    const double inverse_cs2 =
        constant_inverse_cs2_ > 0 ? constant_inverse_cs2_ : 1 / eos_.cs2(phase_, y[1]);
    // The equations of wave.hpp in terms of v/(1 - v). In this form, only one multiplication has to
    // wait for the division that depends on the state.
    const double v_ratio = std::exp(s);
    const double factor = 1 / (1 + 2 * v_ratio);  // (1 - v)/(1 + v)
    const double xi = 1 - y[0];
    const double top = xi - y[0] * v_ratio;    // mu is top/bottom
    const double bottom = 1 + y[0] * v_ratio;  // (1 - xi v)/(1 - v)
    const double inverse = 1 / bottom;
    slope[0] = (bottom * bottom - top * top * inverse_cs2) * (0.5 * factor * xi) * inverse;
    slope[1] = top * ((1 + inverse_cs2) * v_ratio * factor) * inverse;
  }

  Trajectory::Knot knot(const WavePoint& point) const {
    State slope;
    (*this)({point.gap, point.ln_w}, slope, point.s);
    return {point, slope[0], slope[1]};
  }

  Trajectory::Knot after(const Trajectory::Knot& from) {
    const auto [s, gap, ln_w] = from.point;
    const Kinematics k(s, gap);
    const double gap_scale =
        std::min(k.one_minus_xi_v, std::max(min_scale, std::min(k.xi, width_)));
    while (++attempts_ < max_attempts) {
      State y;
      State error;
      const double step = -length_;
      method_.do_step(std::cref(*this), State{gap, ln_w}, State{from.gap_slope, from.ln_w_slope}, s,
                      y, step, error);
      const double gap_error =
          std::abs(error[0]) + length_ * k.one_minus_xi_v * roughness(ln_w, y[1]);
      const double error_ratio = gap_error * (1 / (gap_scale * tolerance_)) +
                                 std::abs(error[1]) * (1 / (v_wall_ * tolerance_));
      const double change = 0.85 / std::sqrt(std::sqrt(std::sqrt(error_ratio)));
      length_ = std::min(longest_step, length_ * std::min(2.0, std::max(0.2, change)));
      if (error_ratio <= 1) return knot({s + step, y[0], y[1]});
    }
    throw ConvergenceError("the integration of the fluid profile did not converge");
  }

 private:
  /// Fehlberg's error estimate compares slopes at the two ends of a step, and so misses a feature
  /// of the sound speed between them. The eighth difference of c^2 across the step detects such
  /// features. Its weight allows an error of up to 100 times the tolerance from them, so that noise
  /// in a table does not force the step to zero.
  double roughness(double from, double to) const {
    constexpr std::array<double, 9> eighth_difference{1, -8, 28, -56, 70, -56, 28, -8, 1};
    constexpr double weight = 1e-4;
    const double first = eos_.cs2(phase_, from);
    if (eos_.cs2(phase_, to) == first) return 0;
    double sum = 0;
    for (std::size_t i = 1; i < eighth_difference.size(); ++i) {
      const double ln_w = from + (to - from) * static_cast<double>(i) / 8;
      sum += eighth_difference[i] * (eos_.cs2(phase_, ln_w) - first);
    }
    return weight * std::abs(sum) / first;
  }

  const EquationOfState& eos_;
  Phase phase_;
  double tolerance_;                 // of one step
  double constant_inverse_cs2_ = 0;  // 0 if the sound speed varies
  double v_wall_;
  double width_;  // an estimate of the wave's width in xi
  double length_ = first_step;
  int attempts_ = 0;
  boost::numeric::odeint::runge_kutta_fehlberg78<State> method_;
};

SOUNDSHELL_INLINE double value(const Polynomial& c, double t) {
  const double t2 = t * t;
  return (c[0] + c[1] * t) + t2 * (c[2] + c[3] * t) +
         t2 * t2 * ((c[4] + c[5] * t) + t2 * (c[6] + c[7] * t));
}

SOUNDSHELL_INLINE double slope(const Polynomial& c, double t) {
  const double t2 = t * t;
  return (c[1] + 2 * c[2] * t) + t2 * (3 * c[3] + 4 * c[4] * t) +
         t2 * t2 * ((5 * c[5] + 6 * c[6] * t) + t2 * 7 * c[7]);
}

/// Hermite interpolation over the step that starts at knot `index`, by divided differences.
Wave::Step interpolate(const std::vector<Trajectory::Knot>& knots, std::size_t index) {
  constexpr std::size_t n = Wave::Step::terms;
  const std::size_t first = std::min(std::max<std::size_t>(index, 1) - 1, knots.size() - stencil);
  const WavePoint& origin = knots[index].point;
  const double length = knots[index + 1].point.s - origin.s;
  Polynomial t;
  Polynomial gap;
  Polynomial ln_w;
#pragma GCC unroll 8
  for (std::size_t i = 0; i < n; ++i) {
    const WavePoint& point = knots[first + i / 2].point;
    t[i] = (point.s - origin.s) / length;
    gap[i] = point.gap - origin.gap;
    ln_w[i] = point.ln_w - origin.ln_w;
  }
#pragma GCC unroll 8
  for (std::size_t order = 1; order < n; ++order) {
#pragma GCC unroll 8
    for (std::size_t i = n - 1; i >= order; --i) {
      if (order == 1 && i % 2 == 1) {
        gap[i] = knots[first + i / 2].gap_slope * length;
        ln_w[i] = knots[first + i / 2].ln_w_slope * length;
      } else {
        const double inverse = 1 / (t[i] - t[i - order]);
        gap[i] = (gap[i] - gap[i - 1]) * inverse;
        ln_w[i] = (ln_w[i] - ln_w[i - 1]) * inverse;
      }
    }
  }
#pragma GCC unroll 8
  for (std::size_t done = 1; done < n; ++done) {  // from Newton's form to powers of t
    const std::size_t i = n - 1 - done;
#pragma GCC unroll 8
    for (std::size_t j = i; j + 1 < n; ++j) {
      gap[j] -= t[i] * gap[j + 1];
      ln_w[j] -= t[i] * ln_w[j + 1];
    }
  }
  gap[0] = origin.gap;
  ln_w[0] = origin.ln_w;
  return {origin.s, length, gap, ln_w, 1, knots[index + 1].point.gap, 0};
}

WavePoint locate_shock(const EquationOfState& eos, const Trajectory& trajectory) {
  const Wave::Step step = interpolate(trajectory.knots, trajectory.last);
  const auto point = [&](double t) {
    return WavePoint{step.s + t * step.length, value(step.gap, t), value(step.ln_w, t)};
  };
  const auto condition = [&](double t) { return shock_condition(eos, point(t)); };
  const Sample start{0, condition(0)};
  const Sample end{1, condition(1)};
  if (start.f >= 0) return point(0);
  return point(end.f <= 0 ? 1 : find_root(condition, start, end));
}

/// std::clamp in a form that vectorises. It turns NaN into `low`.
SOUNDSHELL_INLINE double limited(double x, double low, double high) {
  const double above = x > low ? x : low;
  return above < high ? above : high;
}

/// The positions t within their steps at which a wave has N given gaps, by Newton's method. The gap
/// must be monotonic along each step.
template <std::size_t N>
SOUNDSHELL_INLINE std::array<double, N> positions_of(
    const std::array<double, N>& gaps, const std::array<const Wave::Step*, N>& steps) {
  constexpr int max_iterations = 30;
  constexpr double close = 1e-6;  // the next correction would be about its square
  // The steps are copied into one array for each field, so that the loops over them vectorise.
  std::array<std::array<double, N>, Wave::Step::terms> c;
  std::array<double, N> t_end;
  std::array<double, N> span;
  for (std::size_t i = 0; i < N; ++i) {
    for (std::size_t k = 0; k < c.size(); ++k) c[k][i] = steps[i]->gap[k];
    t_end[i] = steps[i]->t_end;
    span[i] = steps[i]->gap_end - steps[i]->gap[0];
  }
  // Start from the parabola that has the step's initial slope. Unlike a straight line, it is a good
  // guess at a sonic point too, where that slope vanishes.
  std::array<double, N> t;
#pragma omp simd
  for (std::size_t i = 0; i < N; ++i) {
    const double fraction = limited((gaps[i] - c[0][i]) / span[i], 0, 1);
    const double b = limited(c[1][i] * t_end[i] / span[i], 0, 2);
    const double root = std::sqrt(std::abs(b * b + 4 * (1 - b) * fraction));
    t[i] = fraction > 0 ? t_end[i] * 2 * fraction / (b + root) : 0;
  }
  const auto newton_step = [&](std::size_t i, double before) __attribute__((always_inline)) {
    const Polynomial gap{c[0][i], c[1][i], c[2][i], c[3][i], c[4][i], c[5][i], c[6][i], c[7][i]};
    const double correction = (value(gap, before) - gaps[i]) / slope(gap, before);
    const double next = limited(before - correction, before / 2, t_end[i]);
    return before > 0 && std::abs(correction) < HUGE_VAL ? next : before;
  };
  double moved = 1;
  for (int iteration = 0; iteration < max_iterations && moved > close; ++iteration) {
    const std::array<double, N> before = t;
#pragma omp simd
    for (std::size_t i = 0; i < N; ++i) t[i] = newton_step(i, before[i]);
    moved = 0;
    for (std::size_t i = 0; i < N; ++i) moved = std::max(moved, std::abs(t[i] - before[i]));
  }
  return t;
}

using Batch = std::array<double, Wave::max_batch>;

SOUNDSHELL_VECTORISED Batch
batch_positions(const Batch& gaps, const std::array<const Wave::Step*, Wave::max_batch>& steps) {
  return positions_of(gaps, steps);
}

SOUNDSHELL_INLINE double stress_of(double v_ratio, double w) {
  return w * v_ratio * v_ratio / (1 + 2 * v_ratio);
}

/// The fields of FluidState that do not need the equation of state.
struct FluidBatch {
  Batch v;
  Batch w;
  Batch rise;  // w - 1
  Batch tau;
};

SOUNDSHELL_VECTORISED void fill_fluids(const Batch& s, const Batch& ln_w, FluidBatch& fluids) {
#pragma omp simd
  for (std::size_t i = 0; i < s.size(); ++i) {
    const double v_ratio = vector_exp(s[i]);
    fluids.v[i] = v_ratio / (1 + v_ratio);
    fluids.w[i] = vector_exp(ln_w[i]);
    fluids.rise[i] = vector_expm1(ln_w[i]);
    fluids.tau[i] = stress_of(v_ratio, fluids.w[i]);
  }
}

/// `fluid_state` at many points, which is quicker than one at a time.
std::array<FluidState, Wave::max_batch> fluid_states(const EquationOfState& eos, Phase phase,
                                                     const Batch& s, const Batch& ln_w) {
  FluidBatch batch;
  fill_fluids(s, ln_w, batch);
  const auto* simple = dynamic_cast<const ConstantSpeeds*>(&eos);
  std::array<FluidState, Wave::max_batch> fluids;
  for (std::size_t i = 0; i < fluids.size(); ++i) {
    const double pressure = simple != nullptr ? simple->pressure_of_rise(phase, batch.rise[i])
                                              : eos.pressure(phase, ln_w[i]);
    fluids[i] = {batch.v[i], batch.w[i], batch.tau[i], batch.rise[i] - pressure + batch.tau[i]};
  }
  return fluids;
}

}  // namespace

Trajectory integrate_wave(const EquationOfState& eos, Phase phase, double vw, const WallSide& start,
                          double tolerance) {
  const bool ahead = phase == Phase::symmetric;
  const WavePoint wall{std::log(start.v_ratio), 1 - vw, start.ln_w};
  // Without a shock, the integration stops where v is negligible. The factor vw^2 allows for v
  // falling as 1/xi^2 ahead of a slow wall.
  const double s_negligible = std::min(wall.s, 0.0) + std::log(tolerance * vw * vw);
  Stepper stepper(eos, phase, wall, tolerance);
  Trajectory trajectory{phase, {}, 0, wall, false};
  trajectory.knots.reserve(128);
  trajectory.knots.push_back(stepper.knot(wall));
  trajectory.ends_in_shock = ahead && shock_condition(eos, wall) >= 0;
  while (!trajectory.ends_in_shock && trajectory.end.s > s_negligible) {
    trajectory.last = trajectory.knots.size() - 1;
    trajectory.knots.push_back(stepper.after(trajectory.knots.back()));
    trajectory.end = trajectory.knots.back().point;
    trajectory.ends_in_shock = ahead && shock_condition(eos, trajectory.end) >= 0;
  }
  while (trajectory.knots.size() < stencil)
    trajectory.knots.push_back(stepper.after(trajectory.knots.back()));
  if (trajectory.ends_in_shock) trajectory.end = locate_shock(eos, trajectory);
  return trajectory;
}

double shock_speed_product(const EquationOfState& eos, double ln_w) {
  constexpr double weak = 1e-4;  // for weaker shocks use the limit, dp/de
  if (std::abs(ln_w) < weak) return eos.cs2(Phase::symmetric, ln_w / 2);
  const double pressure = eos.pressure(Phase::symmetric, ln_w);
  return pressure / (std::expm1(ln_w) - pressure);
}

double shock_compression(double gap, double v_ratio) {
  // w gamma^2 v is continuous in the shock's frame, where the fluid enters at xi and leaves at mu.
  const double xi = 1 - gap;
  return -std::log1p(-v_ratio * (gap * gap * (1 + v_ratio) + 2 * xi) / (xi * (1 + 2 * v_ratio)));
}

FluidState fluid_state(const EquationOfState& eos, Phase phase, double v_ratio, double ln_w) {
  const double rise = std::expm1(ln_w);
  const double w = ln_w > -1 ? 1 + rise : std::exp(ln_w);
  const double tau = stress_of(v_ratio, w);
  return {v_ratio / (1 + v_ratio), w, tau, rise - eos.pressure(phase, ln_w) + tau};
}

Wave::Wave(const EquationOfState& eos, const Trajectory& trajectory)
    : eos_(&eos), phase_(trajectory.phase) {
  steps_.reserve(trajectory.last + 1);
  for (std::size_t i = 0; i <= trajectory.last; ++i)
    steps_.push_back(interpolate(trajectory.knots, i));
  Step& last = steps_.back();
  last.t_end = (trajectory.end.s - last.s) / last.length;
  last.gap_end = trajectory.end.gap;
  double farthest_gap = steps_.front().gap[0];
  for (Step& step : steps_) {
    if (outward() * (step.gap_end - farthest_gap) > 0) farthest_gap = step.gap_end;
    step.farthest_gap = farthest_gap;
  }
}

double Wave::multivalued_part() const {
  double sum = 0;
  for (const Step& step : steps_) {
    if (step.farthest_gap == step.gap_end) continue;
    const Kinematics k(step.s, step.gap_end);
    sum +=
        k.xi * k.xi * std::abs((step.farthest_gap - step.gap_end) * step.length) * k.v * (1 - k.v);
  }
  return sum;
}

const Wave::Step* Wave::step_at(double gap) const {
  const auto before = [&](const Step& step) { return outward() * (gap - step.farthest_gap) > 0; };
  return &*std::partition_point(steps_.begin(), steps_.end() - 1, before);
}

FluidState Wave::at(double gap) const {
  const Step* step = step_at(gap);
  const double t = positions_of<1>({gap}, {step})[0];
  return fluid_state(*eos_, phase_, std::exp(step->s + t * step->length), value(step->ln_w, t));
}

std::array<FluidState, Wave::max_batch> Wave::at(const Batch& gaps) const {
  std::array<const Step*, max_batch> steps;
  for (std::size_t i = 0; i < max_batch; ++i) steps[i] = step_at(gaps[i]);
  const Batch t = batch_positions(gaps, steps);
  Batch s;
  Batch ln_w;
  for (std::size_t i = 0; i < max_batch; ++i) {
    s[i] = steps[i]->s + t[i] * steps[i]->length;
    ln_w[i] = value(steps[i]->ln_w, t[i]);
  }
  return fluid_states(*eos_, phase_, s, ln_w);
}

void Wave::add_to(Moments& moments) const {
  const GaussRule& rule = gauss_rule(moment_order);
  Moments sums = moments;  // a local copy stays in registers
  for (std::size_t first = 0; first < steps_.size(); first += max_batch / moment_order) {
    Batch s;
    Batch ln_w;
    Batch weight;
    for (std::size_t i = 0; i < max_batch; ++i) {
      // The last batch is filled up with copies of the last step, which have no weight.
      const std::size_t index = first + i / moment_order;
      const Step& step = steps_[std::min(index, steps_.size() - 1)];
      const double t = rule.x[i % moment_order] * step.t_end;
      const double xi = 1 - value(step.gap, t);
      s[i] = step.s + t * step.length;
      ln_w[i] = value(step.ln_w, t);
      weight[i] = index < steps_.size() ? outward() * slope(step.gap, t) * step.t_end *
                                              rule.w[i % moment_order] * xi * xi
                                        : 0;
    }
    const auto fluids = fluid_states(*eos_, phase_, s, ln_w);
    for (std::size_t i = 0; i < max_batch; ++i) sums.add(fluids[i], weight[i]);
  }
  moments = sums;
}

}  // namespace soundshell::hydro
