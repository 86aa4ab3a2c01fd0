// The responses are scaled to unit length and rotated in pairs until they are orthogonal, which is
// the one-sided Jacobi method for the singular value decomposition. It diagonalises F without
// forming it, so the small eigenvalues keep twice as many digits.
#include "forecast/fisher.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

#include "numerics/length.hpp"

namespace soundshell {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double rounding = 1e-10;   // of a response of unit length, after its differences
constexpr double min_norm = 1e-140;  // a shorter response would have a variance that overflows

double dot(std::span<const double> a, std::span<const double> b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

/// A combination of the scaled parameters, and the response to it.
struct PrincipalAxis {
  std::vector<double> coefficients;
  Derivative response;
};

/// One Jacobi rotation. Returns false if the two were already orthogonal.
bool make_orthogonal(PrincipalAxis& a, PrincipalAxis& b) {
  const double aa = dot(a.response.value, a.response.value);
  const double bb = dot(b.response.value, b.response.value);
  const double ab = dot(a.response.value, b.response.value);
  constexpr double negligible_cosine = 1e-14;  // This is the rounding error of the products.
  if (std::abs(ab) <= negligible_cosine * std::sqrt(aa * bb)) return false;
  const double angle = std::atan(2 * ab / (aa - bb)) / 2;
  const auto rotate = [c = std::cos(angle), s = std::sin(angle)](auto& x, auto& y) {
    for (std::size_t i = 0; i < x.size(); ++i) {
      const double old = x[i];
      x[i] = c * old + s * y[i];
      y[i] = c * y[i] - s * old;
    }
  };
  rotate(a.coefficients, b.coefficients);
  rotate(a.response.value, b.response.value);
  rotate(a.response.error, b.response.error);
  return true;
}

std::vector<PrincipalAxis> principal_directions(std::vector<Derivative> responses,
                                                std::span<const double> scales) {
  constexpr int max_sweeps = 50;
  std::vector<PrincipalAxis> all;
  for (std::size_t a = 0; a < responses.size(); ++a) {
    responses[a].scale(scales[a]);
    all.push_back({std::vector<double>(responses.size()), std::move(responses[a])});
    all.back().coefficients[a] = 1;
  }
  bool moved = true;
  for (int sweep = 0; moved && sweep < max_sweeps; ++sweep) {
    moved = false;
    for (std::size_t a = 0; a < all.size(); ++a) {
      for (std::size_t b = 0; b < a; ++b) moved |= make_orthogonal(all[a], all[b]);
    }
  }
  return all;
}

}  // namespace

Forecast invert(std::vector<Parameter> parameters, std::vector<Derivative> responses) {
  const std::size_t n = parameters.size();
  const std::vector<std::vector<double>> zeros(n, std::vector<double>(n));
  Forecast result{std::move(parameters), std::vector<double>(n), zeros, zeros, {}, 0};
  std::vector<double> scales(n);
  for (std::size_t a = 0; a < n; ++a) {
    const double size = length(responses[a].value);
    // A response that is all error would pass that error on to every direction.
    scales[a] = size > std::max(min_norm, length(responses[a].error)) ? 1 / size : 0;
    for (std::size_t b = 0; b < n; ++b) {
      result.fisher[a][b] = dot(responses[a].value, responses[b].value);
    }
  }

  // A direction whose response is smaller than its numerical error gives only a lower bound on the
  // variance.
  std::vector<std::vector<double>> resolved = zeros;
  std::vector<double> unresolved(n);
  for (const auto& [coefficients, response] : principal_directions(std::move(responses), scales)) {
    const double size = length(response.value);
    const double error = length(response.error) + rounding;
    for (std::size_t a = 0; a < n; ++a) {
      if (size <= error) {
        unresolved[a] += std::pow(coefficients[a] / error, 2);
        continue;
      }
      for (std::size_t b = 0; b < n; ++b)
        resolved[a][b] += coefficients[a] * coefficients[b] / (size * size);
    }
  }

  // A parameter is degenerate if the unresolved directions dominate its variance. Numerical errors
  // alone cannot cause that.
  const auto degenerate = [&](std::size_t a) { return unresolved[a] > resolved[a][a]; };
  for (std::size_t a = 0; a < n; ++a) {
    for (std::size_t b = 0; b < n; ++b) {
      if (degenerate(a) || degenerate(b)) continue;
      result.covariance[a][b] = resolved[a][b] * (scales[a] * scales[b]);
    }
    if (degenerate(a)) {
      result.covariance[a][a] = infinity;
      result.degenerate.push_back(result.parameters[a].name);
    }
    result.sigma[a] = std::sqrt(result.covariance[a][a]);
  }
  return result;
}

}  // namespace soundshell
