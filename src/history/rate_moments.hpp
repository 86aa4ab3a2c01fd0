// A nucleation rate N(T) and its repeated integrals, as polynomials on panels. See history.hpp for
// the symbols.
#pragma once

#include <array>
#include <functional>
#include <limits>
#include <span>
#include <vector>

#include "soundshell/history.hpp"

namespace soundshell::history {

/// M_3 at percolation, where 29% of space is converted.
inline constexpr double percolation_m3 = 0.34;
/// 6^(1/3). With as many bubbles as the exponential rate makes, h = 1/e at this age.
inline constexpr double simultaneous_age = 1.8171205928321397;
/// M_3 at the last time.
inline constexpr double final_m3 = 48;
/// A rate starts this many e-folds below its value where it matters.
inline constexpr double lead_in = 45;

struct Rate {
  std::function<double(double)> value{};
  double first = 0;             ///< the rate is 0 before
  double step = 0;              ///< a time in which it changes little, there
  std::vector<double> knots{};  ///< rising times at which it is not smooth
};

class RateMoments {
 public:
  /// Covers the times until M_3 reaches `final_m3`, or until `last` if that is finite.
  explicit RateMoments(const Rate& rate, double last = std::numeric_limits<double>::infinity());

  /// Int^t dT N(T) (t - T)^n/n!. Past the last panel the rate counts as 0.
  std::array<double, 4> operator()(double time) const;
  /// N from its polynomials, which is faster than the function itself. It is 0 outside the panels.
  double rate(double time) const;
  /// M_n for n = 0 to 3, or N for n = -1, at many rising times.
  void sample(int n, std::span<const double> times, std::span<double> values) const;
  /// The time at which M_3 reaches this value.
  double time_at(double m3) const;
  /// The ends of the panels.
  const std::vector<double>& ends() const { return ends_; }

  static constexpr int order = 12;

  /// N and M_0 to M_3, in powers of y = (t - centre) scale. On a panel, y runs from -1 to 1.
  struct Piece {
    double centre = 0;
    double scale = 0;
    std::array<std::array<double, order + 4>, 5> powers{};
  };

 private:
  void add_panel(std::vector<double> series, double end);
  std::size_t piece_at(double time) const;

  std::vector<double> ends_;
  /// One for the times before each end, and one for all later times.
  std::vector<Piece> pieces_;
  std::array<double, 4> last_{};
};

struct RateInBackground {
  Rate rate;
  Background background{};
};

/// The rate that `options.nucleation` names, shifted to h(0) = 1/e. `hubble` is 1/B, or 0 without
/// expansion. For simultaneous nucleation, only the background is set.
RateInBackground builtin_rate(const HistoryOptions& options, double hubble);

/// The rate of an action table, with 1/H_* as the unit of time. Its percolation still lacks the
/// separations, and the rate that follows from them.
struct TableHistory : RateInBackground {
  Percolation percolation;
};
TableHistory table_rate(const HistoryOptions& options);

/// A temperature near t_star, or above it if the vacuum energy dominates.
double rough_t_star(const ActionTable& table);

/// The same rate in a unit of time that is `factor` times shorter.
Rate rescaled(Rate rate, double factor);

}  // namespace soundshell::history
