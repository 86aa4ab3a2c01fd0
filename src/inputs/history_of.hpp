// From the inputs of a spectrum to its nucleation history.
#pragma once

#include <algorithm>

#include "soundshell/history.hpp"
#include "soundshell/inputs.hpp"

namespace soundshell {

/// The speed that turns a rate into a separation. The published model takes that of the fronts, and
/// the calibrated one the true one, of the walls.
inline double front_speed(Model model, double vw, double cs_sym) {
  return model == Model::shells ? std::max(vw, cs_sym) : vw;
}

/// Whether the history changes with the rate. If not, it knows nothing of it.
inline bool history_needs_rate(const SpectrumOptions& options) {
  return options.expansion || options.action;
}

inline History history_of(const SpectrumOptions& options, double vw, double cs_sym) {
  const double speed = front_speed(options.model, vw, cs_sym);
  const bool rated = history_needs_rate(options);
  return History({.nucleation = options.nucleation,
                  .rate_curvature = options.rate_curvature,
                  .expansion = options.expansion,
                  .beta_over_h = rated ? options.beta_over_h : std::nullopt,
                  .r_star = rated ? options.r_star : std::nullopt,
                  .action = options.action,
                  .vw = speed,
                  .cs2_sym = std::min(speed * speed, cs_sym * cs_sym),
                  .g_star = options.g_star});
}

}  // namespace soundshell
