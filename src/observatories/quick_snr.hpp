// The SNR of a spectrum for little more than the cost of reading it where it counts.
#pragma once

#include <memory>

#include "observatories/settled.hpp"
#include "soundshell/detectors.hpp"

namespace soundshell {

class Spectrum;

/// detector.rule(options). Each thread keeps the last few.
std::shared_ptr<const SnrRule> kept_rule(const Detector& detector, const SnrOptions& options);

/// A spectrum's total, read many frequencies at a time. The spectrum must outlive it.
BatchSignal totals_of(const Spectrum& spectrum);

/// SnrRule::snr for a signal that stays below `ceiling`. It reads the signal in two batches.
double snr_below(const SnrRule& rule, const BatchSignal& signal, double ceiling);

}  // namespace soundshell
