// A nucleation rate N(T) and its repeated integrals, as polynomials on panels. See history.hpp for
// the symbols.
#pragma once

#include <array>
#include <limits>
#include <span>
#include <vector>

#include "history/panel.hpp"

namespace soundshell::history {

/// M_3 at percolation, where 29% of space is converted.
inline constexpr double percolation_m3 = 0.34;
/// M_3 at the last time.
inline constexpr double final_m3 = 48;

struct Rate {
  PanelFunction values{};
  double first = 0;             ///< the rate is 0 before
  double step = 0;              ///< a time in which it changes little, there
  std::vector<double> knots{};  ///< rising times at which it is not smooth
};

class RateMoments {
 public:
  /// Covers the times until M_3 reaches `final_m3`, or until `last` if that is finite.
  explicit RateMoments(Rate rate, double last = std::numeric_limits<double>::infinity());

  /// Int^t dT N(T) (t - T)^n/n!. Past the last panel the rate counts as 0.
  std::array<double, 4> operator()(double time) const;
  /// M_n at many rising times.
  void moment_at(int n, std::span<const double> times, std::span<double> values) const;
  /// N. On the panels it comes from the polynomials, which are faster than the function itself.
  double rate(double time) const;
  void rates_at(std::span<const double> times, std::span<double> rates) const;
  /// The time at which M_3 reaches this value.
  double time_at(double m3) const;

  const Rate& given() const { return given_; }
  /// The ends of the panels.
  const std::vector<double>& ends() const { return ends_; }

  /// Changes the time from T to `factor` (T - `origin`). M_3 of each instant stays the same.
  void change_time(double origin, double factor);

  /// N and M_0 to M_3, in powers of y = (t - centre) scale. On a panel, y runs from -1 to 1.
  struct Piece {
    double centre = 0;
    double scale = 0;
    std::array<double, 4> at_end{};
    Values rate{};
    std::array<Values, 4> moments{};
  };

 private:
  const Piece& piece_at(double time) const;

  Rate given_;
  std::vector<double> ends_;
  /// One for the times before each end, and one for all later times.
  std::vector<Piece> pieces_;
};

}  // namespace soundshell::history
