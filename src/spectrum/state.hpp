// The private state of a Bubble and of a Spectrum.
#pragma once

#include <algorithm>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "bubble/sources.hpp"
#include "numerics/memo.hpp"
#include "observatories/settled.hpp"
#include "soundshell/sources.hpp"
#include "soundshell/spectrum.hpp"
#include "transition/epoch.hpp"

namespace soundshell {

/// Keeps a wavenumber finite and positive. The spectrum underflows long before either bound.
inline double representable(double wavenumber) {
  return std::clamp(wavenumber, 1e-300, 1e300);
}

struct Bubble::Solved {
  explicit Solved(const SpectrumOptions& given);

  /// The sources that these checked options ask for.
  std::shared_ptr<const Sources> sources(const SpectrumOptions& asked) const;

  SpectrumOptions options;
  SolvedFlow flow;

 private:
  /// The options, without those that Sources does not read.
  struct Key {
    /// `heats` says whether heating can make the sources depend on the rate.
    Key(const SpectrumOptions& asked, bool heats);
    bool operator==(const Key& other) const;
    SpectrumOptions options;
  };
  Memo<Key, Sources> sources_;
};

struct Spectrum::State {
  struct Peak {
    double f;
    SpectrumPoint point;
  };

  State(std::shared_ptr<const Sources> solved, SpectrumOptions given);

  void read(std::span<const double> f, SpectrumPoint* points) const;
  SpectrumPoint at(double f) const;
  /// The sum of the templates for turbulence and for the walls.
  double templates(double f) const {
    const bool any = options.turbulence_fraction > 0 || options.wall_fraction > 0;
    return any ? turbulence(f) + walls(f) : 0;
  }
  /// The peak is found on first use, because a sampler does not need it.
  const Peak& peak() const;
  /// The free part for a typical psi, which only the band needs. It too is made on first use.
  std::shared_ptr<const FreeSpectrum> typical_free() const;

  SpectrumOptions options;
  std::shared_ptr<const Sources> sources;
  Profile profile;
  Epoch epoch;
  FreeSpectrum free;
  Turbulence turbulence;
  WallCollisions walls;
  double k_per_hz;
  double z_per_hz;
  double free_scale;
  double forced_scale;

 private:
  mutable std::once_flag peak_found_;
  mutable Peak peak_{};
  Memo<bool, FreeSpectrum, 1> typical_free_;
};

/// The total of a Spectrum or its State, which must outlive it.
template <class Readable>
BatchSignal totals_of(const Readable& spectrum) {
  return [&spectrum](std::span<const double> f) {
    std::vector<SpectrumPoint> points(f.size());
    spectrum.read(f, points.data());
    std::vector<double> totals(f.size());
    std::ranges::transform(points, totals.begin(), &SpectrumPoint::total);
    return totals;
  };
}

struct BandEdges {
  std::vector<double> low;
  std::vector<double> high;
};

BandEdges band_edges(const Spectrum& spectrum, std::span<const double> f);

/// The SNRs of the two edges of a spectrum's band. `snr` is that of the spectrum, by the same rule.
Bounds snr_range(const Spectrum& spectrum, const SnrRule& rule, double snr);

/// Spectrum::snr_warnings, for a caller that already has the detector's rule and the SNR.
std::vector<ModelWarning> snr_warnings(const Spectrum& spectrum, const Detector& detector,
                                       const SnrRule& rule, double snr);

}  // namespace soundshell
