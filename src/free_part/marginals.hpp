// The pairs of sound waves, of wavenumbers p and q, that make a gravitational wave of wavenumber y.
//
//   p + q = y (1 + excess),   p - q = y (1 - deficit)
//   g = [excess (2 + excess) deficit (2 - deficit)]^2 P(p) P(q)/(p q)
//
// The time integral depends on the sum alone or the difference alone, so the two marginals of g are
// all that the spectrum needs. The pairs of a marginal are the same for every bubble and every y.
#pragma once

#include <span>
#include <vector>

#include "free_part/log_grid.hpp"
#include "free_part/spacing.hpp"
#include "free_part/straight_table.hpp"

namespace soundshell::free_part {

/// A node of a marginal.
struct Pair {
  Offset p;  ///< of p/y, in a StraightTable
  Offset q;
  double log_q;  ///< ln(q/y), in steps of the grid
  double weight;
};

/// By rising q.
using Pairs = std::vector<Pair>;

/// How finely a marginal is summed.
struct Fineness {
  double step;   ///< of the sum
  double least;  ///< a pair is left out if no P can give it this share of the spectrum
};

/// Int g d(deficit) from 0 to 2.
Pairs over_differences(double excess, const Spacing& spacing, Fineness fineness);
/// Int g d(excess) from 0 to `widest`.
Pairs over_sums(double deficit, double widest, const Spacing& spacing, Fineness fineness);

/// The nodes of the grid that are summed together.
inline constexpr int tile = 4 * block;

/// The q that matter for one bubble, in steps of the grid.
struct PairLimits {
  double lowest;
  double highest;  ///< unless q/y is below `widest`
  double widest;
};

inline constexpr PairLimits all_pairs{-1e6, 1e6, 1e6};

/// The blocks of the grid on which some of the pairs matter.
Range range_of(const Pairs& pairs, PairLimits limits, Range grid);

/// The range of the velocity table that is read, for pairs with ln(q/y) from `least_q` steps on.
Range velocity_range(PairLimits limits, double least_q, Range grid);

/// Sums pairs for one bubble.
class Marginals {
 public:
  /// `velocity` is P/y.
  Marginals(const ShiftTable& velocity, const Spacing& spacing);

  /// Sets `values` to a marginal over a range of whole blocks.
  void sum(const Pairs& pairs, PairLimits limits, Range range, double* values);

  struct Factors {
    StraightTable::Row p;
    StraightTable::Row q;
  };

 private:
  StraightTable velocity_;
  std::vector<Factors> factors_;  ///< scratch
};

}  // namespace soundshell::free_part
