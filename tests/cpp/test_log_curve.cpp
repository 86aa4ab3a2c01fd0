#include <boost/test/unit_test.hpp>
#include <cmath>

#include "numerics/log_curve.hpp"

using namespace soundshell;

namespace {

constexpr double step = 0.15;

LogCurve peaked_curve() {
  const LogGrid grid = LogGrid::covering(1e-2, 1e2, step);
  AlignedVector values = grid.points();
  for (double& x : values) x = x * x / std::pow(1 + x, 3);
  return {grid, values, {2, 1}, {-1, 1}};
}

}  // namespace

BOOST_AUTO_TEST_SUITE(log_curve_tests)

// The grids lie below the curve's own, above it, within it, across it, and on its points.
BOOST_AUTO_TEST_CASE(many_points_have_the_values_of_single_points) {
  const LogCurve curve = peaked_curve();
  for (const LogGrid& grid : {LogGrid{0.04, step, {-90, -50}},
                              {0.04, step, {50, 53}},
                              {0.04, step, {-5, 6}},
                              {0.04, step, {-60, 60}},
                              {0, step, {-60, 60}},
                              {0.04, 0.37, {-31, 30}}}) {
    const AlignedVector sampled = curve.sample(grid);
    const AlignedVector scattered = curve.at(grid.points());
    for (int j = 0; j < grid.size(); ++j) {
      const double expected = curve.log_at(grid.log_at(j));
      BOOST_TEST(std::abs(std::log(sampled[j]) - expected) < 1e-12);
      BOOST_TEST(std::abs(std::log(scattered[j]) - expected) < 1e-12);
    }
  }
}

BOOST_AUTO_TEST_CASE(a_value_does_not_depend_on_the_rest_of_its_batch) {
  const LogCurve curve = peaked_curve();
  const Batch log_x{-30, -4.7, -1, 0, 0.3, 4.6, 4.7, 200};
  const Batch together = curve.logs_at(log_x);
  for (int i = 0; i < lanes; ++i) {
    Batch alone;
    alone.fill(log_x[i]);
    for (const double value : curve.logs_at(alone)) BOOST_TEST(value == together[i]);
  }
}

BOOST_AUTO_TEST_SUITE_END()
