// Today's spectrum, h^2 Omega against f in Hz: the forced and free parts, redshifted and summed.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "soundshell/background.hpp"
#include "soundshell/choices.hpp"
#include "soundshell/detectors.hpp"
#include "soundshell/errors.hpp"
#include "soundshell/history.hpp"
#include "soundshell/inputs.hpp"
#include "soundshell/profile.hpp"

namespace soundshell {

/// An assumption of the model that fails at these parameters. The texts last as long as the
/// program.
struct ModelWarning {
  std::string_view code;  ///< docs/troubleshooting.md lists them
  std::string_view message;
};

/// h^2 Omega at one frequency.
struct SpectrumPoint {
  double total;  ///< with turbulence and the walls, if there are any
  double forced;
  double free;
  double rel_error;  ///< of the total
};

/// The range in which a value lies, according to the model's estimate of its own error.
struct Bounds {
  double low;
  double high;
};

class Bubble;

/// The spectrum of one transition. The constructor does the work; reading it at any f > 0 is cheap.
/// It is immutable and cheap to copy.
class Spectrum {
 public:
  explicit Spectrum(const SpectrumOptions& options);
  /// The same, but reusing a solved bubble. The options hold every input, and those of the stage
  /// `bubble` must be the ones that `bubble` was made from.
  Spectrum(const Bubble& bubble, const SpectrumOptions& options);

  SpectrumPoint at(double f) const;
  /// Writes one point for each frequency. It gives the same values as `at`, but faster.
  void read(std::span<const double> f, SpectrumPoint* points) const;
  double operator()(double f) const { return at(f).total; }
  double forced(double f) const { return at(f).forced; }
  double free(double f) const { return at(f).free; }
  double rel_error(double f) const { return at(f).rel_error; }
  double turbulence(double f) const;  ///< from the template in sources.hpp
  double walls(double f) const;       ///< from the template in sources.hpp

  /// dln Omega/dln x for each named input x, as one row of values at the frequencies `f`. Each
  /// derivative holds the other given inputs fixed, but naming the rate that was not given,
  /// beta_over_h or r_star, puts it in the place of the other. At a kink or at the end of a range,
  /// the derivative is that of the spectrum's own side. A name that is not a continuous input, or
  /// that follows from the others, throws an InputError.
  std::vector<std::vector<double>> log_derivatives(std::span<const double> f,
                                                   const std::vector<std::string>& names) const;

  /// Only the calibrated model has an error band. Otherwise the next three methods throw.
  bool has_band() const;
  /// Whether the walls slow down in heated plasma, but no input gives psi. The spectrum then takes
  /// psi = 1, and the lower edge of its band covers a model with (T_N/T_c)^4 = 1/2.
  bool assumes_psi() const;
  /// The factor by which fewer bubbles in heated plasma have enlarged `r_star` for a given rate.
  double enlargement() const;
  Bounds band(double f) const;
  /// `read`, and the band at the same frequencies.
  void read_with_band(std::span<const double> f, SpectrumPoint* points, Bounds* band) const;
  Bounds snr_range(const Detector& detector = "lisa", const SnrOptions& options = {}) const;

  double f_peak() const;  ///< the highest maximum of the total
  double h2omega_peak() const;
  double forced_share() const;  ///< the forced part over the total, at f_peak
  double snr(const Detector& detector = "lisa", const SnrOptions& options = {}) const;
  double delta_n_eff() const;
  /// The warnings that hold whatever the detector.
  std::vector<ModelWarning> warnings() const;
  /// The warnings about the SNR in one detector: `snr_extrapolated`, if most of it comes from far
  /// outside `simulated_band`.
  std::vector<ModelWarning> snr_warnings(const Detector& detector = "lisa",
                                         const SnrOptions& options = {}) const;
  /// The frequencies at which simulations of the fluid have checked the models.
  Band simulated_band() const;

  const SpectrumOptions& options() const;  ///< as given
  const Profile& profile() const;          ///< of the fluid, which gets (1 - wall_fraction) alpha
  const History& history() const;
  // The values that were used, whether given or derived.
  double beta_over_h() const;
  double r_star() const;
  /// H R at percolation, counting only the bubbles formed by then. Many codes report this one.
  double r_percolation() const;
  double alpha() const;   ///< the whole strength
  double t_star() const;  ///< after reheating
  double g_star() const;
  double g_s() const;
  double lifetime() const;

 private:
  friend class SpectrumDerivatives;
  struct State;
  std::shared_ptr<const State> state_;
};

/// The part of the work that depends on neither the rate nor the temperature: the flow around one
/// bubble, and its gravitational waves in its own units. It is immutable, cheap to copy, and safe
/// to share between threads.
class Bubble {
 public:
  /// Takes the inputs of the stages `bubble` and `sources`.
  explicit Bubble(const SpectrumOptions& options);

  /// Takes the inputs of the stage `epoch`, and those of `sources` that are to replace the
  /// bubble's. The result is bit-identical to that of `soundshell::spectrum`.
  Spectrum spectrum(const SpectrumOptions& options) const;

  const SpectrumOptions& options() const;  ///< as given
  const Profile& profile() const;

 private:
  friend class Spectrum;
  friend class SpectrumDerivatives;
  struct Solved;
  std::shared_ptr<const Solved> solved_;
};

/// Throws InputError, NoSolutionError or ConvergenceError.
Spectrum spectrum(const SpectrumOptions& options);

}  // namespace soundshell
