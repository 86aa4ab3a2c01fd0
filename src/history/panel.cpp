#include "history/panel.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/vector_math.hpp"

namespace soundshell::history {
namespace {

SOUNDSHELL_VECTORISED Values exponentials(const Values& x, double factor) {
  Values result;
#pragma omp simd
  for (std::size_t i = 0; i < result.size(); ++i) {
    result[i] = factor * x[i] > 708 ? HUGE_VAL : vector_exp(factor * x[i]);
  }
  return result;
}

SOUNDSHELL_VECTORISED Values logarithms(const Values& x) {
  Values result;
#pragma omp simd
  for (std::size_t i = 0; i < result.size(); ++i) result[i] = vector_log(x[i]);
  return result;
}

}  // namespace

Values exp_of(const Values& x, double factor) {
  return exponentials(x, factor);
}

Values log_of(const Values& x) {
  return logarithms(x);
}

void sample(const PanelFunction& f, std::span<const double> arguments, std::span<double> values) {
  for (std::size_t start = 0; start < arguments.size(); start += Values().size()) {
    Values part = filled(arguments.back());
    const std::size_t count = std::min(part.size(), arguments.size() - start);
    std::copy_n(&arguments[start], count, part.begin());
    std::copy_n(f(part).begin(), count, &values[start]);
  }
}

}  // namespace soundshell::history
