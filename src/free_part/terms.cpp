#include "free_part/terms.hpp"

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include "free_part/time_kernel.hpp"
#include "numerics/vector_math.hpp"

namespace soundshell::free_part {
namespace {

constexpr int chunk_size = 8192;
constexpr double ripple_onset = 1.4;  // below this D y, the ripples count as smooth

SOUNDSHELL_VECTORISED void place_all(ShiftTable::Layout layout, std::span<Term> terms) {
  for (Term& term : terms) term.place = layout.place(term.shift, term.factor);
}

/// Adds a term to the columns of weights that multiply the four rows of G which it reads. Each
/// column holds `parts` stretches over `whole`: two for a ripple.
SOUNDSHELL_VECTORISED void spread(const Term& term, int parts, Range whole, double* columns) {
  const std::ptrdiff_t count = term.range.size();
  const std::ptrdiff_t stride = static_cast<std::ptrdiff_t>(parts) * whole.size();
  const ShiftTable::Place place = term.place;
  for (int part = 0; part < parts; ++part) {
    const double* from = term.weights + part * count;
    double* to = columns + part * whole.size() + (term.range.begin - whole.begin);
#pragma omp simd
    for (std::ptrdiff_t i = 0; i < count; ++i) {
      to[i] += place.w0 * from[i];
      to[i + stride] += place.w1 * from[i];
      to[i + 2 * stride] += place.w2 * from[i];
      to[i + 3 * stride] += place.w3 * from[i];
    }
  }
}

/// Toward the ends of an integral, many terms read the same four rows of G. Four then replace them.
void gather(std::vector<Term>& terms, int parts, Pool& pool) {
  constexpr int rows = 4;
  std::vector<std::pair<double, std::size_t>> order;
  order.reserve(terms.size());
  for (const Term& term : terms) order.emplace_back(term.place.offset, order.size());
  std::ranges::sort(order);
  std::vector<Term> fewer;
  fewer.reserve(terms.size());
  for (auto first = order.begin(), last = first; first != order.end(); first = last) {
    Range whole = terms[first->second].range;
    int work = 0;
    for (; last != order.end() && last->first == first->first; ++last) {
      const Range range = terms[last->second].range;
      whole = {std::min(whole.begin, range.begin), std::max(whole.end, range.end)};
      work += range.size();
    }
    if (work < 2 * rows * whole.size()) {
      for (auto one = first; one != last; ++one) fewer.push_back(terms[one->second]);
      continue;
    }
    const int size = parts * whole.size();
    double* columns = pool.take(rows * size);
    std::fill_n(columns, rows * size, 0.0);
    for (auto one = first; one != last; ++one) spread(terms[one->second], parts, whole, columns);
    for (int row = 0; row < rows; ++row) {
      const auto is = [&](int other) { return row == other ? 1.0 : 0.0; };
      fewer.push_back(
          {columns + row * size, whole, 0, 1, {first->first, is(0), is(1), is(2), is(3)}});
    }
  }
  terms = std::move(fewer);
}

/// `sums` starts at the index `first`.
SOUNDSHELL_VECTORISED void add_smooth(const ShiftTable& kernel, std::span<const Term> terms,
                                      int first, double* sums) {
  for (const Term& term : terms) {
    const ShiftTable::Row row = kernel.row(term.place, term.range);
    const double* weights = term.weights;
    double* sum = sums + (term.range.begin - first);
    const std::ptrdiff_t count = term.range.size();
    for (std::ptrdiff_t start = 0; start < count; start += block) {
#pragma omp simd
      for (std::ptrdiff_t i = 0; i < block; ++i)
        sum[start + i] += weights[start + i] * row[start + i];
    }
  }
}

SOUNDSHELL_VECTORISED void add_ripples(const TimeKernel& kernel, std::span<const Term> terms,
                                       int first, Amplitude& sums) {
  for (const Term& term : terms) {
    const ShiftTable::Row row_re = kernel.ripple_re.row(term.place, term.range);
    const ShiftTable::Row row_im = kernel.ripple_im.row(term.place, term.range);
    const double* weights = term.weights;
    double* re = sums.re.data() + (term.range.begin - first);
    double* im = sums.im.data() + (term.range.begin - first);
    const std::ptrdiff_t count = term.range.size();
    const auto add = [&](std::ptrdiff_t i) __attribute__((always_inline)) {
      const Phasor product = Phasor{weights[i], weights[count + i]} * Phasor{row_re[i], row_im[i]};
      re[i] += product.re;
      im[i] += product.im;
    };
    for (std::ptrdiff_t start = 0; start < count; start += block) {
#pragma omp simd
      for (std::ptrdiff_t i = 0; i < block; ++i) add(start + i);
    }
  }
}

/// Moves a ripple that has hardly begun to turn into the smooth part, which then goes as the whole
/// does at small y.
SOUNDSHELL_VECTORISED void absorb(const Column& phases, double rate, Amplitude& ripple,
                                  double* smooth) {
  constexpr double all_ripple = 7 * ripple_onset;
  const auto count = std::ranges::lower_bound(phases, all_ripple) - phases.begin();
  const double* phase = phases.data();
  double* re = ripple.re.data();
  double* im = ripple.im.data();
  const auto move = [&](std::ptrdiff_t i) __attribute__((always_inline)) {
    const double ramp = smooth_ramp(phase[i] / ripple_onset);
    smooth[i] += (1 - ramp) * (Phasor{re[i], im[i]} * vector_phasor(rate * phase[i])).re;
    re[i] *= ramp;
    im[i] *= ramp;
  };
#pragma omp simd
  for (std::ptrdiff_t i = 0; i < count; ++i) move(i);
}

}  // namespace

double* Pool::take(int count) {
  if (count > left_) {
    left_ = std::max(count, chunk_size);
    next_ = chunks_.emplace_back(LaneAllocator<double>().allocate(left_)).get();
  }
  left_ -= count;
  return std::exchange(next_, next_ + count);
}

void Terms::place() {
  double lowest = HUGE_VAL;
  double highest = -HUGE_VAL;
  // Every ripple lies within the range of its smooth part.
  for (const std::vector<Term>& terms : smooth) {
    for (const Term& term : terms) {
      lowest = std::min(lowest, term.shift + term.range.begin);
      highest = std::max(highest, term.shift + term.range.end);
    }
  }
  kernel_range = table_range(lowest, highest);
  const ShiftTable::Layout layout(kernel_range, spacing.kernel_phases);
  for (std::vector<Term>& terms : smooth) place_all(layout, terms);
  for (std::vector<Term>& terms : ripple) place_all(layout, terms);
  gather(smooth[central], 1, pool);
  gather(ripple[slow], 2, pool);
  gather(ripple[fast], 2, pool);
}

Emission Terms::sum(double lifetime) const {
  const TimeKernel kernel = time_kernel(lifetime, spacing, kernel_range);
  const Column zeros(grid.size());
  Amplitude centre{zeros, zeros};
  Column& sum = centre.re;

  // The sum near the resonance at one y is that at the y a period below, and one period more.
  add_smooth(kernel.smooth, smooth[resonant], grid.begin, sum.data());
  add_ripples(kernel, ripple[resonant], grid.begin, centre);
  const int period = spacing.period;
  const double decay = std::exp(-period * spacing.step);
  for (int i = 0; i < grid.size(); ++i) {
    sum[i] = i < period ? sum[i] / (1 - decay) : sum[i] + decay * sum[i - period];
  }
  for (int i = 0; i < grid.size(); ++i) sum[i] *= at_resonance[i];

  add_smooth(kernel.smooth, smooth[central], grid.begin, sum.data());
  add_ripples(kernel, ripple[central], grid.begin, centre);
  Emission emission{std::move(sum), {zeros, zeros}, {zeros, zeros}};
  add_ripples(kernel, ripple[slow], grid.begin, emission.slow);
  add_ripples(kernel, ripple[fast], grid.begin, emission.fast);
  absorb(phases, 1 - sound_speed, emission.slow, emission.smooth.data());
  absorb(phases, 1 + sound_speed, emission.fast, emission.smooth.data());
  return emission;
}

}  // namespace soundshell::free_part
