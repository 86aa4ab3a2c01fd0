#include "simulation/shells/bubbles.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numbers>

namespace soundshell::simulation::shells {
namespace {

// At this time all but 7e-5 of space has met two fronts, so later bubbles are left out.
constexpr double last_birth = 2.5;
// Without the many late bubbles of an exponential rate, second fronts take longer to come.
constexpr double late_end = 4.5;
constexpr double search_cell_side = 3;

using Cell = std::array<int, 3>;

/// Calls visit(cell) for each cell of an endless cubic grid that the cube around a ball touches.
template <class Visit>
void for_cells_near(const Point& centre, double radius, double cell_side, const Visit& visit) {
  const auto cell = [&](int axis, double shift) {
    return static_cast<int>(std::floor((centre[axis] + shift) / cell_side));
  };
  for (int i = cell(0, -radius); i <= cell(0, radius); ++i) {
    for (int j = cell(1, -radius); j <= cell(1, radius); ++j) {
      for (int l = cell(2, -radius); l <= cell(2, radius); ++l) visit(Cell{i, j, l});
    }
  }
}

double periodic_distance(const Point& a, const Point& b, double side) {
  const auto along = [&](int axis) { return std::remainder(a[axis] - b[axis], side); };
  return std::hypot(along(0), along(1), along(2));
}

double distance_to_box(const Point& point, double side) {
  const auto along = [&](int axis) { return point[axis] - std::clamp(point[axis], 0.0, side); };
  return std::hypot(along(0), along(1), along(2));
}

/// In order of birth.
std::vector<Bubble> poisson_points(double side, Nucleation nucleation, Random& random) {
  // Against the number expected so far, the gaps between births are exponential with mean 1.
  const double total = mean_count(side, nucleation);
  std::vector<Bubble> bubbles;
  double expected = -std::log(uniform(random));
  while (expected < total) {
    Bubble& bubble = bubbles.emplace_back();
    for (double& coordinate : bubble.centre) coordinate = side * uniform(random);
    if (nucleation == Nucleation::exponential) {
      bubble.birth = last_birth + std::log(expected / total);
    }
    expected -= std::log(uniform(random));
  }
  return bubbles;
}

std::vector<Bubble> born_outside(const std::vector<Bubble>& bubbles, double side,
                                 double boundary_speed) {
  const int cells = static_cast<int>(std::ceil(side / search_cell_side));
  std::vector<std::vector<const Bubble*>> by_cell(static_cast<std::size_t>(cells) * cells * cells);
  const auto bubbles_in = [&](const Cell& cell) -> std::vector<const Bubble*>& {
    std::size_t index = 0;
    for (const int i : cell) index = index * cells + (i % cells + cells) % cells;
    return by_cell[index];
  };
  std::vector<Bubble> kept;
  for (const Bubble& bubble : bubbles) {
    const auto encloses = [&](const Bubble* earlier) {
      return periodic_distance(earlier->centre, bubble.centre, side) <
             boundary_speed * (bubble.birth - earlier->birth);
    };
    bool inside = false;
    for_cells_near(bubble.centre, 0, side / cells, [&](const Cell& cell) {
      inside = std::ranges::any_of(bubbles_in(cell), encloses);
    });
    if (inside) continue;
    kept.push_back(bubble);
    for_cells_near(bubble.centre, boundary_speed * (last_birth - bubble.birth), side / cells,
                   [&](const Cell& cell) { bubbles_in(cell).push_back(&bubble); });
  }
  return kept;
}

std::vector<Bubble> with_images(const std::vector<Bubble>& bubbles, double side, double end) {
  std::vector<Bubble> images;
  for (const Bubble& bubble : bubbles) {
    const double reach = end - bubble.birth;
    for_cells_near(bubble.centre, reach, side, [&](const Cell& copy) {
      Bubble image = bubble;
      for (int axis = 0; axis < 3; ++axis) image.centre[axis] -= copy[axis] * side;
      if (distance_to_box(image.centre, side) < reach) images.push_back(image);
    });
  }
  return images;
}

}  // namespace

double uniform(Random& random) {
  return (static_cast<double>(random() >> 12U) + 0.5) * 0x1p-52;
}

double mean_count(double side, Nucleation nucleation) {
  const double bubbles = side * side * side / (8 * std::numbers::pi);
  return nucleation == Nucleation::exponential ? bubbles * std::exp(last_birth) : bubbles;
}

double midway_time(Nucleation nucleation) {
  // The mean number of fronts that have passed is e^t, or t^3/6.
  return nucleation == Nucleation::exponential ? 0 : std::cbrt(6.0);
}

History nucleate(double side, Nucleation nucleation, std::optional<double> boundary_speed,
                 Random& random) {
  std::vector<Bubble> bubbles = poisson_points(side, nucleation, random);
  if (boundary_speed) bubbles = born_outside(bubbles, side, *boundary_speed);
  const bool crowded = nucleation == Nucleation::exponential && !boundary_speed;
  const double end = crowded ? last_birth : late_end;
  return {with_images(bubbles, side, end), end};
}

}  // namespace soundshell::simulation::shells
