// The velocity spectrum of overlapping shells, without the model's fitted factors: Eq. (C13) of
// docs/derivations/calibrated.md with H = 1. sound.hpp defines the symbols.
#pragma once

#include <vector>

#include "calibrated/decay.hpp"
#include "numerics/memo.hpp"
#include "soundshell/history.hpp"

namespace soundshell::calibrated {

struct OverlappedShells {
  Resolution resolution;
  TabulatedRange range;
  LogGrid z;
  AlignedVector velocity;
  std::vector<double> errors;  ///< of its logarithm
  double limit;                ///< of z times the velocity spectrum at large z, by Eq. (S26)
  double size;                 ///< the mean size l of the bubbles, Eq. (C15)
};

/// The shells of one bubble. It keeps all the work that does not depend on the history.
class Shells {
 public:
  explicit Shells(const Profile& profile) : profile_(profile) {}

  const Profile& profile() const { return profile_; }
  /// `excluded_volume` is the f of Eq. (C29).
  OverlappedShells overlapped(const History& history, double rtol, double excluded_volume) const;

 private:
  struct Tables;
  Profile profile_;
  Memo<Resolution, Tables, 2> tables_;
};

}  // namespace soundshell::calibrated
