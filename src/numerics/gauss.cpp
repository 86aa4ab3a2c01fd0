#include "numerics/gauss.hpp"

#include <algorithm>
#include <boost/math/special_functions/legendre.hpp>

namespace soundshell {
namespace {

GaussRule make_rule(int order) {
  const auto size = static_cast<std::size_t>(order);
  GaussRule rule{std::vector<double>(size), std::vector<double>(size), {}, {}};
  std::size_t upper = size / 2;
  for (const double zero : boost::math::legendre_p_zeros<double>(order)) {
    const double slope = boost::math::legendre_p_prime(order, zero);
    const std::size_t lower = size - 1 - upper;
    rule.x[upper] = (1 + zero) / 2;
    rule.x[lower] = (1 - zero) / 2;
    rule.w[upper] = rule.w[lower] = 1 / ((1 - zero * zero) * slope * slope);
    ++upper;
  }
  rule.padded_x.fill(0.5);
  std::ranges::copy(rule.x, rule.padded_x.begin());
  std::ranges::copy(rule.w, rule.padded_w.begin());
  return rule;
}

}  // namespace

const GaussRule& gauss_rule(int order) {
  static const std::vector<GaussRule> rules = [] {
    std::vector<GaussRule> all;
    for (int n = 1; n <= max_gauss_order; ++n) all.push_back(make_rule(n));
    return all;
  }();
  return rules.at(static_cast<std::size_t>(order - 1));
}

}  // namespace soundshell
