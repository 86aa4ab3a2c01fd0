// How the tolerance sets the further grids of the calibrated model.
#pragma once

#include <algorithm>

#include "acoustics/resolution.hpp"
#include "calibrated/time_transform.hpp"
#include "numerics/gauss.hpp"

namespace soundshell::calibrated {

struct Resolution : acoustics::Resolution {
  using acoustics::Resolution::Resolution;

  /// A history that ends abruptly needs three more e-folds of its Fourier transforms.
  const TimeTransform& transform() const {
    return TimeTransform::with_accuracy(exponential ? e_folds : e_folds + 3);
  }

  /// The Gauss rule for an integrand that needs `per_e_fold` nodes for each e-fold of accuracy.
  /// Each caller's value was set against converged runs.
  const GaussRule& gauss(double per_e_fold, int extra_nodes = 0) const {
    return gauss_rule(
        std::min(2 + static_cast<int>(per_e_fold * e_folds) + extra_nodes, max_gauss_order));
  }
};

}  // namespace soundshell::calibrated
