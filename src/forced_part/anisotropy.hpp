// The anisotropic stress at a point x, from those bubbles of one age that have not reached y.
//
// x and y lie a time t and a distance r apart, and a bubble has the age s_x at x. With
// delta = (r + t)/s_x, the function b_x of docs/model.md is
//
//   b_x = s_x^3 Sum_m p^m (1 - p)^(3 - m) omega_m(delta),   p = (r - t)/(2r),   m = 0 to 3,
//
// and b_y is the same with -t for t. So four functions of one variable hold the whole double shell.
#pragma once

#include <array>
#include <vector>

#include "forced_part/stress_panels.hpp"

namespace soundshell::forced_part {

class Anisotropy {
 public:
  using Terms = std::array<double, 4>;

  explicit Anisotropy(const StressPanels& shell);

  /// omega_m at 0 < delta < 2. It has kinks at the ends of the shell's `slope` panels.
  Terms operator()(double delta) const;

  /// Sum_m p^m (1 - p)^(3 - m) terms_m
  static double mix(double p, const Terms& terms) {
    const double q = 1 - p;
    return q * q * (q * terms[0] + p * terms[1]) + p * p * (q * terms[2] + p * terms[3]);
  }

 private:
  /// Int (1 - eta^2)^m tau/eta deta, from the front to a part x of the way through a panel.
  Terms moments(std::size_t panel, double x) const;

  const std::vector<Panel>& panels_;
  std::vector<Terms> before_;  // the moments up to each panel's start, and then of the whole shell
};

}  // namespace soundshell::forced_part
