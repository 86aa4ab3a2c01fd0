// The divergence of the fluxes by sixth-order central differences, which conserve and do not damp.
//
// Each plane of a block is turned into its fluxes once, into a ring of seven. Three planes later it
// is updated, one field at a time, so that the stencil along y stays in the first cache.
#include <array>

#include "simulation/fluid/sweep.hpp"

namespace soundshell::simulation::fluid {
namespace {

// A plane of the ring holds these, each as [row][column] with three more rows on both sides.
enum Flux { s_x, s_y, s_z, xx, xy, xz, yy, yz, zz, fluxes };
constexpr std::array<std::array<Flux, 3>, conserved_fields> flux_of{
    {{s_x, s_y, s_z}, {xx, xy, xz}, {xy, yy, yz}, {xz, yz, zz}}};
constexpr std::ptrdiff_t pitch = block_pitch;
constexpr std::ptrdiff_t flux_size = (block_rows + 7) * pitch;  // odd, against cache conflicts
constexpr int ring_size = 7;
static_assert(ring_size * fluxes * flux_size <= workspace_size);

using Row = std::array<float, pitch>;

SOUNDSHELL_VECTORISED void release_row(const float* arrivals, Walls walls, int count,
                                       float* released) {
  SOUNDSHELL_INDEPENDENT
  for (int k = 0; k < count; ++k) released[k] = walls.released(arrivals[k]);
}

/// As one loop this would be a long chain of results that wait for each other.
SOUNDSHELL_VECTORISED void flux_row(const float* cells, std::ptrdiff_t apart, const float* released,
                                    int count, float* flux) {
  alignas(64) Row squared;
  alignas(64) Row hot;
  alignas(64) Row mobile;
  const float* x = cells + apart;
  const float* y = x + apart;
  const float* z = y + apart;
  SOUNDSHELL_INDEPENDENT
  for (int k = 0; k < count; ++k) {
    const std::array s{x[k], y[k], z[k]};
    flux[s_x * flux_size + k] = s[0];
    flux[s_y * flux_size + k] = s[1];
    flux[s_z * flux_size + k] = s[2];
    squared[k] = s[0] * s[0] + s[1] * s[1] + s[2] * s[2];
    hot[k] = heat(cells[k], squared[k], released[k]);
  }
  for (int k = 0; k < count; ++k) mobile[k] = mobility(hot[k], squared[k]);
  SOUNDSHELL_INDEPENDENT
  for (int k = 0; k < count; ++k) {
    const std::array s{x[k], y[k], z[k]};
    const std::array v{s[0] * mobile[k], s[1] * mobile[k], s[2] * mobile[k]};
    const float pressure = thermal_excess(hot[k], squared[k], mobile[k]) + released[k];
    flux[xx * flux_size + k] = s[0] * v[0] + pressure;
    flux[xy * flux_size + k] = s[0] * v[1];
    flux[xz * flux_size + k] = s[0] * v[2];
    flux[yy * flux_size + k] = s[1] * v[1] + pressure;
    flux[yz * flux_size + k] = s[1] * v[2];
    flux[zz * flux_size + k] = s[2] * v[2] + pressure;
  }
}

/// The fluxes of one field, at the first cell of a block's plane.
struct Stencil {
  std::array<const float*, ring_size> x;  ///< in seven planes
  const float* y;
  const float* z;
};

/// Updates one field of a plane. Meanwhile it asks for the rows that later planes will need.
SOUNDSHELL_VECTORISED void update(const Stencil& stencil, float memory, float step,
                                  const Block& block, const float* now, float* next,
                                  std::ptrdiff_t apart, const float* later_now,
                                  const float* later_next) {
  const std::array c{step * (3.0F / 4), step * (-3.0F / 20), step * (1.0F / 60)};
  const Stencil flux = stencil;
  const int count = block.columns.count;
  for (int j = 0; j < block.rows.count; ++j, now += apart, next += apart) {
    prefetch(later_now + j * apart, block);
    prefetch(later_next + j * apart, block);
    SOUNDSHELL_INDEPENDENT
    for (int k = 0; k < count; ++k) {
      const std::ptrdiff_t at = j * pitch + k;
      const auto difference = [&](int m) {
        return (flux.x[3 + m][at] - flux.x[3 - m][at]) +
               (flux.y[at + m * pitch] - flux.y[at - m * pitch]) +
               (flux.z[at + m] - flux.z[at - m]);
      };
      next[k] = now[k] + (memory * (now[k] - next[k]) - c[2] * difference(3) -
                          c[1] * difference(2) - c[0] * difference(1));
    }
  }
}

}  // namespace

void release(const Pass& pass, const Block& block, int plane, int row, float* released) {
  if (pass.converted) return;
  const int from = block.columns.first - Slab::ghosts;
  prefetch(pass.arrivals.row(std::min(plane + 1, block.planes.end() + 2), row) + from, block);
  release_row(pass.arrivals.row(plane, row) + from, pass.walls,
              block.columns.count + 2 * Slab::ghosts, released);
}

void advect(const Pass& pass, float memory, float step, const Block& block, Floats& workspace) {
  const auto& [planes, rows, columns] = block;
  const auto ring = [&](int plane, Flux flux) {
    return workspace.data() + ((plane + ring_size) % ring_size * fluxes + flux) * flux_size +
           3 * pitch + Slab::ghosts;
  };
  alignas(64) Row released;
  released.fill(pass.walls.vacuum_energy);

  for (int plane = planes.first - 3; plane < planes.end() + 3; ++plane) {
    const int beyond = plane >= planes.first && plane < planes.end() ? 3 : 0;
    for (int j = -beyond; j < rows.count + beyond; ++j) {
      const int row = lattice_row(pass, block, j);
      // Only the block's own rows have a derivative along z, and need their ghosts.
      const int ghosts = beyond > 0 && j >= 0 && j < rows.count ? Slab::ghosts : 0;
      release(pass, block, plane, row, released.data());
      flux_row(pass.now.row(plane, row) + columns.first - ghosts, pass.now.pitch(),
               released.data() + Slab::ghosts - ghosts, columns.count + 2 * ghosts,
               ring(plane, s_x) + j * pitch - ghosts);
    }
    const int middle = plane - 3;
    if (middle < planes.first) continue;
    for (int field = 0; field < conserved_fields; ++field) {
      const auto& [x, y, z] = flux_of[field];
      Stencil stencil{.x = {}, .y = ring(middle, y), .z = ring(middle, z)};
      for (int i = 0; i < ring_size; ++i) stencil.x[i] = ring(middle - 3 + i, x);
      const std::ptrdiff_t at = field * pass.now.pitch() + columns.first;
      update(stencil, memory, step, block, pass.now.row(middle, rows.first) + at,
             pass.next.row(middle, rows.first) + at, conserved_fields * pass.now.pitch(),
             pass.now.row(std::min(plane + 1, planes.end() + 2), rows.first) + at,
             pass.next.row(middle + 1, rows.first) + at);
    }
    for (int row = rows.first; row < rows.end(); ++row) pass.next.wrap(middle, row, columns);
  }
}

}  // namespace soundshell::simulation::fluid
