#include "observatories/noise.hpp"

#include <algorithm>

#include "inputs/checks.hpp"
#include "numerics/gauss.hpp"

namespace soundshell {
namespace {

const Noises& built_in() {
  static const Noises all = [] {
    Noises list;
    for (const Noises& kind : {space_missions(), timing_arrays(), ground_networks()}) {
      list.insert(list.end(), kind.begin(), kind.end());
    }
    return list;
  }();
  return all;
}

}  // namespace

LogRule log_rule(const Band& band, double decades, double widest) {
  const GaussRule& gauss = gauss_rule(8);
  const double ratio = std::pow(10, decades);
  LogRule rule;
  for (double from = band.f_min; from < band.f_max * (1 - 1e-9);) {
    const double to = std::min({from * ratio, from + widest, band.f_max});
    const double width = std::log(to / from);
    for (std::size_t i = 0; i < gauss.x.size(); ++i) {
      rule.f.push_back(from * std::exp(width * gauss.x[i]));
      rule.weight.push_back(width * gauss.w[i]);
    }
    from = to;
  }
  return rule;
}

SnrRule Noise::panel_rule(const SnrOptions& options, double decades, double widest) const {
  auto [f, weight] = log_rule(band(options.years), decades, widest);
  for (std::size_t i = 0; i < f.size(); ++i) {
    weight[i] = std::sqrt(f[i] * weight[i]) / at(f[i], options);
  }
  return {std::move(f), std::move(weight)};
}

std::span<const std::string_view> detector_names() {
  static const std::vector<std::string_view> names = [] {
    std::vector<std::string_view> list;
    for (const auto& noise : built_in()) list.emplace_back(noise->traits.name);
    return list;
  }();
  return names;
}

std::shared_ptr<const Noise> built_in_noise(std::string_view name) {
  return built_in().at(require_one_of("detector", name, detector_names()));
}

}  // namespace soundshell
