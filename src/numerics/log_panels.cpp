#include "numerics/log_panels.hpp"

#include "numerics/aligned.hpp"
#include "numerics/vector_math.hpp"

namespace soundshell {
namespace {

SOUNDSHELL_VECTORISED void fill_logarithmic(const GaussRule& rule, double start, double log_ratio,
                                            double from, double width, double offset,
                                            LogPanels::Piece& piece) {
  const double first = from == start ? 0 : std::log(from / start) / log_ratio;
  const double span = std::log1p(width / from);
  const double share = span / log_ratio;
  for (std::size_t done = 0; done < rule.x.size(); done += lanes) {
#pragma omp simd
    for (std::size_t i = done; i < done + lanes; ++i) {
      const double along = from * vector_expm1(span * rule.padded_x[i]);
      piece.offset[i] = offset + along;
      piece.weight[i] = span * rule.padded_w[i] * (from + along);
      piece.u[i] = first + share * rule.padded_x[i];
    }
  }
}

}  // namespace

std::vector<double> LogPanels::nodes() const {
  std::vector<double> all;
  all.reserve(size());
  Piece piece;
  for (piece.panel = 0; piece.panel < count(); ++piece.panel) {
    fill(piece, start(piece.panel), end(piece.panel) - start(piece.panel), start(piece.panel));
    all.insert(all.end(), piece.offset.begin(), piece.offset.begin() + order_);
  }
  return all;
}

void LogPanels::fill(Piece& piece, double from, double width, double offset) const {
  const GaussRule& rule = gauss_rule(order_);
  if (piece.panel > 0) {
    fill_logarithmic(rule, start(piece.panel), log_ratios_[piece.panel], from, width, offset,
                     piece);
    return;
  }
  for (int i = 0; i < whole_lanes(order_); ++i) {
    const double along = width * rule.padded_x[i];
    piece.offset[i] = offset + along;
    piece.weight[i] = width * rule.padded_w[i];
    piece.u[i] = (from + along) / end(0);
  }
}

}  // namespace soundshell
