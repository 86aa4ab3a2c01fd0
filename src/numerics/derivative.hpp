// Finite differences of a function that is smooth only in pieces.
//
// The function may have kinks and jumps at unknown places, and its domain may end close to the
// point. Each component therefore takes the first of several stencils whose own error estimate is
// small, as essentially non-oscillatory schemes do. Samples are made only when a stencil needs
// them, so a smooth function costs two, and no component depends on the others.
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

namespace soundshell {

struct Derivative {
  std::vector<double> value;
  std::vector<double> error;  ///< an estimate of the numerical error of `value`, with its signs

  void scale(double factor);
  void scale(std::span<const double> factors);  ///< one for each component
};

/// The components of a function at a distance from the point, or nothing outside its domain.
using Samples = std::function<std::optional<std::vector<double>>(double shift)>;

struct Differencing {
  double step;                      ///< the first to be tried
  double tolerance;                 ///< of the error, relative to max(1, |value|)
  std::span<const double> slack{};  ///< a factor on the tolerance for each component, if any
};

/// The derivative at the point where the function has the values `centre`. It tries shorter steps
/// until the error meets the tolerance or stops falling. It returns nothing if the domain extends
/// to neither side.
std::optional<Derivative> differentiate(const Samples& function, std::span<const double> centre,
                                        const Differencing& settings);

}  // namespace soundshell
