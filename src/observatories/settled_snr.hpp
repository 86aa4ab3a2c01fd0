// The SNR of a signal of unknown smoothness.
#pragma once

#include <functional>

#include "soundshell/detectors.hpp"

namespace soundshell {

/// Applies ever finer rules until two agree. Throws ConvergenceError if they never do.
double settled_snr(const std::function<double(const SnrRule&)>& apply, const Detector& detector,
                   const SnrOptions& options);

}  // namespace soundshell
