// The overlap of two interferometers on the ground.
#pragma once

namespace soundshell::ground {

/// gamma = k0 j_0(y) + k2 j_2(y) + k4 j_4(y), with y = 2 pi f distance/c.
struct Baseline {
  double distance;  ///< m
  double k0;
  double k2;
  double k4;

  double overlap(double f) const;
};

inline constexpr Baseline hanford_livingston{3001.78e3, -0.89067, -0.68428, 0.09836};
inline constexpr Baseline hanford_virgo{8180.73e3, -0.01566, -0.71338, 0.16185};
inline constexpr Baseline livingston_virgo{7929.01e3, -0.24715, 0.53861, -0.18780};

}  // namespace soundshell::ground
