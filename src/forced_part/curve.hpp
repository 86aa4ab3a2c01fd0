// The forced spectrum between its samples and beyond them, with its error. Here q = v_f k.
#pragma once

#include <array>
#include <vector>

#include "forced_part/transform.hpp"
#include "numerics/sampling.hpp"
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
  /// `errors` has the relative error of each sample.
  Curve(const SampledSpectrum& samples, const Reach& reach, std::vector<double> errors);

  /// Adds to the errors this share of the difference to a `coarse` calculation.
  void compare_with(const SampledSpectrum& coarse, double fine_share);

  /// Whether the samples are positive, as a spectrum is. If not, the curve is of no use.
  static bool is_sound(const SampledSpectrum& samples);

  /// The largest relative error up to this q.
  double worst_error(double q) const;

  /// The spectrum times e^log_factor, at the first `count` values of ln q.
  void read(const Batch& log_q, std::size_t count, double log_factor, ForcedPoint* points) const;

 private:
  struct Value {
    double log_total;  // ln (Delta~/q^3)
    double share;      // of the double shell
    double error;
  };

  Value between(double log_q) const;
  Value below(double log_q) const;
  Value above(double log_q) const;

  double log_first_;
  double step_;
  std::vector<double> log_total_;
  std::vector<double> share_;
  std::vector<double> error_;

  double log_lowest_;
  double log_highest_;
  double log_turn_;
  double log_last_turn_;
  Value lowest_{};
  Value highest_{};
  /// ln of the asymptote at the highest q: for the turn, for the latest one and for the earliest.
  std::array<double, 3> asymptotes_{};
  std::array<double, 3> log_turns_{};
  double low_slope_ = 0;  // of log_total at the lowest q
  double share_slope_ = 0;
  double high_slope_ = 0;      // at the highest, beyond that of the asymptote
  double high_curvature_ = 0;  // likewise
};

}  // namespace soundshell::forced_part
