// The integral of emission.hpp, with all done that does not depend on the source's lifetime.
//
// It is linear in the time integral G. What is left is a sum of terms, each a column of weights
// over y times G(D y gap), which for a new lifetime costs a fraction of finding the weights.
#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <vector>

#include "free_part/log_grid.hpp"
#include "free_part/spacing.hpp"

namespace soundshell::free_part {

/// A complex amplitude over the grid.
struct Amplitude {
  Column re;
  Column im;
};

/// The integral is smooth + Re[slow e^(i D y (1 - c)) + fast e^(i D y (1 + c))].
struct Emission {
  Column smooth;
  Amplitude slow;
  Amplitude fast;
};

/// Hands out whole blocks of numbers that never move, without setting them.
class Pool {
 public:
  double* take(int count);

 private:
  struct Release {
    void operator()(double* chunk) const { LaneAllocator<double>().deallocate(chunk, 0); }
  };
  std::vector<std::unique_ptr<double, Release>> chunks_;
  double* next_ = nullptr;
  int left_ = 0;
};

struct Term {
  const double* weights;  ///< over the range; a ripple's imaginary parts follow its real ones
  Range range;
  double shift;  ///< ln(D gap) in steps
  double factor;
  ShiftTable::Place place{};  ///< of the shift in the tables of G, times the factor
};

/// The sums that a term may belong to. Only the real parts of the first two count.
enum Sum { resonant, central, slow, fast };

struct Terms {
  Spacing spacing{};
  Range grid{};
  double sound_speed = 0;
  Column phases;        ///< D y
  Column at_resonance;  ///< the marginal that multiplies the sum `resonant`
  std::array<std::vector<Term>, 2> smooth;
  std::array<std::vector<Term>, 4> ripple;
  Pool pool;
  Range kernel_range{};

  /// Finds the range of G that the terms read, and their places in it. Call it after the last term.
  void place();
  Emission sum(double lifetime) const;
};

}  // namespace soundshell::free_part
