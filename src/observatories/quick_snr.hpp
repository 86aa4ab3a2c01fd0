// The SNR of a spectrum for little more than the cost of reading it where it counts.
#pragma once

#include <memory>

#include "observatories/settled.hpp"
#include "soundshell/detectors.hpp"

namespace soundshell {

/// detector.rule(options). Each thread keeps the last few.
std::shared_ptr<const SnrRule> kept_rule(const Detector& detector, const SnrOptions& options);

/// SnrRule::snr for a signal that stays below `ceiling`. It reads the signal in two batches.
double snr_below(const SnrRule& rule, const BatchSignal& signal, double ceiling);

}  // namespace soundshell
