// A spline of degree 7 through several evenly spaced series at once.
#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

namespace soundshell::free_part {

/// It has six continuous derivatives, and follows waves down to three nodes a period.
class Spline {
 public:
  using Values = std::array<double, 8>;

  /// Beyond their ends, the series are taken to go on in straight lines.
  explicit Spline(std::span<const Values> nodes);

  /// The series at a position from 0 to the last node's index.
  Values operator()(double position) const;

 private:
  std::vector<Values> coefficients_;
};

/// The amplitude at each node of what turns too fast in a series for a Spline to follow. It holds
/// both the spline's own error and the noise of the sums that made the series.
std::vector<Spline::Values> roughness(std::span<const Spline::Values> nodes);

}  // namespace soundshell::free_part
