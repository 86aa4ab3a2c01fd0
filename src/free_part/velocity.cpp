#include "free_part/velocity.hpp"

#include <cmath>
#include <vector>

namespace soundshell::free_part {
namespace {

/// The sum over lifetimes takes finer steps than the rest, since it alone sees |A|^2 oscillate.
constexpr int refinement = 2;

/// The ln T that matter, in steps. Short lives count most at large y, where T^6 |A|^2 goes as T^2.
Range lifetimes(bool exponential, double truncation, double step) {
  const double shortest = std::log(truncation) / (exponential ? 3 : 5);
  const double longest = std::log(exponential ? 50 : 6.5);
  return blocks(shortest / step, longest / step);
}

/// nu T^7/6, the weight of each unit of ln T.
SOUNDSHELL_VECTORISED void fill_weights(bool exponential, double first, double step,
                                        double* weights, int count) {
#pragma omp simd
  for (int i = 0; i < count; ++i) {
    const double log_t = first + i * step;
    const double t = vector_exp(log_t);
    const double exponent = exponential ? 7 * log_t - t : 9 * log_t - t * t * t / 6;
    weights[i] = vector_exp(exponent) * step / (exponential ? 6 : 12);
  }
}

SOUNDSHELL_VECTORISED void convolve(const double* power, const double* weights, int taps,
                                    double* sums, int count) {
  for (int i = 0; i < count; ++i) {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int j = 0; j < taps; ++j) sum += weights[j] * power[i + j];
    sums[i] = sum;
  }
}

}  // namespace

ShiftTable velocity_table(const WaveAmplitude& shell, Nucleation nucleation, const Spacing& spacing,
                          Range range) {
  const double step = spacing.step / refinement;
  const int phases = spacing.phases / refinement;
  const int count = refinement * range.size();
  const bool exponential = nucleation == Nucleation::exponential;
  const Range taps = lifetimes(exponential, spacing.truncation, step);
  const Column power =
      shell.power({refinement * range.begin + taps.begin, refinement * range.end + taps.end}, step);

  Column fine = grid_points({range.begin * spacing.phases, range.end * spacing.phases},
                            -spacing.step / spacing.phases);
  Column weights(taps.size());
  Column sums(count);
  for (int phase = 0; phase < phases; ++phase) {
    const double first = (taps.begin - static_cast<double>(phase) / phases) * step;
    fill_weights(exponential, first, step, weights.data(), taps.size());
    convolve(power.data(), weights.data(), taps.size(), sums.data(), count);
    for (int i = 0; i < count; ++i) fine[i * phases + phase] *= sums[i];
  }
  return {fine, range.begin, spacing.phases};
}

double velocity_plateau(const WaveAmplitude& shell, Nucleation nucleation) {
  const double mean_square_lifetime =
      nucleation == Nucleation::exponential ? 2 : std::cbrt(36.0) * std::tgamma(5.0 / 3);
  return shell.plateau() * mean_square_lifetime / 6;
}

}  // namespace soundshell::free_part
