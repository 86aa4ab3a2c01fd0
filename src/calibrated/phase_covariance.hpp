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
  PhaseCovariance(History history, const Steps& steps);

  /// For t >= 0.
  Covariance operator()(double t, double r) const;
  /// L is negligible where (r + t)/2 is larger.
  double reach() const { return reach_; }

 private:
  template <class Function>
  Covariance over_history(double delay, const Function& integrand) const;

  struct Node {
    double y;
    double weight;
    double m2;
    double m3;
  };

  History history_;
  double reach_;
  double last_ = 0;          ///< h is negligible from here on
  std::vector<Node> nodes_;  ///< the same for every t and r, so that their error is smooth in both
};

}  // namespace soundshell::calibrated
