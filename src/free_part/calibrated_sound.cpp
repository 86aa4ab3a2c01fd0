// The calibrated model, behind the interface that both models of the free sound share.
#include <utility>

#include "calibrated/waves.hpp"
#include "free_part/sound_model.hpp"

namespace soundshell::free_part {
namespace {

class CalibratedRadiation : public Radiation {
 public:
  CalibratedRadiation(calibrated::Waves waves, double weight)
      : Radiation({waves.lifetime(), waves.rms_velocity(), false}),
        waves_(std::move(waves)),
        weight_(weight) {}

  void read(std::span<const double> z, FreePoint* points) const override {
    waves_.read(z, points);
    for (std::size_t i = 0; i < z.size(); ++i) points[i].omega *= weight_;
  }
  double velocity(double z) const override { return waves_.velocity(z); }

 private:
  calibrated::Waves waves_;
  double weight_;
};

class CalibratedSound : public SoundModel {
 public:
  CalibratedSound(const Profile& profile, const SoundSettings& settings)
      : sound_(profile, settings.history, settings.rtol),
        kernel_(settings.kernel),
        weight_(settings.fluid_share * settings.fluid_share) {}

  std::shared_ptr<const Radiation> radiate(double r_star,
                                           std::optional<double> lifetime) const override {
    return std::make_shared<const CalibratedRadiation>(
        calibrated::Waves(sound_, r_star, lifetime, kernel_), weight_);
  }

 private:
  calibrated::Sound sound_;
  Kernel kernel_;
  double weight_;
};

}  // namespace

std::shared_ptr<const SoundModel> calibrated_sound(const Profile& profile,
                                                   const SoundSettings& settings) {
  return std::make_shared<const CalibratedSound>(profile, settings);
}

}  // namespace soundshell::free_part
