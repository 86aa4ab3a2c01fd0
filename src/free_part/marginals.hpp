// The pairs of sound waves, of wavenumbers p and q, that make a gravitational wave of wavenumber y.
//
//   p + q = y (1 + excess),   p - q = y (1 - deficit)
//   g = [excess (2 + excess) deficit (2 - deficit)]^2 P(p) P(q)/(p q)
//
// The time integral depends on the sum alone or the difference alone, so the two marginals of g are
// all that the spectrum needs. Each is computed for the whole grid in y at once.
#pragma once

#include "free_part/log_grid.hpp"
#include "free_part/spacing.hpp"
#include "free_part/straight_table.hpp"

namespace soundshell::free_part {

/// The pairs that matter, in steps of the grid.
struct PairLimits {
  double lowest_q;
  double highest_p;  ///< unless p/y is below `widest`
  double widest;
};

class Marginals {
 public:
  /// `velocity` is P/y. Every range is made of whole blocks.
  Marginals(const ShiftTable& velocity, const Spacing& spacing, PairLimits limits);

  /// Sets `values` to Int g d(deficit) from 0 to 2, over a range of y. Returns the part of the
  /// range where it is not zero.
  Range over_differences(double excess, Range range, double* values);
  /// Int g d(excess) from 0 to infinity, likewise.
  Range over_sums(double deficit, Range range, double* values);
  /// The first of these, with no pair left out.
  Column over_all_differences(double excess, Range range);

  /// The nodes of one integral.
  struct Pairs {
    Column p;  ///< ln(p/y) in steps
    Column q;
    Column weight;
  };

 private:
  int place_differences(double excess);
  void reserve(int count);
  Range sum(int count, Range range, PairLimits limits, double* values);

  StraightTable velocity_;
  double step_;
  double inner_step_;
  PairLimits limits_;
  Column growth_;   ///< e^t at the nodes of the integral over differences
  Column ratios_;   ///< excess/deficit at the nodes of the integral over sums
  Column spacing_;  ///< their weights
  Pairs pairs_;
};

}  // namespace soundshell::free_part
