// The covariance L(t, r) of the phase between two points, summed over their mean time. Fronts have
// unit speed, and times are in units of rho/beta.
//
// With the moments m_n of a History, and y the last time at which a bubble can reach both points:
//
//   t < r   L = Int dy h(y + (r + t)/2) h(y + (r - t)/2) (e^K - 1),  K = m_3 + m_2 (r^2 - t^2)/(4r)
//   t > r   L = Int dy h(y + t) (1 - h(y))
//
// For exponential nucleation that is ln[2 cosh(t/2)/I], with the I(t, r) of the forced part.
#pragma once

#include <vector>

#include "calibrated/steps.hpp"
#include "soundshell/history.hpp"

namespace soundshell::calibrated {

/// L or a sum of its values, and the second derivative in t.
struct Covariance {
  double value = 0;
  double curvature = 0;

  void add(double weight, const Covariance& other) {
    value += weight * other.value;
    curvature += weight * other.curvature;
  }
};

class PhaseCovariance {
 public:
  PhaseCovariance(const History& history, const Steps& steps);

  /// For t >= 0.
  Covariance operator()(double t, double r) const;
  /// L is negligible where (r + t)/2 is larger.
  double reach() const { return reach_; }

  /// What the integral over y reads. It is empty for exponential nucleation.
  struct Rule {
    /// The nodes are the same for every t and r, so that their error is smooth in both.
    std::vector<double> y, weight, m2, m3, unreached;
    double first = 0;
    double last = 0;  ///< h is negligible from here on
    double per_cell = 0;
    std::vector<double> quintics;  ///< m_3 on even cells from the first time, six numbers to each
  };

 private:
  double rho_;
  double reach_;
  Rule rule_;
};

}  // namespace soundshell::calibrated
