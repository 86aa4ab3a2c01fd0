// How well LISA could measure a signal's parameters: a Fisher forecast.
//
//   F_ab = 2 T Int df (d_a X)(d_b X)/X^2 + delta_ab/prior_a^2,     covariance = F^-1
//   X = h^2 Omega + a_acc N_acc + a_oms N_oms + a_gal N_gal + a_ext N_ext
//
// The N are one channel's noise from acceleration and from optical metrology, and the Galactic and
// extragalactic foregrounds. Their levels a are 1, and their shapes count as known.
#pragma once

#include <functional>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "soundshell/detectors.hpp"

namespace soundshell {

class Spectrum;
class TemplateSpectrum;

struct ForecastOptions {
  double years = 3;
  bool foregrounds = true;  ///< whether X includes the foregrounds; SnrOptions omits them
  bool nuisances = true;    ///< whether the levels a are fitted too, or known
  Band band{1e-4, 0.1};
  /// Gaussian priors by name, each a standard deviation in its parameter's own unit.
  std::map<std::string, double> priors{};
  /// Whether to marginalise over the calibrated model's own error. It adds the parameter "band",
  /// whose true value is 0 and whose prior has a width of 1. At -2 and 2 it moves the whole
  /// spectrum to an edge of Spectrum::band.
  bool model_band = false;
};

struct Parameter {
  std::string name;
  double value;
};

struct Forecast {
  /// Those that were asked for, then any of band, a_acc, a_oms, a_gal and a_ext. All else is in
  /// this order.
  std::vector<Parameter> parameters;
  std::vector<double> sigma;  ///< with all the others free; infinite for a degenerate parameter
  /// A degenerate parameter has infinity on the diagonal, and zeros beside it.
  std::vector<std::vector<double>> covariance;
  std::vector<std::vector<double>> fisher;
  /// Those that can change, alone or together, with no effect that the derivatives resolve.
  std::vector<std::string> degenerate;
  double snr;  ///< in the band, against the noise and any foregrounds
};

/// h^2 Omega at the frequencies `f`, for these values of the parameters. Beyond an end of their
/// range it may throw a SoundShellError, and the derivative is then taken from one side.
using SignalModel =
    std::function<std::vector<double>(std::span<const double> values, std::span<const double> f)>;

/// The forecast for any model that is smooth in its parameters.
Forecast forecast(const SignalModel& model, const std::vector<Parameter>& parameters,
                  const ForecastOptions& options = {});

/// The forecast for the inputs named in `vary`. Each must be a number that was given or has a
/// default; beta_over_h and r_star may stand for each other. With the prefix "ln_" or "log10_",
/// as in "ln_alpha", the parameter is the logarithm of the input.
Forecast forecast(const Spectrum& spectrum, const std::vector<std::string>& vary,
                  const ForecastOptions& options = {});
Forecast forecast(const TemplateSpectrum& spectrum, const std::vector<std::string>& vary,
                  const ForecastOptions& options = {});

}  // namespace soundshell
