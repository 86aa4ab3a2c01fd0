// What a Sound holds, and Waves reduces for one rate. See waves.hpp for the formulae.
#pragma once

#include "calibrated/decay.hpp"
#include "calibrated/log_curve.hpp"
#include "calibrated/sound.hpp"
#include "calibrated/steps.hpp"
#include "numerics/matrix.hpp"

namespace soundshell::calibrated {

struct Sound::Tables {
  Constants constants;
  Steps steps;
  double vw;
  double sound_speed;
  LogCurve velocity;  ///< D_0
  Decay decay;
  LogGrid z;
  LogGrid times;
  Matrix resonance;  ///< E, with a row for each of `times` and a column for each of `z`
  LogCurve stress;   ///< Q against z, at t = 0
  LogCurve fading;   ///< a against t
};

}  // namespace soundshell::calibrated
