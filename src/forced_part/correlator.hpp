// The correlator of the stress at two points, a time t and a distance r apart.
//
// Units: beta = 1, and lengths in v_f/beta. Only r > t is needed. One round bubble radiates
// nothing, so from the chance that no other bubble has reached either point we may take the chance
// that none has reached the later one, and the two are equal for r < t. The excess a = r - t and t
// then run independently from 0, each on the same logarithmic grid.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "forced_part/resolution.hpp"
#include "forced_part/stress_panels.hpp"
#include "numerics/matrix.hpp"
#include "numerics/sampling.hpp"
#include "soundshell/history.hpp"

namespace soundshell::forced_part {

/// The largest t and a.
struct Extent {
  double time;
  double excess;
};

/// t_i and a_i are both e^((first + i) step).
struct Separations {
  int first;
  double step;
  int times;
  int excesses;
  std::vector<double> value;  ///< padded to whole lanes

  Separations(double shortest, const Extent& extent, double log_step)
      : first(static_cast<int>(std::floor(std::log(shortest) / log_step))),
        step(log_step),
        times(count_to(extent.time)),
        excesses(count_to(extent.excess)),
        value(log_spaced(first * step, step, whole_lanes(excesses))) {}

  /// How many of the values lie below x, up to all the excesses.
  int count_below(double x) const {
    return static_cast<int>(std::lower_bound(value.begin(), value.begin() + excesses, x) -
                            value.begin());
  }

 private:
  int count_to(double longest) const {
    return static_cast<int>(std::ceil(std::log(longest) / step)) - first + 1;
  }
};

/// The factors of the Bessel functions of x = v_f k r in the spectrum, at [t][a].
struct Correlator {
  Matrix single0;  ///< of j0(x)
  Matrix single1;  ///< of j1(x)/x
  Matrix single2;  ///< of j2(x)/x^2
  Matrix double2;  ///< of j2(x)/x^2

  explicit Correlator(const Separations& grid)
      : single0(grid.times, grid.excesses), single1(single0), single2(single0), double2(single0) {}

  /// Sets the single-shell terms from the sums of 1, mu^2 and mu^4 over the planes, where mu is
  /// the cosine between their normal and the separation.
  void set_single(int time, int excess, double mu0, double mu2, double mu4) {
    single0[time][excess] = (mu0 - 2 * mu2 + mu4) / 4;
    single1[time][excess] = (-mu0 + 6 * mu2 - 5 * mu4) / 2;
    single2[time][excess] = (3 * mu0 - 30 * mu2 + 35 * mu4) / 4;
  }
};

Correlator exponential_correlator(const StressPanels& shell, const Separations& grid,
                                  const Resolution& resolution);
/// For any history, with rho as the unit of length.
Correlator history_correlator(const StressPanels& shell, const History& history,
                              const Separations& grid, const Resolution& resolution);

}  // namespace soundshell::forced_part
