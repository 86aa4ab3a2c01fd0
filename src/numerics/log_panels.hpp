// Gauss nodes on panels that shrink geometrically toward 0.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "numerics/gauss.hpp"

namespace soundshell {

/// Panels over [0, top]. Each has a coordinate u in [0, 1]: linear in the first panel, which ends
/// at `bottom` or below, and logarithmic in the others.
class LogPanels {
 public:
  /// ratio(x) is the ratio of the ends of the panel that ends at x, at most 50.
  template <class Ratio>
  LogPanels(double bottom, double top, const Ratio& ratio, int order) : order_(order), ends_{top} {
    while (ends_.back() > bottom) {
      log_ratios_.push_back(std::log(ratio(ends_.back())));
      ends_.push_back(ends_.back() / ratio(ends_.back()));
    }
    ends_.push_back(0);
    log_ratios_.push_back(0);
    std::reverse(ends_.begin(), ends_.end());
    std::reverse(log_ratios_.begin(), log_ratios_.end());
  }

  int count() const { return static_cast<int>(ends_.size()) - 1; }
  int order() const { return order_; }
  int size() const { return count() * order_; }
  double start(int panel) const { return ends_[panel]; }
  double end(int panel) const { return ends_[panel + 1]; }

  /// The panel that holds x.
  int find(double x) const {
    return static_cast<int>(std::upper_bound(ends_.begin() + 1, ends_.end() - 1, x) -
                            (ends_.begin() + 1));
  }

  /// The Gauss nodes of every panel, rising.
  std::vector<double> nodes() const;

  /// A Gauss rule in u over a part of one panel, padded to whole lanes with nodes of no weight.
  struct Piece {
    int panel;
    std::array<double, max_gauss_order> offset;  ///< x - from, precise however small the width is
    std::array<double, max_gauss_order> weight;  ///< of dx
    std::array<double, max_gauss_order> u;
  };

  /// Calls visit(piece) for the parts of [from, from + width] that lie in one panel.
  template <class Visit>
  void for_each_piece(double from, double width, const Visit& visit) const {
    Piece piece;
    double done = 0;
    for (piece.panel = find(from); done < width; ++piece.panel) {
      const double until =
          piece.panel == count() - 1 ? width : std::min(width, end(piece.panel) - from);
      fill(piece, from + done, until - done, done);
      visit(piece);
      done = until;
    }
  }

 private:
  /// Sets the nodes over [from, from + width]. Their offsets start at `offset`.
  void fill(Piece& piece, double from, double width, double offset) const;

  int order_;
  std::vector<double> log_ratios_;
  std::vector<double> ends_;
};

}  // namespace soundshell
