// Gravitational waves from shells that the bubble walls still drive (arXiv:2305.00074).
//
// k is in units of beta. The result is the paper's dimensionless Delta~(k); at production,
// dOmega/dln k = 3/(2 pi^2) Gamma^2 (H_*/beta)^2 Delta~.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "soundshell/choices.hpp"
#include "soundshell/history.hpp"
#include "soundshell/profile.hpp"
#include "soundshell/stress.hpp"

namespace soundshell {

struct ForcedPoint {
  double single_shell;
  double double_shell;
  double total;
  double rel_error;  ///< relative to the total
};

/// One value of each for every k.
struct Forced {
  std::vector<double> k;
  std::vector<double> single_shell;
  std::vector<double> double_shell;
  std::vector<double> total;
  std::vector<double> rel_error;
};

/// The forced spectrum of any shell. The constructor does the work; reading it at a k is cheap.
/// It is immutable and cheap to copy.
class ForcedSpectrum {
 public:
  explicit ForcedSpectrum(const Stress& stress, Nucleation nucleation = Nucleation::exponential,
                          double rtol = default_rtol);
  /// With expansion, k is the physical wavenumber at the moment when 1/e is unreached.
  ForcedSpectrum(const Stress& stress, const History& history, double rtol = default_rtol);

  /// The spectrum at any k > 0.
  ForcedPoint operator()(double k) const;
  /// The same values, faster, into as many points as there are wavenumbers.
  void read(std::span<const double> k, ForcedPoint* points) const;
  Forced sample(std::span<const double> k) const;

 private:
  struct Curves;
  std::shared_ptr<const Curves> curves_;
};

struct ForcedOptions {
  double vw = 0;
  std::optional<double> alpha{};
  double cs2_sym = 1.0 / 3;
  double cs2_brk = 1.0 / 3;
  std::shared_ptr<const EquationOfState> eos{};
  Shape shape = Shape::exact;
  Nucleation nucleation = Nucleation::exponential;
  double rtol = default_rtol;
  /// These six are those of HistoryOptions.
  std::optional<double> rate_curvature{};
  bool expansion = false;
  std::optional<double> beta_over_h{};
  std::optional<double> r_star{};
  std::shared_ptr<const ActionTable> action{};
  std::optional<double> g_star{};
};

Forced forced(std::span<const double> k, const ForcedOptions& options);

}  // namespace soundshell
