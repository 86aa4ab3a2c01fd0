#include "forced_part/anisotropy.hpp"

#include <algorithm>
#include <numbers>

#include "numerics/legendre.hpp"
#include "numerics/pack.hpp"

namespace soundshell::forced_part {

namespace {

/// Adds Int (1 - eta^2)^m tau/eta deta over a part x of a panel.
SOUNDSHELL_VECTORISED void add_moments(const Panel& panel, const GaussRule& rule, double x,
                                       Anisotropy::Terms& sums) {
  for (std::size_t i = 0; i < rule.x.size(); i += lanes) {
    const Lanes along = x * Lanes::load(&rule.padded_x[i]);
    const Lanes depth = panel.start + panel.width * along;
    const Lanes eta = 1 - depth;
    Lanes term = panel.width * x * Lanes::load(&rule.padded_w[i]) / (eta * eta) *
                 legendre_sum(panel.series, along);
    for (double& sum : sums) {
      sum += term.sum();
      term *= depth * (2 - depth);
    }
  }
}

}  // namespace

Anisotropy::Anisotropy(const StressPanels& shell) : panels_(shell.stress), before_(1) {
  for (std::size_t panel = 0; panel < panels_.size(); ++panel) before_.push_back(moments(panel, 1));
}

Anisotropy::Terms Anisotropy::moments(std::size_t panel, double x) const {
  Terms sums = before_[panel];
  add_moments(panels_[panel], gauss_rule(static_cast<int>(panels_[panel].series.size())), x, sums);
  return sums;
}

Anisotropy::Terms Anisotropy::operator()(double delta) const {
  const double reach = std::min(delta, 2 - delta);
  const auto panel = std::partition_point(
      panels_.begin(), panels_.end(), [&](const Panel& p) { return p.start + p.width <= reach; });
  const Terms mu = panel == panels_.end()
                       ? before_.back()
                       : moments(panel - panels_.begin(), (reach - panel->start) / panel->width);

  // The cosine u of b_x obeys eta u = p c + (1 - p) e, with c = delta - 1 and
  // e = 1 - (1 - eta^2)/delta. Below, e1 to e3 are the moments of e, e^2 and e^3, and the last
  // two are those of eta^2 c and eta^2 e.
  const double c = delta - 1;
  const double inverse = 1 / delta;
  const double m1 = mu[1] * inverse;
  const double m2 = mu[2] * (inverse * inverse);
  const double m3 = mu[3] * (inverse * inverse * inverse);
  const double e1 = mu[0] - m1;
  const double e2 = mu[0] - 2 * m1 + m2;
  const double e3 = mu[0] - 3 * m1 + 3 * m2 - m3;
  const double eta2_c = c * (mu[0] - mu[1]);
  const double eta2_e = e1 - delta * (m1 - m2);
  constexpr double pi = std::numbers::pi;
  return {pi * (e3 - eta2_e), pi * (3 * c * e2 - eta2_c - 2 * eta2_e),
          pi * (3 * c * c * e1 - 2 * eta2_c - eta2_e), pi * (c * c * c * mu[0] - eta2_c)};
}

}  // namespace soundshell::forced_part
