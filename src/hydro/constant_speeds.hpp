// The equation of state with a constant sound speed in each phase (arXiv:2010.09744). The bag model
// is the case of 1/3 for both squared speeds.
#pragma once

#include <cmath>

#include "soundshell/eos.hpp"

namespace soundshell::hydro {

class ConstantSpeeds : public EquationOfState {
 public:
  ConstantSpeeds(double alpha, double cs2_sym, double cs2_brk)
      : alpha_(alpha), cs2_sym_(cs2_sym), cs2_brk_(cs2_brk) {}

  double alpha() const override { return alpha_; }
  double cs2_brk() const override { return cs2_brk_; }
  double cs2(Phase phase, double /*ln_w*/) const override {
    return phase == Phase::symmetric ? cs2_sym_ : cs2_brk_;
  }
  double pressure(Phase phase, double ln_w) const override {
    return pressure_of_rise(phase, std::expm1(ln_w));
  }
  /// The same from w - 1.
  double pressure_of_rise(Phase phase, double rise) const {
    const double c2 = phase == Phase::symmetric ? cs2_sym_ : cs2_brk_;
    return (rise + (phase == Phase::broken ? 3 * alpha_ : 0)) * (c2 / (1 + c2));
  }

 private:
  double alpha_;
  double cs2_sym_;
  double cs2_brk_;
};

inline bool has_constant_speeds(const EquationOfState& eos) {
  return dynamic_cast<const ConstantSpeeds*>(&eos) != nullptr;
}

}  // namespace soundshell::hydro
