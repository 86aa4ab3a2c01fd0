// A positive function that is smooth in the logarithm of its argument and tends to a power law at
// either end. Every table of the calibrated model is one.
#pragma once

#include <span>
#include <vector>

namespace soundshell::calibrated {

/// The points x_j = e^(origin + j step), for j below count.
struct LogGrid {
  double origin;
  double step;
  int count;

  /// The points e^(j step) that cover an interval.
  static LogGrid covering(double low, double high, double step);
  double log_at(double index) const { return origin + index * step; }
  std::vector<double> points() const;
};

/// f goes as x^power, with a correction that dies away as x^rate or x^-rate.
struct PowerLaw {
  double power;
  double rate;
};

class LogCurve {
 public:
  /// `values` are f on the grid.
  LogCurve(LogGrid grid, std::span<const double> values, PowerLaw low, PowerLaw high);

  /// ln f at any ln x.
  double log_at(double log_x) const;
  double operator()(double x) const;
  /// f on another grid.
  std::vector<double> sample(LogGrid grid) const;
  /// The error of `log_at`, given exact values: that of interpolation, or of the asymptote.
  double error_at(double log_x) const;

 private:
  /// A distance d in ln x past an end, ln f has grown by slope d + offset (1 - e^(-rate d)).
  struct End {
    double value;
    double slope;
    double offset;
    double rate;

    double at(double distance) const;
  };

  LogGrid grid_;
  End low_{};
  End high_{};
  std::vector<double> logs_;  ///< with the asymptotes on a few more nodes at each end
};

}  // namespace soundshell::calibrated
