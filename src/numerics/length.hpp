// The Euclidean length of a vector whose squares may be beyond the range of a double.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>

namespace soundshell {

inline double length(std::span<const double> values) {
  double largest = 0;
  for (const double x : values) largest = std::max(largest, std::abs(x));
  if (largest == 0 || std::isinf(largest)) return largest;
  double sum = 0;
  for (const double x : values) sum += (x / largest) * (x / largest);
  return largest * std::sqrt(sum);
}

}  // namespace soundshell
