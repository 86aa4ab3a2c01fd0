// The temperature and the energy density of the false vacuum as the universe expands, for a
// transition that is given by an action table: Eqs. (H10) and (H11) of docs/physics/nucleation.md.
//
// The scale factor a is 1 at a reference temperature, and s = ln a. Energies are in GeV.
#pragma once

#include <memory>

#include "history/panel.hpp"
#include "soundshell/history.hpp"

namespace soundshell::history {

inline constexpr double reduced_planck_mass = 2.435323e18;  // GeV

/// pi^2 g T^4/30
double radiation_density(double temperature, double g);

class FalseVacuum {
 public:
  /// The options must outlive it.
  FalseVacuum(const HistoryOptions& options, double reference);
  /// The same phase, with a = 1 at another temperature. A given alpha then holds there.
  FalseVacuum at(double reference) const;

  double reference() const { return reference_; }
  double temperature(double log_a) const;
  Values log_temperatures(const Values& log_a) const;
  double log_a(double temperature) const;
  /// a^4 times the energy density that drives the expansion, divided by its value at a = 1.
  Values comoving_energies(const Values& log_a) const;

  // These hold at a = 1.
  double energy() const { return energy_; }
  double radiation() const { return radiation_; }  ///< 3/4 of the enthalpy density
  double g_star() const { return radiation_ / radiation_density(reference_, 1); }
  double alpha() const;  ///< the strength in the bag model. It is 0 if nothing gives it

  /// Fills in the temperature and the degrees of freedom at which the true vacuum has this energy
  /// density.
  void reheat(double energy, Percolation& found) const;

 private:
  struct Adiabat;
  void move_to(double reference);
  double vacuum_energy(double temperature) const;

  const HistoryOptions* options_;
  std::shared_ptr<const Adiabat> adiabat_;  ///< for a tabulated equation of state
  double reference_ = 0;
  double offset_ = 0;  ///< the adiabat's s at the reference
  double radiation_ = 0;
  double energy_ = 0;
};

}  // namespace soundshell::history
