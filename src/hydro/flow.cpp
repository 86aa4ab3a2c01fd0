#include "hydro/flow.hpp"

#include <algorithm>
#include <cmath>
#include <string>

#include "hydro/shooting.hpp"
#include "inputs/checks.hpp"
#include "soundshell/errors.hpp"

namespace soundshell::hydro {
namespace {

constexpr double max_overturned = 1e-4;    // the share of the flow that may be cut off a wave
constexpr double energy_tolerance = 1e-4;  // a guard; shells a few roundings thick come near it

/// The wave along a path, once the equation of state has vouched for its states.
Wave accept(const EquationOfState& eos, const Path& path) {
  eos.require_known(path.phase, path.phase == Phase::symmetric ? 0 : path.end.ln_w,
                    path.knots.front().point.ln_w);
  return {eos, path};
}

void require_simple_waves(const Flow& flow) {
  for (const std::optional<Wave>* wave : {&flow.rarefaction, &flow.compression}) {
    if (*wave && (*wave)->overturned() > max_overturned * flow.shell.v) refuse_breaking(flow.vw);
  }
}

void require_energy_conserved(const Flow& flow, double alpha) {
  const double interior = flow.interior.lambda * std::pow(flow.xi_inner, 3) / 3;
  const double scale = flow.shell.abs_lambda + std::abs(interior);
  if (flow.shell.tau > 0 && std::abs(flow.shell.lambda + interior) < energy_tolerance * scale) {
    return;
  }
  throw ConvergenceError(
      "the fluid profile for vw = " + number_text(flow.vw) +
      " and alpha = " + number_text(alpha, 6) +
      " did not converge: its shell is too thin for double precision, or the table too rough");
}

Flow assemble(const EquationOfState& eos, double vw, const Shot& shot, double tolerance) {
  const Wall& wall = shot.wall;
  const bool rarefies = wall.behind.odds > 0;
  Flow flow{};
  flow.mode = rarefies ? Mode::hybrid : Mode::deflagration;
  flow.vw = flow.xi_inner = flow.xi_front = vw;
  flow.tolerance = tolerance;
  flow.wall = wall;
  if (shot.path) {
    const Path& path = *shot.path;
    const double front = path.ends_in_shock ? 1 - path.end.gap : std::sqrt(eos.cs2_sym());
    if (front > vw) {
      flow.compression = accept(eos, path);
      flow.compression->add_to(flow.shell);
      flow.xi_front = front;
    }
  }
  double ln_w_interior = wall.behind.ln_w;
  if (rarefies) {
    const Path path = trace(eos, Phase::broken, vw, wall.behind, tolerance);
    ln_w_interior = path.end.ln_w;
    const double inner = std::sqrt(eos.cs2(Phase::broken, ln_w_interior));
    if (inner < vw) {
      flow.rarefaction = accept(eos, path);
      flow.rarefaction->add_to(flow.shell);
      flow.xi_inner = inner;
    }
  }
  eos.require_known(Phase::broken, ln_w_interior, ln_w_interior);
  flow.interior = fluid_state(eos, Phase::broken, 0, ln_w_interior);
  flow.cs2_interior = eos.cs2(Phase::broken, ln_w_interior);
  require_simple_waves(flow);
  require_energy_conserved(flow, eos.alpha());
  return flow;
}

}  // namespace

double Flow::mean_square_velocity() const {
  const double lambda2 = shell.lambda2 + std::pow(interior.lambda, 2) * std::pow(xi_inner, 3) / 3;
  return 1.5 * (shell.v2 + cs2_interior * lambda2) / std::pow(vw, 3);
}

Flow solve_flow(const EquationOfState& eos, double vw, double tolerance) {
  if (vw < jouguet_speed(eos)) return assemble(eos, vw, shoot(eos, vw, tolerance), tolerance);
  Flow flow = assemble(eos, vw, {detonation_wall(eos, vw), {}}, tolerance);
  flow.mode = Mode::detonation;
  return flow;
}

}  // namespace soundshell::hydro
