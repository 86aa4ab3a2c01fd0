// What a model of the free sound must give: one object for a bubble, and one for each rate.
#pragma once

#include <memory>
#include <optional>
#include <span>

#include "soundshell/free.hpp"
#include "soundshell/inputs.hpp"

namespace soundshell::free_part {

/// The gravitational waves at one rate. The arguments have been checked.
class Radiation {
 public:
  struct Facts {
    double lifetime;
    double rms_velocity;
    bool energy_capped;
  };

  explicit Radiation(const Facts& facts) : facts_(facts) {}
  virtual ~Radiation() = default;

  virtual void read(std::span<const double> z, FreePoint* points) const = 0;
  virtual double velocity(double z) const = 0;
  const Facts& facts() const { return facts_; }

 private:
  Facts facts_;
};

class SoundModel {
 public:
  virtual ~SoundModel() = default;

  virtual std::shared_ptr<const Radiation> radiate(double r_star,
                                                   std::optional<double> lifetime) const = 0;
};

/// The published model: waves that pass through each other and last until shocks form.
std::shared_ptr<const SoundModel> shell_sound(const Profile& profile,
                                              const SoundSettings& settings);

/// Ours: waves that overlap and decay.
std::shared_ptr<const SoundModel> calibrated_sound(const Profile& profile,
                                                   const SoundSettings& settings);

/// The free spectrum of those inputs that `free` takes.
FreeSpectrum spectrum_of(const SpectrumOptions& options);

/// Throws an InputError unless the lifetime is a multiple of r_star that the integrals can take.
void check_duration(double lifetime, double r_star);

}  // namespace soundshell::free_part
