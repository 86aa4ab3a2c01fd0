#pragma once

#include "soundshell/history.hpp"
#include "soundshell/profile.hpp"

namespace soundshell {

/// The history that the fields of any option struct describe, for this bubble.
template <class Options>
History history_of(const Options& options, const Profile& bubble) {
  return History({.nucleation = options.nucleation,
                  .rate_curvature = options.rate_curvature,
                  .expansion = options.expansion,
                  .beta_over_h = options.beta_over_h,
                  .r_star = options.r_star,
                  .action = options.action,
                  .vw = bubble.vw(),
                  .cs2_sym = bubble.cs_sym() * bubble.cs_sym(),
                  .g_star = options.g_star});
}

}  // namespace soundshell
