// The dissipation that follows each step, as fluxes through the cells' faces, so that it conserves.
//
// A sixth difference removes the waves that the grid cannot carry. Where the energy is rough on the
// scale of what a cell can spare, as at a strong shock, a second difference takes its place.
#include <array>

#include "simulation/fluid/sweep.hpp"

namespace soundshell::simulation::fluid {
namespace {

/// The second difference in each unit of time, over the squared roughness. A fifth of it still
/// holds alpha = 10, and ten times as much halves a strong transition's spectra at large z.
constexpr float second_difference = 0.05F;
/// A checkerboard is damped only below 1/6.
constexpr float most_diffusion = 0.15F;

// A row of the ring holds what is evened out, `level` and S, and then `spare`, which is e - |S|.
constexpr int level = 0;
constexpr int spare = conserved_fields;
constexpr std::ptrdiff_t pitch = block_pitch;
constexpr std::ptrdiff_t ring_row = (spare + 1) * pitch;
constexpr std::ptrdiff_t flux_row = conserved_fields * pitch;
constexpr int ring_size = 6;
constexpr std::ptrdiff_t ring_plane = (block_rows + 6) * ring_row;
static_assert(ring_size * ring_plane + (block_rows + 3) * flux_row <= workspace_size);

/// Six cells in a line. The face lies between the third and the fourth.
using Stencil = std::array<const float*, ring_size>;
using Row = std::array<float, pitch>;

struct Strength {
  float sixth;
  float second;  ///< times the squared roughness, in units of `most_diffusion`
};

/// Rounds to multiples of 7e-15, so that the far tails of the fronts do not become subnormal
/// numbers, which some processors are slow at.
SOUNDSHELL_INLINE float flushed(float value) {
  constexpr float coarse = 1e-7F;
  return (value + coarse) - coarse;
}

SOUNDSHELL_VECTORISED void load(const float* cells, std::ptrdiff_t apart, const float* released,
                                float balance, int count, float* row) {
  SOUNDSHELL_INDEPENDENT
  for (int k = 0; k < count; ++k) {
    const float energy = cells[k];
    const float x = row[pitch + k] = cells[apart + k];
    const float y = row[2 * pitch + k] = cells[2 * apart + k];
    const float z = row[3 * pitch + k] = cells[3 * apart + k];
    row[level * pitch + k] = energy + balance * released[k];
    row[spare * pitch + k] =
        std::max(rest_energy + energy + released[k] - std::sqrt(x * x + y * y + z * z), 1e-3F);
  }
}

SOUNDSHELL_VECTORISED void fluxes(const Stencil& stencil, Strength strength, int count,
                                  float* flux) {
  const Stencil cells = stencil;
  alignas(64) Row rough;  // from 0 to 1
  for (int k = 0; k < count; ++k) {
    const auto e = [&](int cell) { return cells[cell][level * pitch + k]; };
    const float slope = e(3) - e(2);
    const float bend = std::max(std::abs(e(2) - e(1) - slope), std::abs(e(4) - e(3) - slope));
    const float ratio = bend / std::min(cells[2][spare * pitch + k], cells[3][spare * pitch + k]);
    rough[k] = std::min(strength.second * ratio * ratio, 1.0F);
  }
  SOUNDSHELL_INDEPENDENT
  for (int k = 0; k < count; ++k) {
    const float outer = strength.sixth - strength.sixth * rough[k];
    const float middle = -5 * outer;
    const float inner = 10 * outer + most_diffusion * rough[k];
#pragma GCC unroll 4
    for (int field = 0; field < conserved_fields; ++field) {
      const std::ptrdiff_t at = field * pitch + k;
      flux[at] = outer * (cells[0][at] - cells[5][at]) + middle * (cells[1][at] - cells[4][at]) +
                 inner * (cells[2][at] - cells[3][at]);
    }
  }
}

/// Updates a row by all but its x fluxes.
SOUNDSHELL_VECTORISED void across(const float* y_in, const float* y_out, const float* z_in,
                                  int count, const float* now, float* next, std::ptrdiff_t apart) {
  for (int field = 0; field < conserved_fields; ++field, now += apart, next += apart) {
    SOUNDSHELL_INDEPENDENT
    for (int k = 0; k < count; ++k) {
      const std::ptrdiff_t at = field * pitch + k;
      next[k] = now[k] + ((y_in[at] - y_out[at]) + (z_in[at] - z_in[at + 1]));
    }
  }
}

/// Completes a row, and keeps the flux out of it for the next plane.
SOUNDSHELL_VECTORISED void along(float* x_in, const float* x_out, int count, float* next,
                                 std::ptrdiff_t apart) {
  for (int field = 0; field < conserved_fields; ++field, next += apart) {
    SOUNDSHELL_INDEPENDENT
    for (int k = 0; k < count; ++k) {
      const std::ptrdiff_t at = field * pitch + k;
      next[k] = flushed(next[k] + (x_in[at] - x_out[at]));
      x_in[at] = x_out[at];
    }
  }
}

Stencil evenly(const float* third, std::ptrdiff_t apart) {
  return {third - 2 * apart, third - apart,     third,
          third + apart,     third + 2 * apart, third + 3 * apart};
}

}  // namespace

void dissipate(const Pass& pass, float duration, const Block& block, Floats& workspace) {
  const Strength strength{duration * sixth_difference,
                          duration * second_difference / most_diffusion};
  // Across a slow wall it is the pressure that is level, or energy + 4 released. Evening that out
  // must not empty the cells inside, so a strong transition goes only part of the way.
  constexpr float most_taken = rest_energy / 2;
  const float balance = 1 + most_taken / std::max(pass.walls.vacuum_energy, most_taken / 3);
  const int rows = block.rows.count;
  const int first = block.columns.first;
  const int count = block.columns.count;
  const std::ptrdiff_t apart = pass.now.pitch();
  const auto ring = [&](int plane, int j) {
    return workspace.data() + Slab::ghosts + (plane + ring_size) % ring_size * ring_plane +
           (j + 3) * ring_row;
  };
  float* const z_flux = workspace.data() + ring_size * ring_plane;
  float* y_in = z_flux + flux_row;
  float* out = y_in + flux_row;
  float* const x_in = out + flux_row;
  alignas(64) Row released;
  released.fill(pass.walls.vacuum_energy);

  const auto load_row = [&](int plane, int j) {
    const int row = lattice_row(pass, block, j);
    const int from = first - Slab::ghosts;
    const float* ahead = pass.now.row(std::min(plane + 1, block.planes.end() + 2), row) + from;
    release(pass, block, plane, row, released.data());
    load(pass.now.row(plane, row) + from, apart, released.data(), balance, count + 2 * Slab::ghosts,
         ring(plane, j) - Slab::ghosts);
    for (int field = 0; field < conserved_fields; ++field) prefetch(ahead + field * apart, block);
  };
  const auto start = [&](int plane, int j) {
    const int row = block.rows.first + j;
    load_row(plane, j + 3);
    fluxes(evenly(ring(plane, j), ring_row), strength, count, out);
    for (int field = 0; field < conserved_fields; ++field) {
      prefetch(pass.next.row(plane + 1, row) + first + field * apart, block);
    }
    fluxes(evenly(ring(plane, j) - 1, 1), strength, count + 8, z_flux);  // a whole vector more
    across(y_in, out, z_flux, count, pass.now.row(plane, row) + first,
           pass.next.row(plane, row) + first, apart);
    std::swap(y_in, out);
  };
  const auto finish = [&](int plane) {
    Stencil cells{};
    for (int i = 0; i < ring_size; ++i) cells[i] = ring(plane - 2 + i, 0);
    const bool inside = plane >= block.planes.first;
    for (int j = 0; j < rows; ++j) {
      fluxes(cells, strength, count, inside ? out : x_in + j * flux_row);
      for (const float*& one : cells) one += ring_row;
      if (!inside) continue;
      const int row = block.rows.first + j;
      along(x_in + j * flux_row, out, count, pass.next.row(plane, row) + first, apart);
      pass.next.wrap(plane, row, block.columns);
    }
  };

  for (int plane = block.planes.first - 3; plane < block.planes.end() + 3; ++plane) {
    if (plane >= block.planes.first && plane < block.planes.end()) {
      for (int j = -3; j < 3; ++j) load_row(plane, j);
      fluxes(evenly(ring(plane, -1), ring_row), strength, count, y_in);
      for (int j = 0; j < rows; ++j) start(plane, j);
    } else {
      for (int j = 0; j < rows; ++j) load_row(plane, j);
    }
    if (plane - 2 >= block.planes.first) finish(plane - 3);
  }
}

}  // namespace soundshell::simulation::fluid
