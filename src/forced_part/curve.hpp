// The forced spectrum between its samples and beyond them, with its error. Here q = v_f k.
#pragma once

#include <vector>

#include "forced_part/transform.hpp"
#include "soundshell/forced.hpp"

namespace soundshell::forced_part {

/// Where the spectrum is sampled, and what is known of it further out.
struct Reach {
  double lowest;   ///< below this q it goes as q^3
  double highest;  ///< above this q it follows 1/(q (1 + (q/turn)^2))
  /// About where it turns from 1/q to q^-3: 1/((1 - v_f) thickness). Infinite for v_f = 1.
  double turn;
  /// The same for the shell's thinnest layer, which may bring a later turn.
  double last_turn;
  /// The largest stress over the typical one. Its square bounds what such a layer can add.
  double contrast;
};

class Curve {
 public:
  /// The error is estimated from a `coarse` calculation, and is at least `least_error`.
  Curve(const SampledSpectrum& fine, const SampledSpectrum& coarse, const Reach& reach,
        double least_error);

  /// Whether the samples are positive, as a spectrum is. If not, the curve is of no use.
  static bool is_sound(const SampledSpectrum& samples);

  /// The largest relative error up to this q.
  double worst_error(double q) const;

  /// The spectrum times e^log_factor, at ln q.
  ForcedPoint operator()(double log_q, double log_factor) const;

 private:
  struct Value {
    double log_total;  // ln (Delta~/q^3)
    double share;      // of the double shell
    double error;
  };

  Value between(double log_q) const;
  Value below(double log_q) const;
  Value above(double log_q) const;
  void estimate_errors(const SampledSpectrum& coarse, double least_error);

  double log_first_;
  double step_;
  std::vector<double> log_total_;
  std::vector<double> share_;
  std::vector<double> error_;

  double log_lowest_;
  double log_highest_;
  double log_turn_;
  double log_last_turn_;
  double log_contrast_;
  Value lowest_{};
  Value highest_{};
  double low_slope_ = 0;       // of log_total at the lowest q
  double high_slope_ = 0;      // at the highest, beyond that of the asymptote
  double high_curvature_ = 0;  // likewise
};

}  // namespace soundshell::forced_part
