#include <algorithm>
#include <array>
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <thread>

#include "numerics/lagrange.hpp"
#include "numerics/lane_mask.hpp"
#include "numerics/matrix.hpp"
#include "numerics/sampling.hpp"
#include "numerics/vector_math.hpp"
#include "reference.hpp"

using namespace soundshell;

BOOST_AUTO_TEST_SUITE(vector_math_tests)

BOOST_AUTO_TEST_CASE(logarithm_matches_the_library) {
  for (int i = -7000; i <= 7000; i += 3) {
    const double x = std::exp(0.1 * i);
    BOOST_TEST(std::abs(vector_log(x) - std::log(x)) < 5e-16 * (1 + std::abs(std::log(x))));
  }
}

BOOST_AUTO_TEST_CASE(vector_exp_matches_the_library) {
  for (int i = -7000; i <= 7000; i += 7) {
    BOOST_TEST(relative_difference(vector_exp(0.1 * i), std::exp(0.1 * i)) < 1e-15);
  }
  BOOST_TEST(vector_exp(-1e9) == 0);
}

BOOST_AUTO_TEST_CASE(expm1_matches_the_library) {
  for (int i = 0; i <= 5000; ++i) {
    const double x = 4 * std::exp(-0.01 * i);
    BOOST_TEST(std::abs(vector_expm1(x) / std::expm1(x) - 1) < 1e-15);
    BOOST_TEST(std::abs(vector_expm1(-20 * x) / std::expm1(-20 * x) - 1) < 1e-15);
  }
  BOOST_TEST(vector_expm1(-1e9) == -1);
}

BOOST_AUTO_TEST_CASE(phasor_matches_the_library) {
  for (int i = -300; i <= 3200; ++i) {
    const double x = std::exp(0.01 * i) * (i % 2 == 0 ? 1 : -1);
    const Phasor phasor = vector_phasor(x);
    BOOST_TEST(std::hypot(phasor.re - std::cos(x), phasor.im - std::sin(x)) <
               3e-15 + 3e-16 * std::abs(x));
  }
}

BOOST_AUTO_TEST_CASE(error_function_matches_the_library) {
  for (int i = -600; i <= 600; ++i) {
    BOOST_TEST(std::abs(vector_half_erfc(0.01 * i) - std::erfc(0.01 * i) / 2) < 2e-9);
  }
  BOOST_TEST(vector_half_erfc(1e100) == 0);
  BOOST_TEST(vector_half_erfc(-1e100) == 1);
}

BOOST_AUTO_TEST_CASE(the_exponential_of_a_pack_matches_the_library) {
  for (int i = 0; i < 20000; ++i) {
    const std::array y{-0.01 * i, -1e-5 * i, -200.0, -1e9};
    const Quad power = floored_exp(Quad::load(y.data()));
    for (int l = 0; l < Quad::size; ++l) {
      BOOST_TEST(std::abs(power[l] / std::exp(std::max(y[l], -140.0)) - 1) < 1e-15);
    }
  }
}

BOOST_AUTO_TEST_CASE(a_pack_works_lane_by_lane_at_any_address) {
  std::array<double, lanes + 1> values{};
  std::iota(values.begin(), values.end(), 0.0);
  const Lanes x = Lanes::load(&values[1]);
  BOOST_TEST(x.sum() == 36);
  ((1 + 2 * x) * x / x - x).add_to(&values[1]);
  for (int i = 1; i <= lanes; ++i) BOOST_TEST(values[i] == 2 * i + 1);
}

/// The sum of e^x over the elements from `first` on.
template <int Width>
SOUNDSHELL_INLINE double sum_of_exponentials(const double* x, int first) {
  Wide<Width> sum{};
  for (int i = 0; i < 2 * lanes; i += Width) {
    sum += ones_from<Wide<Width>>(first - i) * floored_exp(Wide<Width>::load(x + i));
  }
  return sum.sum();
}

BOOST_AUTO_TEST_CASE(a_kernel_gives_the_same_at_every_width) {
  std::array<double, 2UL * lanes> x{};
  std::iota(x.begin(), x.end(), -20.0);
  for (const auto kernel :
       {Compiled<sum_of_exponentials<2>>::baseline, Compiled<sum_of_exponentials<4>>::baseline,
        Compiled<sum_of_exponentials<8>>::baseline, SOUNDSHELL_WIDEST(sum_of_exponentials)}) {
    for (int first = -1; first <= 2 * lanes; ++first) {
      double expected = 0;
      for (int i = std::max(first, 0); i < 2 * lanes; ++i) expected += std::exp(x[i]);
      BOOST_TEST(std::abs(kernel(x.data(), first) - expected) <= 1e-14 * expected);
    }
  }
}

// The sizes cover every shape of the blocks at the edges. Small integers make the sums exact.
BOOST_AUTO_TEST_CASE(the_matrix_product_is_a_plain_sum) {
  constexpr int inner = 5;
  for (int rows = 1; rows < 16; ++rows) {
    for (const int columns : {3, 16, 21}) {
      Matrix left(inner, rows);
      Matrix right(inner, columns);
      Matrix sum(rows, columns);
      for (int k = 0; k < inner; ++k) {
        std::iota(left[k], left[k] + rows, k);
        std::iota(right[k], right[k] + columns, -k * k);
      }
      add_products(left, right, columns, sum);
      add_products(left, right, columns, sum);
      for (int i = 0; i < rows; ++i) {
        for (int j = 0; j < columns; ++j) {
          double expected = 0;
          for (int k = 0; k < inner; ++k) expected += 2 * left[k][i] * right[k][j];
          BOOST_TEST(sum[i][j] == expected);
        }
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(a_pack_also_holds_floats) {
  std::array<float, 17> values{};
  std::iota(values.begin(), values.end(), 0.0F);
  auto x = Pack<16, float>::load(&values[1]);
  x -= x / 2 - 1;
  x.store(&values[1]);
  BOOST_TEST((x.sum() == 84 && x[15] == 9 && values[0] == 0 && values[1] == 1.5F));
}

BOOST_AUTO_TEST_CASE(arrays_are_aligned_and_may_outlive_their_thread) {
  for (const std::size_t size : {1, 7, 1000, 131072, 131073, 2000000}) {
    AlignedVector values;
    std::thread([&] { values = AlignedVector(size, 1.0); }).join();
    BOOST_TEST(reinterpret_cast<std::uintptr_t>(values.data()) % 64 == 0U);
    BOOST_TEST(std::accumulate(values.begin(), values.end(), 0.0) == static_cast<double>(size));
  }
}

// A library that is built with the address sanitizer keeps no freed blocks.
BOOST_AUTO_TEST_CASE(freed_arrays_are_reused, *boost::unit_test::label("unsanitized")) {
  bool reused = false;
  std::thread([&] {
    AlignedVector first(1000);
    const auto address = reinterpret_cast<std::uintptr_t>(first.data());
    AlignedVector().swap(first);
    reused = reinterpret_cast<std::uintptr_t>(AlignedVector(600).data()) == address;
  }).join();
  BOOST_TEST(reused);
}

BOOST_AUTO_TEST_CASE(batches_hold_at_the_ends_of_the_range) {
  const Batch exps = exps_of({-1e300, -709, -700, 0, 1, 700, 710, 1e300});
  BOOST_TEST((exps[0] == 0 && exps[1] == 0 && exps[3] == 1));
  BOOST_TEST((std::isinf(exps[6]) && std::isinf(exps[7])));
  const Batch logs = logs_of({0, 5e-324, exps[2], 1, exps[4], exps[5], 1.7e308, 2});
  BOOST_TEST((logs[0] < -708 && logs[1] == logs[0] && logs[3] == 0));
  BOOST_TEST(std::abs(logs[2] + 700) + std::abs(logs[4] - 1) + std::abs(logs[5] - 700) < 1e-12);
}

BOOST_AUTO_TEST_CASE(eight_values_give_back_a_polynomial_of_degree_seven) {
  const auto curve = [](double x) { return 100 + std::pow(x / 4 - 1, 7) - x * x; };
  std::array<double, 8> values{};
  for (int i = 0; i < 8; ++i) values[i] = curve(i);
  for (int i = 0; i <= 70; ++i) {
    BOOST_TEST(std::abs(interpolate(values, 0.1 * i) - curve(0.1 * i)) < 1e-12);
  }
}

BOOST_AUTO_TEST_SUITE_END()
