// The stress tau(xi) = w gamma^2 v^2/w_N of one shell: all that the forced spectrum needs.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "soundshell/choices.hpp"
#include "soundshell/profile.hpp"

namespace soundshell {

struct Stress {
  /// Called only strictly between the first and last edge.
  std::function<double(double)> tau;
  /// Rising values of xi in [0, 1]: where the shell starts, every jump or kink, and the front.
  std::vector<double> edges;
  /// It is that of a solved bubble, for which the errors of a single quick pass are known.
  bool solved = false;
};

/// The stress of a solved bubble.
Stress stress(const Profile& profile, Shape shape = Shape::exact);

/// The stress of a sampled flow, with w in units of w_N. xi rises; a value given twice is a jump.
/// The front is the outer edge of the moving fluid.
Stress stress(std::span<const double> xi, std::span<const double> v, std::span<const double> w);

}  // namespace soundshell
