// Reads a Tabulation at any z = k R_*: by a spline on the grid, and by asymptotes past its ends.
#pragma once

#include <array>
#include <span>

#include "free_part/spline.hpp"
#include "free_part/tabulation.hpp"
#include "soundshell/free.hpp"

namespace soundshell::free_part {

class Reader {
 public:
  explicit Reader(const Tabulation& table);

  /// The spectrum at each z. A value does not depend on the others.
  void read(std::span<const double> z, FreePoint* points) const;
  double velocity(double z) const;
  /// The limit of rel_error at small z.
  double error_at_zero() const { return spline_(low_.position)[error] + low_.error; }

 private:
  /// A distance d in ln z past an end, a logarithm has grown by slope d + offset (1 - e^(-rate d)).
  struct Asymptote {
    double slope;
    double offset;
  };

  struct End {
    double position;
    double rate;
    Asymptote omega;
    Asymptote velocity;
    double error;  ///< of omega's offset
  };

  End end_at(const Limit& limit, double outward) const;
  /// Every series at this ln z.
  Spline::Values values_at(double log_z) const;

  Spline spline_;
  double origin_;
  double per_step_;
  double least_error_;
  std::array<double, 2> ripple_rates_;
  End low_;
  End high_;
};

}  // namespace soundshell::free_part
