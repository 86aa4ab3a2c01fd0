// The calibrated model's own error. It is that of the fluid's two parts: the templates have none.
#include <vector>

#include "today/parts.hpp"

namespace soundshell {

bool Spectrum::has_band() const {
  return parts_->sources->trust.has_value();
}

Bounds Spectrum::band(double f) const {
  const std::optional<calibrated::Trust>& trust = parts_->sources->trust;
  if (!trust) {
    throw InputError("the published model does not know its own error: model = 'calibrated' does");
  }
  const SpectrumPoint point = at(f);
  const double fluid = point.forced + point.free;
  const double templates = parts_->turbulence(f) + parts_->walls(f);
  const double factor = trust->band_factor(representable(parts_->z_per_hz * f));
  return {fluid / factor + templates, fluid * factor + templates};
}

Bounds snr_range(const Spectrum& spectrum, const SnrRule& rule) {
  std::vector<double> low;
  std::vector<double> high;
  for (const double f : rule.f) {
    const Bounds bounds = spectrum.band(f);
    low.push_back(bounds.low);
    high.push_back(bounds.high);
  }
  return {rule.snr(low), rule.snr(high)};
}

Bounds Spectrum::snr_range(const Detector& detector, const SnrOptions& options) const {
  return soundshell::snr_range(*this, detector.rule(options));
}

}  // namespace soundshell
