// The forced spectrum by direct simulation in a periodic box, as a check on the integrals.
//
// k is in units of beta, and the result is the Delta~(k) of arXiv:2305.00074, as in forced.hpp.
// The simulation shares only the stress of one shell with the analytic calculation.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "soundshell/choices.hpp"
#include "soundshell/history.hpp"
#include "soundshell/profile.hpp"

namespace soundshell {

/// A bubble's wall, or the outer edge of its shell. For a detonation they are the same.
enum class Boundary { wall, front };

Boundary parse_boundary(std::string_view name);

struct SimulateOptions {
  double vw = 0;
  std::optional<double> alpha{};
  double cs2_sym = 1.0 / 3;
  double cs2_brk = 1.0 / 3;
  std::shared_ptr<const EquationOfState> eos{};
  Shape shape = Shape::exact;
  Nucleation nucleation = Nucleation::exponential;
  /// The box's side in mean bubble separations: by default 10, or what the smallest k needs.
  std::optional<double> box{};
  /// Lattice sites along a side: by default enough for the shell and for the largest k.
  std::optional<int> grid{};
  int runs = 250;  ///< independent boxes to average
  std::uint64_t seed = 0;
  /// Leaves out the nucleation points inside this boundary of an existing bubble.
  std::optional<Boundary> exclude_inside{};
  int threads = 0;  ///< 0 for every core; the result does not depend on it
  /// Called often, on the caller's thread, with the runs finished so far. It may throw to stop.
  std::function<void(int)> progress{};
  /// These six are those of HistoryOptions.
  std::optional<double> rate_curvature{};
  bool expansion = false;
  std::optional<double> beta_over_h{};
  std::optional<double> r_star{};
  std::shared_ptr<const ActionTable> action{};
  std::optional<double> g_star{};
};

/// A plane through the first box, when the fronts have swept 63% of space. Square, row by row.
struct Slice {
  int pixels = 0;             ///< along a side
  std::vector<double> tau{};  ///< the source's stress, in units of w_N
  std::vector<int> fronts{};  ///< how many fronts have passed: 0, 1, or 2 for two and more
};

/// Each vector but `samples` has one value for every k.
struct Simulation {
  std::vector<double> k{};
  std::vector<double> total{};      ///< the mean over the runs, or 0 where noise takes it below 0
  std::vector<double> std_error{};  ///< of that mean
  std::vector<double> analytic{};   ///< the total of `forced`
  std::vector<double> samples{};    ///< what each run gave at each k, run after run
  double box = 0;
  int grid = 0;
  Slice slice{};
};

/// Each k moves to a wavenumber close by that the box holds; the result has those, rising and
/// without repeats. A simulation that would not fit in memory, or take over a month, throws an
/// InputError at once.
Simulation simulate(std::span<const double> k, const SimulateOptions& options);

/// About how long `simulate` would take, to a factor of 2 or 3. It throws what that would.
double simulation_seconds(std::span<const double> k, const SimulateOptions& options);

}  // namespace soundshell
