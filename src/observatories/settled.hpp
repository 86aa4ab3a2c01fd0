// Integrals over a signal of unknown smoothness.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "soundshell/detectors.hpp"

namespace soundshell {

/// h^2 Omega at many frequencies at once.
using BatchSignal = std::function<std::vector<double>(std::span<const double> f)>;

/// It refers to the signal, which must outlive it.
BatchSignal in_batches(const Signal& signal);

/// Refuses a signal that has not one finite value of 0 or more at each frequency.
void require_signal(std::span<const double> h2omega, std::span<const double> f);

inline constexpr int finest_refinement = 1024;

/// Doubles the refinement until two values agree. Throws ConvergenceError if they never do.
double settled(const std::function<double(int refinement)>& integral, const std::string& subject);

double settled_snr(const BatchSignal& signal, const Detector& detector, const SnrOptions& options);
double settled_n_eff(const BatchSignal& signal, const Band& band);
/// Delta N_eff of a spectrum with this peak, which needs no refinement.
double n_eff_around(const BatchSignal& signal, double f_peak);

}  // namespace soundshell
