// The divergence of the fluxes by sixth-order central differences, which conserve and do not damp.
//
// Each row is turned into its fluxes once. It gets their y and z derivatives while those are in the
// first cache, and the x derivative three planes later, from a ring of seven planes.
#include <array>

#include "simulation/fluid/sweep.hpp"

namespace soundshell::simulation::fluid {
namespace {

constexpr std::ptrdiff_t pitch = block_pitch;
constexpr std::ptrdiff_t x_row = conserved_fields * pitch;  // S_x, xx, xy, xz
// The other rows of the stress tensor, whose y and z derivatives are taken.
enum Side { s_y, s_z, xy, xz, yy, yz, zz, sides };
constexpr std::ptrdiff_t side_row = sides * pitch;
constexpr int ring_size = 7;
constexpr std::array<float, 3> weights{3.0F / 4, -3.0F / 20, 1.0F / 60};

using Row = std::array<float, pitch>;

SOUNDSHELL_VECTORISED void release_row(const float* arrivals, Walls walls, int count,
                                       float* released) {
  SOUNDSHELL_INDEPENDENT
  for (int k = 0; k < count; ++k) released[k] = walls.released(arrivals[k]);
}

/// As one loop this would be a long chain of results that wait for each other.
SOUNDSHELL_VECTORISED void fluxes(const float* cells, std::ptrdiff_t apart, const float* released,
                                  int count, float* along_x, float* side) {
  alignas(64) Row squared;
  alignas(64) Row hot;
  alignas(64) Row mobile;
  const float* x = cells + apart;
  const float* y = x + apart;
  const float* z = y + apart;
  for (int k = 0; k < count; ++k) {
    squared[k] = x[k] * x[k] + y[k] * y[k] + z[k] * z[k];
    hot[k] = heat(cells[k], squared[k], released[k]);
  }
  for (int k = 0; k < count; ++k) mobile[k] = mobility(hot[k], squared[k]);
  SOUNDSHELL_INDEPENDENT
  for (int k = 0; k < count; ++k) {
    const std::array s{x[k], y[k], z[k]};
    const std::array v{s[0] * mobile[k], s[1] * mobile[k], s[2] * mobile[k]};
    const float pressure = thermal_excess(hot[k], squared[k], mobile[k]) + released[k];
    along_x[k] = s[0];
    along_x[pitch + k] = s[0] * v[0] + pressure;
    along_x[2 * pitch + k] = side[xy * pitch + k] = s[0] * v[1];
    along_x[3 * pitch + k] = side[xz * pitch + k] = s[0] * v[2];
    side[s_y * pitch + k] = s[1];
    side[s_z * pitch + k] = s[2];
    side[yy * pitch + k] = s[1] * v[1] + pressure;
    side[yz * pitch + k] = s[1] * v[2];
    side[zz * pitch + k] = s[2] * v[2] + pressure;
  }
}

/// Updates one field of a row by all but its x flux.
SOUNDSHELL_VECTORISED void across(const float* y_flux, const float* z_flux, float memory,
                                  float step, int count, const float* now, float* next) {
  const std::array c{step * weights[0], step * weights[1], step * weights[2]};
  SOUNDSHELL_INDEPENDENT
  for (int k = 0; k < count; ++k) {
    const auto difference = [&](int m) {
      return (y_flux[k + m * side_row] - y_flux[k - m * side_row]) + (z_flux[k + m] - z_flux[k - m]);
    };
    const float outflow = c[0] * difference(1) + c[1] * difference(2) + c[2] * difference(3);
    next[k] = now[k] + (memory * (now[k] - next[k]) - outflow);
  }
}

/// Completes a row, from the x fluxes of the same row in seven planes.
SOUNDSHELL_VECTORISED void along(const std::array<const float*, ring_size>& rows, float step,
                                 int count, float* next, std::ptrdiff_t apart) {
  const std::array c{step * weights[0], step * weights[1], step * weights[2]};
  const std::array<const float*, ring_size> flux = rows;
  for (int field = 0; field < conserved_fields; ++field, next += apart) {
    SOUNDSHELL_INDEPENDENT
    for (int k = 0; k < count; ++k) {
      const std::ptrdiff_t at = field * pitch + k;
      const auto difference = [&](int m) { return flux[3 + m][at] - flux[3 - m][at]; };
      next[k] -= c[0] * difference(1) + c[1] * difference(2) + c[2] * difference(3);
    }
  }
}

}  // namespace

void release(const Pass& pass, const Block& block, int plane, int row, float* released) {
  const int from = block.columns.first - Slab::ghosts;
  const int count = block.columns.count + 2 * Slab::ghosts;
  if (pass.converted) {
    std::fill_n(released, count, pass.walls.vacuum_energy);
    return;
  }
  prefetch(pass.arrivals.row(std::min(plane + 1, block.planes.end() + 2), row) + from, block);
  release_row(pass.arrivals.row(plane, row) + from, pass.walls, count, released);
}

void advect(const Pass& pass, float memory, float step, const Block& block, Floats& workspace) {
  const int rows = block.rows.count;
  const int first = block.columns.first;
  const int count = block.columns.count;
  const std::ptrdiff_t apart = pass.now.pitch();
  // The row after a plane's last takes the x fluxes that are not needed.
  const auto ring = [&](int plane, int j) {
    return workspace.data() + 8 + ((plane + ring_size) % ring_size * (block_rows + 1) + j) * x_row;
  };
  float* const side = workspace.data() + 8 + ring_size * (block_rows + 1) * x_row + 3 * side_row;
  alignas(64) Row released;

  // It returns the same row of the next plane, whose fields are fetched between the loops.
  const auto load = [&](int plane, int j) {
    const int row = lattice_row(pass, block, j);
    release(pass, block, plane, row, released.data());
    fluxes(pass.now.row(plane, row) + first - Slab::ghosts, apart, released.data(),
           count + 2 * Slab::ghosts, ring(plane, j >= 0 && j < rows ? j : rows) - Slab::ghosts,
           side + j * side_row - Slab::ghosts);
    return pass.now.row(std::min(plane + 1, block.planes.end() + 2), row) + first - Slab::ghosts;
  };
  const auto load_only = [&](int plane, int j) {
    const float* ahead = load(plane, j);
    for (int field = 0; field < conserved_fields; ++field) prefetch(ahead + field * apart, block);
  };
  const auto start = [&](int plane, int j) {
    constexpr std::array y_flux{s_y, xy, yy, yz};
    constexpr std::array z_flux{s_z, xz, yz, zz};
    const float* ahead = load(plane, j + 3);
    const float* flux = side + j * side_row;
    const int row = block.rows.first + j;
    for (int field = 0; field < conserved_fields; ++field) {
      const std::ptrdiff_t at = first + field * apart;
      prefetch(ahead + field * apart, block);
      prefetch(pass.next.row(plane + 1, row) + at, block);
      across(flux + y_flux[field] * pitch, flux + z_flux[field] * pitch, memory, step, count,
             pass.now.row(plane, row) + at, pass.next.row(plane, row) + at);
    }
  };
  const auto finish = [&](int plane) {
    std::array<const float*, ring_size> flux{};
    for (int i = 0; i < ring_size; ++i) flux[i] = ring(plane - 3 + i, 0);
    for (int row = block.rows.first; row < block.rows.end(); ++row) {
      along(flux, step, count, pass.next.row(plane, row) + first, apart);
      pass.next.wrap(plane, row, block.columns);
      for (const float*& one : flux) one += x_row;
    }
  };

  for (int plane = block.planes.first - 3; plane < block.planes.end() + 3; ++plane) {
    if (plane >= block.planes.first && plane < block.planes.end()) {
      for (int j = -3; j < 3; ++j) load_only(plane, j);
      for (int j = 0; j < rows; ++j) start(plane, j);
    } else {
      for (int j = 0; j < rows; ++j) load_only(plane, j);
    }
    if (plane - 3 >= block.planes.first) finish(plane - 3);
  }
}

}  // namespace soundshell::simulation::fluid
