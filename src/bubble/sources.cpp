#include "bubble/sources.hpp"

#include <algorithm>
#include <utility>

#include "calibrated/heating.hpp"
#include "calibrated/model.hpp"
#include "soundshell/stress.hpp"

namespace soundshell {
namespace {

double share_of(const Profile& fluid, double alpha) {
  const double cs2 = fluid.options().cs2_brk;
  return (1 + 3 * cs2 * fluid.alpha()) / (1 + 3 * cs2 * std::min(alpha, strongest_alpha));
}

}  // namespace

Sources::Sources(const SpectrumOptions& options) : Sources(options, solve_transition(options)) {}

Sources::Sources(const SpectrumOptions& options, const SolvedFlow& flow)
    : Sources(options, transition_of(options, flow.profile), flow) {}

Sources::Sources(const SpectrumOptions& options, const Transition& solved)
    : Sources(options, solved, SolvedFlow(solved.profile())) {}

Sources::Sources(const SpectrumOptions& options, Transition solved, const SolvedFlow& flow)
    : transition(std::move(solved)),
      profile(flow.profile),
      fluid_share(share_of(profile, transition.alpha)),
      has_fluid(options.wall_fraction < 1),
      settings{options.model, options.kernel, transition.history,
               options.rtol,  fluid_share,    transition.heating},
      overlapped(options.model == Model::calibrated
                     ? std::optional(calibrated::overlapped_shells(flow.shells, settings))
                     : std::nullopt),
      sound(sound_with(settings)),
      suppression(flow.suppression) {
  if (options.model == Model::shells) {
    forced.emplace(stress(profile, options.shape), transition.history, options.rtol);
  } else {
    error_band.emplace(profile, transition.history, transition.heating);
  }
}

Sound Sources::typical_sound() const {
  SoundSettings typical = settings;
  if (typical.heating) typical.heating->psi = calibrated::typical_psi(profile);
  return sound_with(typical);
}

Sound Sources::sound_with(const SoundSettings& chosen) const {
  if (!overlapped) return {profile, chosen};
  return Sound(calibrated::sound_model(profile, *overlapped, chosen));
}

}  // namespace soundshell
