// Gravitational waves from the sound that is left after the collisions: the sound shell model
// (arXiv:1909.10040), with the finite-lifetime kernel of arXiv:2308.12943.
//
// Model::calibrated lets the shells overlap and decay instead. docs/derivations/free.md and
// docs/derivations/calibrated.md derive the two models.
//
// z = k R_*, and r_star = H_* R_*. Results are at production.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "soundshell/choices.hpp"
#include "soundshell/history.hpp"
#include "soundshell/profile.hpp"
#include "soundshell/sound.hpp"

namespace soundshell {

namespace acoustics {
class SoundModel;
class WaveSpectrum;
}  // namespace acoustics

struct FreeSettings {
  double r_star = 0;
  std::optional<double> lifetime{};  ///< H_* tau; by default r_star/sqrt(3K/4)
  Kernel kernel = Kernel::full;
  Nucleation nucleation = Nucleation::exponential;
  double rtol = default_rtol;
};

/// Each vector has one value for every z.
struct Free {
  std::vector<double> z;
  std::vector<double> omega;
  std::vector<double> velocity;
  std::vector<double> rel_error;
  double lifetime;  ///< these three are those of FreeSpectrum
  double rms_velocity;
  bool energy_capped;
};

/// The sound that the bubbles leave: the part of a FreeSpectrum's work that holds for any rate. It
/// is immutable and cheap to copy.
class Sound {
 public:
  Sound(const Profile& profile, const SoundSettings& settings);
  /// For the library's own use.
  explicit Sound(std::shared_ptr<const acoustics::SoundModel> model) : model_(std::move(model)) {}

 private:
  friend class FreeSpectrum;
  std::shared_ptr<const acoustics::SoundModel> model_;
};

/// The free spectrum of a bubble. The constructor does the work; reading it at a z is cheap.
/// It is immutable and cheap to copy.
class FreeSpectrum {
 public:
  FreeSpectrum(const Profile& profile, const FreeSettings& settings);
  FreeSpectrum(const Sound& sound, double r_star, std::optional<double> lifetime = {});

  /// The spectrum at any z > 0.
  FreePoint operator()(double z) const;
  /// The same values, faster, into as many points as there are z.
  void read(std::span<const double> z, FreePoint* points) const;
  /// d<u^2>/dln k at any z > 0.
  double velocity(double z) const;
  /// Both, at every z.
  Free sample(std::span<const double> z) const;

  double lifetime() const;
  double rms_velocity() const;  ///< sqrt<u^2>, after the energy bound
  bool energy_capped() const;   ///< whether the energy bound is in force

 private:
  std::shared_ptr<const acoustics::WaveSpectrum> waves_;
};

/// The inputs of `free`. Each has the meaning of the same field of SpectrumOptions.
struct FreeOptions {
  double vw = 0;
  std::optional<double> alpha{};
  double cs2_sym = 1.0 / 3;
  double cs2_brk = 1.0 / 3;
  std::shared_ptr<const EquationOfState> eos{};
  double r_star = 0;
  std::optional<double> lifetime{};
  Kernel kernel = Kernel::full;
  Nucleation nucleation = Nucleation::exponential;
  double rtol = default_rtol;
  Model model = Model::shells;
  std::optional<double> rate_curvature{};
  Switch expansion{};                           ///< by default on only in the calibrated model
  std::optional<double> beta_over_h{};          ///< of an expanding history; by default from r_star
  std::shared_ptr<const ActionTable> action{};  ///< in place of r_star and the nucleation rate
  std::optional<double> g_star{};               ///< for `action`; by default the Standard Model's
  BackgroundKind background = BackgroundKind::vacuum;
  double sector_fraction = 1;
  std::optional<double> g_sector{};
  Switch heating{};  ///< by default on in the calibrated model, which alone has it
};

Free free(std::span<const double> z, const FreeOptions& options);

}  // namespace soundshell
