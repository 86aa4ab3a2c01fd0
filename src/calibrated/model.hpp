// The calibrated model, behind the interface that both models of the free sound share.
#pragma once

#include <memory>

#include "acoustics/sound_model.hpp"
#include "calibrated/shells.hpp"

namespace soundshell::calibrated {

/// The first half of the work. It does not depend on the `psi` of the settings.
OverlappedShells overlapped_shells(const Shells& shells, const SoundSettings& settings);

/// The second half.
std::shared_ptr<const acoustics::SoundModel> sound_model(const Profile& profile,
                                                         const OverlappedShells& shells,
                                                         const SoundSettings& settings);

}  // namespace soundshell::calibrated
