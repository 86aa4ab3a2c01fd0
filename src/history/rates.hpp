// The nucleation rates that a History can have, each with its background. See history.hpp for the
// symbols.
#pragma once

#include "history/rate_moments.hpp"
#include "soundshell/history.hpp"

namespace soundshell::history {

/// 6^(1/3). With as many bubbles as the exponential rate makes, h = 1/e at this age.
inline constexpr double simultaneous_age = 1.8171205928321397;
/// A rate starts this many e-folds below its value where it matters.
inline constexpr double lead_in = 45;

struct RateInBackground {
  Rate rate;
  Background background{};
};

/// The rate that `options.nucleation` names, shifted to h(0) = 1/e. `hubble` is 1/B, or 0 without
/// expansion. For simultaneous nucleation, only the background is set.
RateInBackground builtin_rate(const HistoryOptions& options, double hubble);

/// The history of an action table, with 1/H_* as the unit of time. Its percolation still lacks the
/// separations, and the rate that follows from them.
struct TableHistory {
  RateMoments moments;
  Background background;
  Percolation percolation{};
};
TableHistory table_rate(const HistoryOptions& options);

/// A temperature near t_star, or above it if the vacuum energy dominates.
double rough_t_star(const ActionTable& table);

}  // namespace soundshell::history
