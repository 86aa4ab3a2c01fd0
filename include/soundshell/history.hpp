// When the bubbles nucleate, and how the universe expands meanwhile. docs/physics/nucleation.md has
// the equations.
//
// Times are in units of 1/beta, and lengths are scaled so that the bubbles grow at unit speed.
//
//   T      the conformal time. At T = 0 a fraction 1/e of space is unconverted and the scale factor
//          is 1. A star, as in t_star or H_*, refers to that moment
//   B      beta/H_*
//   N(T)   8 pi times the nucleation rate per comoving volume and conformal time, Eq. (H2)
//   M_n    the moments of the rate, Int^t dT N(T) (t - T)^n/n!, Eq. (H3)
//   h(t)   e^(-M_3), the fraction of space that no bubble has reached
//   u(T)   the weight of the source of gravitational waves, which is 1 over the scale factor
//   rho    the mean bubble separation, relative to that of an exponential rate without expansion
//   nu(T)  the distribution of the bubbles' lifetimes, Eq. (H5)
#pragma once

#include <array>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "soundshell/background.hpp"
#include "soundshell/choices.hpp"
#include "soundshell/eos.hpp"

namespace soundshell {

/// The mean bubble separation R_* in units of 1/beta, for bubbles that grow at this speed. It is
/// (8 pi)^(1/3) speed rho, Eq. (H4), and is the one conversion between beta/H and H R.
constexpr double bubble_separation(double speed, double rho = 1) {
  return 2.9291837751230466 * speed * rho;
}

/// One row of an ActionTable.
struct ActionRow {
  double temperature;  ///< in GeV
  double action;       ///< S_3/T
};

/// A point through which an ActionTable interpolates.
struct ActionKnot {
  double temperature;
  double action;
  double uncertainty;  ///< how far S_3/T is from a smooth curve, between here and the next knot
};

/// The bounce action S_3/T as a function of the temperature in GeV. It is immutable.
class ActionTable {
 public:
  /// The temperatures must all rise or all fall. Failed bounces are left out: these are rows whose
  /// action is not a positive number below 1e9, and rows far from the smooth curve through the
  /// others. Scatter is smoothed. `name` stands for the table in messages.
  ///
  /// `delta_v` is the potential of the false vacuum minus that of the true vacuum, in GeV^4. It may
  /// be empty, or hold one value for all temperatures, or one for each row (NaN where unknown).
  ActionTable(std::vector<double> temperature, std::vector<double> action,
              std::string name = "table", const std::vector<double>& delta_v = {});

  /// The rows that have a positive, finite action, as given, in order of rising temperature.
  const std::vector<double>& temperature() const { return temperature_; }
  const std::vector<double>& action() const { return action_; }
  const std::vector<double>& delta_v() const { return delta_v_; }  ///< empty if none was given
  const std::string& name() const { return name_; }

  /// The failed bounces between the first and the last of those rows.
  const std::vector<ActionRow>& left_out() const { return left_out_; }
  /// The relative standard deviation of the action about a smooth curve, or 0 if none is seen.
  double scatter() const { return scatter_; }
  /// The rows that remain, after any smoothing, in order of rising temperature.
  const std::vector<ActionKnot>& knots() const { return knots_; }

  /// S_3/T between the knots: a piecewise cubic with a continuous slope, which does not overshoot.
  double operator()(double temperature) const;
  /// The same at many values of ln T, which is fastest if they are in order.
  void actions_at(std::span<const double> log_temperatures, std::span<double> actions) const;
  /// T d(S_3/T)/dT.
  double slope(double temperature) const;
  /// The vacuum energy delta_v - (T/4) d(delta_v)/dT, Eq. (H10). It is 0 without `delta_v`.
  double vacuum_energy(double temperature) const;

 private:
  void set_delta_v(const std::vector<double>& temperature, const std::vector<double>& delta_v);

  std::vector<double> temperature_;
  std::vector<double> action_;
  std::vector<double> delta_v_;
  std::string name_;
  std::vector<ActionRow> left_out_;
  double scatter_ = 0;
  std::vector<ActionKnot> knots_;
  std::vector<std::array<double, 3>> curve_;   // x, y and dy/dx at the knots
  std::vector<std::array<double, 2>> vacuum_;  // T and the vacuum energy
};

/// What decides a History. Most fields are the inputs of the same names in inputs.hpp.
struct HistoryOptions {
  Nucleation nucleation = Nucleation::exponential;
  /// g of the Gaussian rate exp(t - g t^2/2), in units of beta^2. Only that rate takes it.
  std::optional<double> rate_curvature{};
  bool expansion = false;
  /// Expansion needs `beta_over_h` or `r_star`. Given both, the history uses `beta_over_h`.
  std::optional<double> beta_over_h{};
  std::optional<double> r_star{};
  /// It decides the rate, the temperature and the separation, and implies expansion.
  std::shared_ptr<const ActionTable> action{};
  /// `r_star` and `action` need the wall speed, and the squared sound speed ahead of the wall.
  double vw = 0;
  double cs2_sym = 1.0 / 3;
  std::optional<double> g_star{};  ///< for `action`; by default the Standard Model's
  /// The vacuum energy drives the expansion only if `eos`, `alpha` or the action table's `delta_v`
  /// gives it, in that order of precedence. Without any of them, radiation dominates.
  BackgroundKind background = BackgroundKind::vacuum;
  std::optional<double> alpha{};  ///< the strength at T = 0
  double sector_fraction = 1;
  std::optional<double> g_sector{};  ///< for `action`; by default `g_star`
  /// For `action`: the energy densities of both phases, in GeV^4. Its t_nucleation should be near
  /// the transition's temperature.
  std::shared_ptr<const TabulatedEos> eos{};
};

/// What an action table implies. Temperatures are in GeV, and all but `t_reheat` are those of the
/// false vacuum, which is not reheated.
struct Percolation {
  double t_nucleation;       ///< one bubble has formed per Hubble volume; NaN if none ever has
  double t_percolation;      ///< 29% of space is converted
  double t_star;             ///< 1/e of space is unconverted. The rates and H refer to this moment
  double t_completion;       ///< 1% of space is unconverted
  double beta_over_h;        ///< the rate of the same separation: (8 pi)^(1/3) max(vw, c_s)/r_star
  double local_beta_over_h;  ///< (dln rate/dt)/H, which is negative once the rate falls
  double r_star;             ///< H_* R_* with the published rule: mean_separation max(vw, c_s)/vw
  double g_star;             ///< the degrees of freedom of the false vacuum at t_star
  double mean_separation = 0;  ///< H_* n^(-1/3), where n counts all the bubbles that ever form
  double growth_speed = 0;     ///< the speed at which the bubbles were taken to grow
  /// Sentences on the rows near the transition that were left out, that scatter, or that are not
  /// smooth. There are none for a good table.
  std::vector<std::string> notes{};
  double alpha = 0;             ///< the strength at t_star, or 0 if nothing gives it
  double hubble = 0;            ///< H_*, in GeV
  double t_reheat = 0;          ///< at which the true vacuum has the total energy density at t_star
  DegreesOfFreedom g_reheat{};  ///< at t_reheat
  double gain = 1;              ///< Background::gain
  /// H n^(-1/3) at t_percolation, where n counts only the bubbles that have formed by then.
  double r_percolation = 0;
  /// Pairs of a temperature and -ln(the unconverted fraction) there, by rising temperature.
  std::vector<std::array<double, 2>> progress{};
};

/// Any nucleation history. It is immutable and cheap to copy. Without expansion, the exponential
/// and the simultaneous history have closed forms and cost nothing to make.
class History {
 public:
  /// Exponential or simultaneous nucleation without expansion.
  explicit History(Nucleation nucleation = Nucleation::exponential);
  /// Throws InputError for inputs that do not fit together, for an `r_star` that the history cannot
  /// reach, and for a transition that never completes.
  explicit History(const HistoryOptions& options);

  /// Whether N = e^T and u = 1, so that nu = e^-T.
  bool is_flat_exponential() const { return !tabulated_ && !simultaneous_; }
  /// Whether N = delta(T - first_time()), so that nu = T^2 e^(-T^3/6)/2, with or without expansion.
  bool is_simultaneous() const { return simultaneous_; }
  bool expands() const { return hubble_ > 0; }

  /// The expansion of the universe. If the history does not expand, this is the radiation era in
  /// which the sound radiates after the transition.
  const Background& background() const { return background_; }
  /// a(T), which is 1 without expansion.
  double scale_factor(double time) const { return background_.scale_factor(hubble_ * time); }
  /// The conformal Hubble rate (da/dT)/a, which is 0 without expansion.
  double hubble_rate(double time) const {
    return hubble_ * background_.conformal_hubble_rate(hubble_ * time);
  }
  /// alpha(T)/alpha(0) in the bag model, which is a^4 because the false vacuum cools. It is 1
  /// without expansion, and with BackgroundKind::radiation, which holds alpha fixed.
  double alpha_ratio(double time) const;

  /// N(T). For simultaneous nucleation it is 0, because all bubbles form at `first_time`.
  double rate(double time) const;
  /// u(T)
  double weight(double time) const { return background_.source_weight(hubble_ * time); }
  double unreached(double time) const;  ///< h(t)
  /// M_0 to M_3. Each is the time derivative of the next, and the last is -ln h.
  std::array<double, 4> moments(double time) const;

  /// `rate`, `weight` and `moments` at many finite, rising times, for far less work. They agree
  /// with those functions to rounding error. Each output must be at least as long as `times`, and
  /// must not overlap it. A moment whose output is empty is not computed.
  void rates_at(std::span<const double> times, std::span<double> rates) const;
  void weights_at(std::span<const double> times, std::span<double> weights) const;
  void moments_at(std::span<const double> times,
                  const std::array<std::span<double>, 4>& moments) const;

  double rho() const;
  /// nu(T), whose integral is 1. Without a closed form, it takes a quadrature of some 300 points.
  double lifetimes(double lifetime) const;

  /// No bubble that matters nucleates before the first time, and at the last time h is below 1e-20.
  /// No lifetime is longer than their difference.
  double first_time() const;
  double last_time() const;
  /// The time at which h has fallen to this value, which lies between 1e-20 and 1.
  double time_at(double unreached) const;
  /// The time of percolation, at which 29% of space is converted.
  double percolation_time() const;

  /// B as given, or as `r_star` or the action table fixes it.
  std::optional<double> beta_over_h() const { return beta_over_h_; }
  /// H_* R_* = (8 pi)^(1/3) max(vw, c_s) rho/B. It needs `beta_over_h()`.
  double r_star(double vw, double cs2_sym = 1.0 / 3) const;
  /// H R at percolation, counting only the bubbles that have formed by then, divided by H_* R_*.
  double percolation_ratio() const;
  /// What the action table implies, if there is one.
  std::optional<Percolation> percolation() const;

  /// Times between which N is smooth and changes by at most a few e-folds, from the first time to
  /// the last. There are none for simultaneous nucleation.
  std::vector<double> cuts() const;

  /// The history from which the gravitational waves are computed. It leaves out the rare bubbles
  /// that inflation has stretched to many Hubble radii, Eq. (H15), and is otherwise this one. It
  /// throws an InputError if those bubbles convert most of space.
  History of_sources() const;

  /// The history whose rate is this one's times h^`power`, as if no bubble could nucleate in
  /// `power` times the volume of each bubble around it. Its time is again 0 when h = 1/e.
  History suppressed(double power) const;

  struct Tabulated;

 private:
  std::shared_ptr<const Tabulated> tabulated_;  // null for the closed forms
  std::shared_ptr<const Tabulated> truncated_;  // for of_sources, if that differs
  bool simultaneous_ = false;
  bool alpha_grows_ = false;
  double hubble_ = 0;  // 1/B, or 0 without expansion
  Background background_;
  std::optional<double> beta_over_h_;
};

/// rho of an exponential rate in the radiation era, from a formula that is good to 3%. Expansion
/// divides a spectrum's frequencies by about rho, and multiplies its height by rho to rho^2.
double rough_rho(double beta_over_h);

}  // namespace soundshell
