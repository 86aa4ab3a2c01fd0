#include "calibrated/model.hpp"

#include <utility>

#include "calibrated/waves.hpp"
#include "transition/suppression.hpp"

namespace soundshell::calibrated {
namespace {

class Model : public acoustics::SoundModel {
 public:
  Model(DecayingSound sound, const SoundSettings& settings)
      : sound_(std::make_shared<DecayingSound>(std::move(sound))),
        kernel_(settings.kernel),
        fluid_share_(settings.fluid_share) {}

  std::shared_ptr<const acoustics::WaveSpectrum> radiate(
      double r_star, std::optional<double> lifetime) const override {
    return std::make_shared<GravitationalWaves>(sound_, r_star, lifetime, kernel_, fluid_share_);
  }

 private:
  std::shared_ptr<const DecayingSound> sound_;
  Kernel kernel_;
  double fluid_share_;
};

}  // namespace

OverlappedShells overlapped_shells(const Shells& shells, const SoundSettings& settings) {
  const double excluded =
      settings.heating ? excluded_volume(shells.profile(), settings.heating->beta_over_h) : 0;
  return shells.overlapped(settings.history.of_sources(), settings.rtol, excluded);
}

std::shared_ptr<const acoustics::SoundModel> sound_model(const Profile& profile,
                                                         const OverlappedShells& shells,
                                                         const SoundSettings& settings) {
  const History history = settings.history.of_sources();
  const double s = settings.heating ? slowing(profile, settings.heating->psi) : 1;
  InitialSpectrum initial = initial_spectrum(profile, history, shells, fitted, s);
  return std::make_shared<const Model>(
      decaying_sound(profile, history, std::move(initial), fitted, s), settings);
}

}  // namespace soundshell::calibrated
