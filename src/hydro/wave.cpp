#include "hydro/wave.hpp"

#include <algorithm>
#include <boost/numeric/odeint/stepper/runge_kutta_fehlberg78.hpp>
#include <cmath>

#include "hydro/constant_speeds.hpp"
#include "hydro/roots.hpp"
#include "numerics/gauss.hpp"
#include "soundshell/errors.hpp"

namespace soundshell::hydro {
namespace {

constexpr double first_step = 0.05;
constexpr double longest_step = 1.5;
constexpr double min_scale = 1e-4;  // of xi; a finer one would hold the steps to their rounding
constexpr int max_attempts = 20000;
constexpr std::size_t stencil = Wave::Step::terms / 2;
constexpr int moment_order = 4;

using State = std::array<double, 2>;  // gap and ln_w
using Polynomial = std::array<double, Wave::Step::terms>;

/// 1 - xi v and mu, without loss as xi and v approach 1.
struct Kinematics {
  Kinematics(double s, double gap) : xi(1 - gap) {
    const double odds = std::exp(s);
    const double lag = 1 / (1 + odds);
    v = odds * lag;
    doppler = gap + lag * xi;
    mu = (lag - gap) / doppler;
  }
  double xi;
  double v;
  double doppler;
  double mu;
};

/// Negative until a compression wave meets its shock.
double past_shock(const EquationOfState& eos, const WavePoint& point) {
  const Kinematics k(point.s, point.gap);
  return k.xi * k.mu - shock_speed_product(eos, point.ln_w);
}

/// Steps the equations with Fehlberg's rule of order 8.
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
    // The equations in the odds, where they need only two divisions.
    const double odds = std::exp(s);
    const double xi = 1 - y[0];
    const double doppler = 1 + y[0] * odds;  // (1 - xi v)/(1 - v)
    const double mu = (xi - y[0] * odds) / doppler;
    const double factor = 1 / (1 + 2 * odds);  // (1 - v)/(1 + v)
    slope[0] = (1 - mu * mu * inverse_cs2) * (0.5 * factor * xi * doppler);
    slope[1] = mu * ((1 + inverse_cs2) * odds * factor);
  }

  Path::Knot knot(const WavePoint& point) const {
    State slope;
    (*this)({point.gap, point.ln_w}, slope, point.s);
    return {point, slope[0], slope[1]};
  }

  Path::Knot after(const Path::Knot& from) {
    const auto [s, gap, ln_w] = from.point;
    const Kinematics k(s, gap);
    const double gap_scale = std::min(k.doppler, std::max(min_scale, std::min(k.xi, width_)));
    while (++attempts_ < max_attempts) {
      State y;
      State error;
      const double step = -length_;
      rule_.do_step(std::cref(*this), State{gap, ln_w}, State{from.gap_slope, from.ln_w_slope}, s,
                    y, step, error);
      const double gap_error = std::abs(error[0]) + length_ * k.doppler * roughness(ln_w, y[1]);
      const double excess = (gap_error / gap_scale + std::abs(error[1]) / v_wall_) / tolerance_;
      const double change = 0.85 / std::sqrt(std::sqrt(std::sqrt(excess)));
      length_ = std::min(longest_step, length_ * std::min(2.0, std::max(0.2, change)));
      if (excess <= 1) return knot({s + step, y[0], y[1]});
    }
    throw ConvergenceError("the integration of the fluid profile did not converge");
  }

 private:
  /// Fehlberg's estimate compares slopes at the two ends of a step, and so misses a feature of the
  /// sound speed between them. This is a measure of such features. Its weight lets a step err by
  /// up to 100 times the tolerance on them, so that the noise of a table does not stall it.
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
  double width_;  // about that of the wave, in xi
  double length_ = first_step;
  int attempts_ = 0;
  boost::numeric::odeint::runge_kutta_fehlberg78<State> rule_;
};

double value(const Polynomial& c, double t) {
  const double t2 = t * t;
  return (c[0] + c[1] * t) + t2 * (c[2] + c[3] * t) +
         t2 * t2 * ((c[4] + c[5] * t) + t2 * (c[6] + c[7] * t));
}

double slope(const Polynomial& c, double t) {
  const double t2 = t * t;
  return (c[1] + 2 * c[2] * t) + t2 * (3 * c[3] + 4 * c[4] * t) +
         t2 * t2 * ((5 * c[5] + 6 * c[6] * t) + t2 * 7 * c[7]);
}

/// Hermite interpolation over the step that starts at knot `index`, by divided differences.
Wave::Step interpolate(const std::vector<Path::Knot>& knots, std::size_t index) {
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

WavePoint locate_shock(const EquationOfState& eos, const Path& path) {
  const Wave::Step step = interpolate(path.knots, path.last);
  const auto point = [&](double t) {
    return WavePoint{step.s + t * step.length, value(step.gap, t), value(step.ln_w, t)};
  };
  const auto past = [&](double t) { return past_shock(eos, point(t)); };
  const Sample start{0, past(0)};
  const Sample end{1, past(1)};
  if (start.f >= 0) return point(0);
  return point(end.f <= 0 ? 1 : find_root(past, start, end));
}

/// A point of a step, along which the gap is monotonic, on its way to a given gap.
struct Cursor {
  const Wave::Step* step;
  double t;

  static Cursor near(const Wave::Step& step, double gap) {
    const double span = step.gap_end - step.gap[0];
    const double fraction = std::min((gap - step.gap[0]) / span, 1.0);
    if (!(fraction > 0)) return {&step, 0};
    // The parabola with the step's first slope also serves at a sonic point.
    const double b = std::clamp(step.gap[1] * step.t_end / span, 0.0, 2.0);
    const double root = std::sqrt(std::max(0.0, b * b + 4 * (1 - b) * fraction));
    return {&step, step.t_end * 2 * fraction / (b + root)};
  }

  /// Takes one of Newton's steps, and returns its length.
  double approach(double gap) {
    const double correction = (value(step->gap, t) - gap) / slope(step->gap, t);
    const double before = t;
    if (t > 0 && std::isfinite(correction)) t = std::clamp(t - correction, t / 2, step->t_end);
    return std::abs(t - before);
  }

  FluidState fluid(const EquationOfState& eos, Phase phase) const {
    return fluid_state(eos, phase, std::exp(step->s + t * step->length), value(step->ln_w, t));
  }
};

}  // namespace

Path trace(const EquationOfState& eos, Phase phase, double vw, const WallSide& start,
           double tolerance) {
  const bool ahead = phase == Phase::symmetric;
  const WavePoint wall{std::log(start.odds), 1 - vw, start.ln_w};
  // A wave ends where v no longer matters. Ahead of a slow wall it first falls as 1/xi^2.
  const double s_faded = std::min(wall.s, 0.0) + std::log(tolerance * vw * vw);
  Stepper stepper(eos, phase, wall, tolerance);
  Path path{phase, {}, 0, wall, false};
  path.knots.reserve(128);
  path.knots.push_back(stepper.knot(wall));
  path.ends_in_shock = ahead && past_shock(eos, wall) >= 0;
  while (!path.ends_in_shock && path.end.s > s_faded) {
    path.last = path.knots.size() - 1;
    path.knots.push_back(stepper.after(path.knots.back()));
    path.end = path.knots.back().point;
    path.ends_in_shock = ahead && past_shock(eos, path.end) >= 0;
  }
  while (path.knots.size() < stencil) path.knots.push_back(stepper.after(path.knots.back()));
  if (path.ends_in_shock) path.end = locate_shock(eos, path);
  return path;
}

double shock_speed_product(const EquationOfState& eos, double ln_w) {
  constexpr double weak = 1e-4;  // below it the ratio is better taken as a derivative
  if (std::abs(ln_w) < weak) return eos.cs2(Phase::symmetric, ln_w / 2);
  const double pressure = eos.pressure(Phase::symmetric, ln_w);
  return pressure / (std::expm1(ln_w) - pressure);
}

double shock_compression(double gap, double odds) {
  // w gamma^2 v is continuous in the shock's frame, where the fluid enters at xi and leaves at mu.
  const double xi = 1 - gap;
  return -std::log1p(-odds * (gap * gap * (1 + odds) + 2 * xi) / (xi * (1 + 2 * odds)));
}

FluidState fluid_state(const EquationOfState& eos, Phase phase, double odds, double ln_w) {
  const double rise = std::expm1(ln_w);
  const double w = ln_w > -1 ? 1 + rise : std::exp(ln_w);
  const double tau = w * odds * odds / (1 + 2 * odds);
  return {odds / (1 + odds), w, tau, rise - eos.pressure(phase, ln_w) + tau};
}

void Moments::add(const FluidState& fluid, double weight) {
  v += weight * fluid.v;
  v2 += weight * fluid.v * fluid.v;
  tau += weight * fluid.tau;
  lambda += weight * fluid.lambda;
  abs_lambda += weight * std::abs(fluid.lambda);
  lambda2 += weight * fluid.lambda * fluid.lambda;
}

Wave::Wave(const EquationOfState& eos, const Path& path) : eos_(&eos), phase_(path.phase) {
  steps_.reserve(path.last + 1);
  for (std::size_t i = 0; i <= path.last; ++i) steps_.push_back(interpolate(path.knots, i));
  Step& last = steps_.back();
  last.t_end = (path.end.s - last.s) / last.length;
  last.gap_end = path.end.gap;
  double reach = steps_.front().gap[0];
  for (Step& step : steps_) {
    if (outward() * (step.gap_end - reach) > 0) reach = step.gap_end;
    step.reach = reach;
  }
}

double Wave::overturned() const {
  double sum = 0;
  for (const Step& step : steps_) {
    if (step.reach == step.gap_end) continue;
    const Kinematics k(step.s, step.gap_end);
    sum += k.xi * k.xi * std::abs((step.reach - step.gap_end) * step.length) * k.v * (1 - k.v);
  }
  return sum;
}

void Wave::at(std::span<const double> gaps, std::span<FluidState> fluids) const {
  constexpr int max_iterations = 30;
  constexpr double close = 1e-6;  // the next correction would be about its square
  std::array<Cursor, max_batch> cursors;
  for (std::size_t i = 0; i < gaps.size(); ++i) {
    const auto before = [&](const Step& step) { return outward() * (gaps[i] - step.reach) > 0; };
    const auto step = std::partition_point(steps_.begin(), steps_.end() - 1, before);
    cursors.at(i) = Cursor::near(*step, gaps[i]);
  }
  double moved = 1;
  for (int iteration = 0; iteration < max_iterations && moved > close; ++iteration) {
    moved = 0;
    for (std::size_t i = 0; i < gaps.size(); ++i) {
      moved = std::max(moved, cursors[i].approach(gaps[i]));
    }
  }
  for (std::size_t i = 0; i < gaps.size(); ++i) fluids[i] = cursors[i].fluid(*eos_, phase_);
}

FluidState Wave::at(double gap) const {
  FluidState fluid{};
  at({&gap, 1}, {&fluid, 1});
  return fluid;
}

void Wave::add_to(Moments& moments) const {
  const GaussRule& rule = gauss_rule(moment_order);
  for (const Step& step : steps_) {
    for (std::size_t i = 0; i < rule.x.size(); ++i) {
      const double t = rule.x[i] * step.t_end;
      const double xi = 1 - value(step.gap, t);
      moments.add(Cursor{&step, t}.fluid(*eos_, phase_),
                  outward() * slope(step.gap, t) * step.t_end * rule.w[i] * xi * xi);
    }
  }
}

}  // namespace soundshell::hydro
