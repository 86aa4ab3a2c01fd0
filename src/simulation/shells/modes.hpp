// The Fourier modes of the box, and the transverse-traceless part of the source in each.
//
// A mode has the wavevector 2 pi n/side, for integers n. Only those on a few spheres are needed,
// for which sums along one axis after another are cheaper than a full FFT and need no 3-D array.
#pragma once

#include <array>
#include <complex>
#include <cstdlib>
#include <span>
#include <vector>

#include "simulation/shells/arrivals.hpp"

namespace soundshell::simulation::shells {

/// T_xx - T_zz, T_yy - T_zz, T_xy, T_xz and T_yz: a tensor up to its trace, which does not radiate.
inline constexpr int components = 5;

struct WaveMode {
  std::array<int, 3> n;
  /// Contracted with the components, these give the amplitudes of the + and x polarisations.
  std::array<std::array<double, components>, 2> polarisations;
};

/// All the modes with one value of |n|. They share one frequency, so there is no bin to average.
struct ModeSphere {
  double radius;
  std::vector<WaveMode> modes;  ///< each n >= 0, followed by its mirror images
};

/// The sphere with the most modes within 5% of this radius, or failing that the nearest.
ModeSphere sphere_near(double radius);

/// e^(-2 pi i n x/side) at a lattice's coordinates.
class Phases {
 public:
  Phases(const Lattice& lattice, int max_n);
  std::complex<double> operator()(int axis, int n, int index) const {
    const std::complex<double> phase = tables_[axis][std::abs(n) * sites_ + index];
    return n < 0 ? std::conj(phase) : phase;
  }

 private:
  int sites_;
  std::array<std::vector<std::complex<double>>, 3> tables_;
};

/// Sums the source on one plane of sites into the modes of one sphere.
class PlaneSum {
 public:
  PlaneSum(const ModeSphere& sphere, const Phases& phases, int sites);

  /// Adds the line of sites at y, where the source is amplitude times direction_i direction_j.
  void add_line(int y, std::span<const Arrival> line,
                std::span<const std::complex<double>> amplitude);

  /// Appends the two polarisations of each mode, given that the plane is at x.
  void project(int x, std::vector<std::complex<double>>& amplitudes) const;

 private:
  using Tensor = std::array<std::complex<double>, components>;
  using Field = std::vector<std::complex<double>>;  ///< at z * components + component

  /// The sums over y with cos and -sin(2 pi n_y y/side), which serve n_y and -n_y.
  struct Row {
    int n_y;
    Field even;
    Field odd;
  };

  Tensor sum_along_z(const Field& field, int n_z) const;

  const ModeSphere* sphere_;
  const Phases* phases_;
  Field line_;
  std::vector<Row> rows_;
};

}  // namespace soundshell::simulation::shells
