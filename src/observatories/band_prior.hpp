// A model's error band as a prior, which forecasts, samplers and the pulsar likelihood share.
#pragma once

namespace soundshell {

/// The band's edges lie this many standard deviations from the spectrum.
inline constexpr double band_sigmas = 2;

}  // namespace soundshell
