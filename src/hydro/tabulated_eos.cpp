#include <cmath>
#include <utility>

#include "hydro/tabulated_phase.hpp"
#include "inputs/checks.hpp"
#include "soundshell/eos.hpp"
#include "soundshell/errors.hpp"

namespace soundshell {

struct TabulatedEos::Phases {
  hydro::TabulatedPhase symmetric;
  hydro::TabulatedPhase broken;

  const hydro::TabulatedPhase& operator[](Phase phase) const {
    return phase == Phase::symmetric ? symmetric : broken;
  }
  double enthalpy(double ln_w) const { return symmetric.at_nucleation().w * std::exp(ln_w); }
  hydro::TabulatedPhase::State at(Phase phase, double ln_w) const {
    return (*this)[phase].at_enthalpy(enthalpy(ln_w));
  }
};

TabulatedEos::TabulatedEos(const PressureTable& symmetric, const PressureTable& broken,
                           double t_nucleation, std::string name)
    : name_(std::move(name)) {
  require_positive("t_nucleation", t_nucleation);
  phases_ =
      std::make_shared<Phases>(Phases{{symmetric, t_nucleation, name_ + ": the symmetric phase"},
                                      {broken, t_nucleation, name_ + ": the broken phase"}});
  const std::string where = name_ + ": at t_nucleation = " + number_text(t_nucleation);
  if (!(alpha() > 0)) {
    throw InputError(where + " the strength is alpha = " + number_text(alpha(), 4) +
                     ". That is an inverse transition, which is not modelled: check that the "
                     "phases are not swapped");
  }
  if (phases_->broken.at_nucleation().p < phases_->symmetric.at_nucleation().p) {
    throw InputError(
        where +
        " the symmetric phase has the higher pressure, so only an inverse transition "
        "can happen, which is not modelled: it must be below the critical temperature");
  }
}

const PressureTable& TabulatedEos::table(Phase phase) const {
  return (*phases_)[phase].rows();
}

double TabulatedEos::t_nucleation() const {
  return phases_->symmetric.at_nucleation().temperature;
}

double TabulatedEos::alpha() const {
  const auto& ahead = phases_->symmetric.at_nucleation();
  const auto& behind = phases_->broken.at_nucleation();
  return (ahead.w - behind.w - (1 + 1 / behind.cs2) * (ahead.p - behind.p)) / (3 * ahead.w);
}

double TabulatedEos::cs2_brk() const {
  return phases_->broken.at_nucleation().cs2;
}

double TabulatedEos::cs2(Phase phase, double ln_w) const {
  return phases_->at(phase, ln_w).cs2;
}

double TabulatedEos::pressure(Phase phase, double ln_w) const {
  const auto& far = phases_->symmetric.at_nucleation();
  return (phases_->at(phase, ln_w).p - far.p) / far.w;
}

std::optional<double> TabulatedEos::temperature(Phase phase, double ln_w) const {
  return phases_->at(phase, ln_w).temperature;
}

void TabulatedEos::require_known(Phase phase, double min_ln_w, double max_ln_w) const {
  (*phases_)[phase].require_known(phases_->enthalpy(min_ln_w), phases_->enthalpy(max_ln_w));
}

}  // namespace soundshell
