// The functions of a history are sampled, integrated and stored one panel at a time. This file has
// the arithmetic on the samples of one panel.
#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <span>

#include "numerics/pack.hpp"

namespace soundshell::history {

/// The values of a function at the nodes of a panel, or the coefficients of a polynomial.
using Values = std::array<double, 16>;
/// A function of one number, which is evaluated at a whole panel of rising arguments in each call.
using PanelFunction = std::function<Values(const Values&)>;

/// f of each element, or of the corresponding elements of several arrays.
template <class Function, class... Arrays>
SOUNDSHELL_INLINE Values each(const Function& f, const Arrays&... arrays) {
  Values result;
  for (std::size_t i = 0; i < result.size(); ++i) result[i] = f(arrays[i]...);
  return result;
}

inline Values filled(double value) {
  return each([value] { return value; });
}

/// e^(factor x)
Values exp_of(const Values& x, double factor = 1);
/// ln x, for positive and normal x.
Values log_of(const Values& x);

/// Evaluates f at any number of rising arguments.
void sample(const PanelFunction& f, std::span<const double> arguments, std::span<double> values);

/// Sum_i weights[i] rows[i], in a kernel whose registers hold `Width` numbers.
template <int Width, std::size_t Count>
SOUNDSHELL_INLINE Values combine(const Values& weights, const std::array<Values, Count>& rows) {
  using Row = Wide<Width, Values().size()>;
  Row sums[2]{};  // The processor can work on both at once.
#pragma GCC unroll 16
  for (std::size_t i = 0; i < Count; ++i) sums[i % 2] += weights[i] * Row::load(rows[i].data());
  Values result;
  (sums[0] + sums[1]).store(result.data());
  return result;
}

}  // namespace soundshell::history
