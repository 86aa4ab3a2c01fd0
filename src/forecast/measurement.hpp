// LISA's measurement of a signal: its frequencies and noises, and the Fisher matrix of Eq. (D11).
#pragma once

#include <vector>

#include "numerics/derivative.hpp"
#include "soundshell/forecast.hpp"

namespace soundshell {

class Measurement {
 public:
  /// Checks the signal's parameters and the options, and adds the nuisance parameters.
  Measurement(std::vector<Parameter> parameters, ForecastOptions options);

  const std::vector<double>& f() const { return f_; }
  const std::vector<double>& noise() const { return noise_; }

  /// Takes h^2 Omega at `f`, and its derivatives by each parameter and then by any band.
  Forecast forecast(const std::vector<double>& signal, std::vector<Derivative> derivatives) const;

 private:
  std::vector<Parameter> parameters_;
  ForecastOptions options_;
  std::vector<double> f_;
  std::vector<double> noise_;
  std::vector<double> root_modes_;  ///< the square root of the number of samples at each frequency
  std::vector<std::vector<double>> levels_;  ///< the noises whose levels are fitted
};

}  // namespace soundshell
