// A positive function that is smooth in the logarithm of its argument and tends to a power law at
// each end, with an estimate of the error of interpolating or extrapolating it.
#pragma once

#include <cmath>
#include <span>

#include "numerics/log_grid.hpp"
#include "numerics/sampling.hpp"

namespace soundshell {

/// f tends to x^power, with a relative correction that vanishes as x^rate or x^-rate.
struct PowerLaw {
  double power;
  double rate;
  /// Whether the rate is only a guess, or the last values may be noisy. That widens the error.
  bool uncertain = false;
};

/// The extrapolation of ln f past one end of a grid. At a distance d in ln x it is
/// value + slope d + offset (1 - e^(-rate d)), Eq. (S40) of docs/derivations/free.md.
struct PowerLawTail {
  /// It passes through ln f at the end, `outer`, and at a distance |span| inside it, `inner`. The
  /// span is negative at the lower end.
  PowerLawTail(double outer, double inner, double span, PowerLaw law)
      : value(outer),
        slope(span > 0 ? law.power : -law.power),
        offset((outer - inner - law.power * span) / std::expm1(law.rate * std::abs(span))),
        rate(law.rate) {}

  /// The part of the offset that has been reached at a distance.
  double approach(double distance) const { return 1 - std::exp(-rate * distance); }
  double at(double distance, double reached) const {
    return value + slope * distance + offset * reached;
  }

  double value;
  double slope;
  double offset;
  double rate;
};

class LogCurve {
 public:
  /// `values` are f on the grid, which has at least seven points.
  LogCurve(const LogGrid& grid, std::span<const double> values, PowerLaw low, PowerLaw high);

  /// ln f at any ln x.
  double log_at(double log_x) const;
  double operator()(double x) const { return std::exp(log_at(std::log(x))); }
  /// ln f at many points, which is several times faster. No value depends on the other points.
  Batch logs_at(const Batch& log_x) const;
  AlignedVector logs_at(std::span<const double> log_x) const;
  /// f at many points.
  AlignedVector at(std::span<const double> x) const;
  /// ln f and f on another grid. They are fastest if it has the same step.
  AlignedVector logs_on(const LogGrid& grid) const;
  AlignedVector sample(const LogGrid& grid) const;

  /// The error of `log_at`, if the given values are exact.
  double error_at(double log_x) const { return errors_at({log_x})[0]; }
  Batch errors_at(const Batch& log_x) const;

 private:
  struct End {
    PowerLawTail tail;
    double error;  ///< of ln f far from the grid
  };

  /// Fits the tail at the index `last` of `logs_`, and fills the padding beyond it.
  End extend(int last, int outward, PowerLaw law);

  LogGrid grid_;
  AlignedVector logs_;  ///< ln f, padded with a few points of each tail
  End low_;
  End high_;
  AlignedVector cell_errors_;  ///< of the interpolation between each point and the next
};

}  // namespace soundshell
