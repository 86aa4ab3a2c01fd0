// The derivatives of ln h^2 Omega with respect to the inputs and the frequency.
//
// An input that only redshifts changes the amplitude F and the Hubble frequency h_*, so that
//
//   dln Omega = dln F - (dln Omega/dln f) dln h_*,
//
// which needs no new spectrum. Every other input takes finite differences of spectra, and those of
// the later stages share the bubble or its sources. docs/validation/derivatives.md has the method.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "numerics/derivative.hpp"
#include "soundshell/spectrum.hpp"

namespace soundshell {

struct Sources;

/// ln h^2 Omega at each frequency, moved by `band` standard deviations of the model's own error.
/// A value that underflows counts as the smallest normal number.
std::vector<double> log_spectrum(const Spectrum& spectrum, std::span<const double> f,
                                 double band = 0);

/// The derivative of `log_spectrum` by `band`. At 0 it is the mean of the two sides.
std::vector<double> band_derivative(const Spectrum& spectrum, std::span<const double> f,
                                    double band = 0);

struct DerivativeOptions {
  double tolerance = 5e-4;         ///< of the differences; the spectra's own error adds to it
  double band = 0;                 ///< as in `log_spectrum`
  std::optional<Bubble> bubble{};  ///< that of the spectrum, if the caller has it
};

class SpectrumDerivatives {
 public:
  /// Prepares the derivatives by the named inputs, which Spectrum::log_derivatives defines. `f`
  /// must outlive this object.
  SpectrumDerivatives(const Spectrum& spectrum, std::span<const double> f,
                      std::span<const std::string> names, DerivativeOptions options = {});

  /// The value of one of the named inputs.
  double value(std::string_view name) const;
  /// dln Omega/dx for one of the named inputs. Throws an InputError if it can move to neither side.
  Derivative by_input(std::string_view name);
  /// dln Omega/dln f.
  const Derivative& slope();

 private:
  SpectrumOptions giving(std::string_view name) const;
  SpectrumOptions moved(std::string_view name, double shift) const;
  /// The sources for options that differ from the spectrum's in one input of this stage.
  std::shared_ptr<const Sources> sources_of(const SpectrumOptions& options, Stage changed);
  Spectrum with_sources(std::shared_ptr<const Sources> sources,
                        const SpectrumOptions& options) const;
  std::optional<Derivative> by_redshift(std::string_view name, double unit);

  std::span<const double> f_;
  DerivativeOptions settings_;
  SpectrumOptions options_;
  Spectrum centre_;
  std::vector<double> logs_;  ///< of `centre_`
  std::optional<Derivative> slope_;
};

}  // namespace soundshell
