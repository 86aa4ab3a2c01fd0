#include "simulation/fluid/meter.hpp"

#include <array>
#include <cmath>
#include <numbers>

namespace soundshell::simulation::fluid {
namespace {

using std::numbers::pi;
using Direction = std::array<double, 3>;
/// The real or the imaginary part of one mode of every field.
using Amplitudes = std::array<double, SheetLayout::fields>;

/// Sums over the cells of a plane.
enum Total { energy_total, kinetic_total = conserved_fields, deficit_total, totals };

/// Below this a momentum's square would be subnormal in the transforms.
SOUNDSHELL_INLINE float flushed_momentum(float value) {
  return std::abs(value) < 1e-12F ? 0 : value;
}

/// S_i v_j less its zz part times the identity, which does not radiate: xx, yy, xy, xz, yz.
SOUNDSHELL_VECTORISED void stress_row(const float* cells, std::ptrdiff_t pitch,
                                      const float* arrivals, Walls walls, int count, float* stress,
                                      std::ptrdiff_t apart) {
  SOUNDSHELL_INDEPENDENT
  for (int k = 0; k < count; ++k) {
    const float x = flushed_momentum(cells[pitch + k]);
    const float y = flushed_momentum(cells[2 * pitch + k]);
    const float z = flushed_momentum(cells[3 * pitch + k]);
    const float mobility =
        flow(cells[k], x * x + y * y + z * z, walls.released(arrivals[k])).mobility;
    stress[k] = (x * x - z * z) * mobility;
    stress[apart + k] = (y * y - z * z) * mobility;
    stress[2 * apart + k] = x * y * mobility;
    stress[3 * apart + k] = x * z * mobility;
    stress[4 * apart + k] = y * z * mobility;
  }
}

/// Writes S, the pressure and nothing, and adds the row to the totals.
SOUNDSHELL_VECTORISED void flow_row(const float* cells, std::ptrdiff_t pitch, const float* arrivals,
                                    Walls walls, int count, float* values, std::ptrdiff_t apart,
                                    double* sums) {
  float kinetic = 0;
  float deficit = 0;
#pragma omp simd reduction(+ : kinetic, deficit)
  for (int k = 0; k < count; ++k) {
    const float x = flushed_momentum(cells[pitch + k]);
    const float y = flushed_momentum(cells[2 * pitch + k]);
    const float z = flushed_momentum(cells[3 * pitch + k]);
    const float squared = x * x + y * y + z * z;
    const Flow cell = flow(cells[k], squared, walls.released(arrivals[k]));
    values[k] = x;
    values[apart + k] = y;
    values[2 * apart + k] = z;
    values[3 * apart + k] = cell.pressure;
    values[4 * apart + k] = 0;
    kinetic += squared * cell.mobility;
    deficit += cell.deficit;
  }
  sums[kinetic_total] += kinetic;
  sums[deficit_total] += deficit;
  for (int field = 0; field < conserved_fields; ++field) {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int k = 0; k < count; ++k) sum += cells[field * pitch + k];
    sums[field] += sum;
  }
}

/// Adds the rows of a sheet, each times `factors`, to those of `sums`.
SOUNDSHELL_VECTORISED void add_rows(const float* rows, const float* factors, int count, int length,
                                    float* sums) {
  for (int i = 0; i < count; ++i, rows += length, sums += length) {
    SOUNDSHELL_INDEPENDENT
    for (int k = 0; k < length; ++k) sums[k] += factors[k] * rows[k];
  }
}

/// Calls visit(nx, nz, |n|, shell, how many modes have these components up to their signs).
template <class Visit>
void for_each_mode(int shells, int ny, const Visit& visit) {
  for (int nx = 0; nx <= shells; ++nx) {
    for (int nz = 0; nz <= shells; ++nz) {
      const double radius = std::sqrt(nx * nx + ny * ny + nz * nz);
      const int shell = static_cast<int>(std::lround(radius)) - 1;
      if (shell < 0 || shell >= shells) continue;
      visit(nx, nz, radius, shell, (nx > 0 ? 2 : 1) * (ny > 0 ? 2 : 1) * (nz > 0 ? 2 : 1));
    }
  }
}

/// Adds |n|^3 power(direction, amplitudes) of both parts of each mode to its shell's sum.
template <class Power>
void add_power(const SheetLayout& layout, int ny, const float* sheet, const Power& power,
               double* sums) {
  for_each_mode(layout.highest, ny, [&](int nx, int nz, double radius, int shell, int copies) {
    double sum = 0;
    // The fields are real, so the opposite of each of these four has the same power.
    for (const double y : {1, -1}) {
      for (const double z : {1, -1}) {
        Amplitudes real{};
        Amplitudes imaginary{};
        for (int f = 0; f < SheetLayout::fields; ++f) {
          const auto at = [&](int a, int b, int c) {
            return static_cast<double>(sheet[layout.index(f, nx, nz, {a, b, c})]);
          };
          real[f] = at(0, 0, 0) - y * at(1, 1, 0) - z * at(1, 0, 1) - y * z * at(0, 1, 1);
          imaginary[f] = y * z * at(1, 1, 1) - at(1, 0, 0) - y * at(0, 1, 0) - z * at(0, 0, 1);
        }
        const Direction n{nx / radius, y * ny / radius, z * nz / radius};
        sum += power(n, real) + power(n, imaginary);
      }
    }
    sums[shell] += radius * radius * radius * copies / 4 * std::max(sum, 0.0);
  });
}

double squared(double x) {
  return x * x;
}

double sound_power(const Direction& n, const Amplitudes& a) {
  return (squared(n[0] * a[0] + n[1] * a[1] + n[2] * a[2]) + 3 * squared(a[3])) / (4 * pi * pi);
}

double vortical_power(const Direction& n, const Amplitudes& a) {
  return (squared(n[1] * a[2] - n[2] * a[1]) + squared(n[2] * a[0] - n[0] * a[2]) +
          squared(n[0] * a[1] - n[1] * a[0])) /
         (2 * pi * pi);
}

/// Half the squared norm of the transverse traceless part.
double tensor_power(const Direction& n, const Amplitudes& a) {
  const auto& [xx, yy, xy, xz, yz] = a;
  const Direction t{xx * n[0] + xy * n[1] + xz * n[2], xy * n[0] + yy * n[1] + yz * n[2],
                    xz * n[0] + yz * n[1]};
  const double along = t[0] * n[0] + t[1] * n[1] + t[2] * n[2];
  const double norm = xx * xx + yy * yy + 2 * (xy * xy + xz * xz + yz * yz);
  const double transverse = norm - 2 * (t[0] * t[0] + t[1] * t[1] + t[2] * t[2]) + along * along;
  return (transverse - squared(xx + yy - along) / 2) / 2;
}

/// Fills in the other ranks' shares of rows of `width` values, and adds the rows in order.
std::vector<double> sum_rows(const Ranks& ranks, std::span<double> rows, std::size_t width) {
  const auto part = [&](int rank) {
    const Share own = share(static_cast<int>(rows.size() / width), rank, ranks.size);
    return rows.subspan(own.first * width, own.count * width);
  };
  for (int shift = 1; shift < ranks.size; ++shift) {
    const int from = (ranks.rank + ranks.size - shift) % ranks.size;
    send_and_receive<double>(ranks, part(ranks.rank), (ranks.rank + shift) % ranks.size, part(from),
                             from);
  }
  std::vector<double> sums(width);
  for (std::size_t i = 0; i < rows.size(); ++i) sums[i % width] += rows[i];
  return sums;
}

}  // namespace

Shells shells_of(int grid) {
  // The modes are counted against |n|^2, an axis at a time, which is quick for any grid.
  const int count = shell_count(grid);
  const int size = count * (count + 1) + 1;
  std::vector<int> plane(size);
  for (int x = -count; x <= count; ++x) {
    for (int y = -count; y <= count; ++y) {
      if (x * x + y * y < size) ++plane[x * x + y * y];
    }
  }
  std::vector<int> above(size);
  for (int z = 1; z <= count; ++z) {
    for (int n2 = z * z; n2 < size; ++n2) above[n2] += plane[n2 - z * z];
  }
  Shells shells{std::vector<double>(count), std::vector<double>(count)};
  for (int n2 = 1; n2 < size; ++n2) {
    const double radius = std::sqrt(n2);
    const double modes = plane[n2] + 2 * above[n2];
    shells.modes[std::lround(radius) - 1] += modes;
    shells.radii[std::lround(radius) - 1] += modes * radius;
  }
  for (int i = 0; i < count; ++i) shells.radii[i] /= shells.modes[i];
  return shells;
}

Meter::Meter(int grid, int threads, const Ranks& ranks)
    : grid_(grid),
      ranks_(ranks),
      transform_(grid, shell_count(grid), threads, ranks),
      modes_(shells_of(grid).modes),
      waves_(2 * transform_.layout().size() * transform_.sheets().count) {}

std::vector<double> Meter::shell_means(std::vector<double> sums) const {
  std::vector<double> means = sum_rows(ranks_, sums, modes_.size());
  const double unit = std::pow(2 * pi / grid_ / grid_, 3);
  for (std::size_t i = 0; i < means.size(); ++i) means[i] *= unit / modes_[i];
  return means;
}

FlowReading Meter::flow(const Lattice& lattice, double time) {
  const std::size_t shells = modes_.size();
  const int first_plane = share(grid_, ranks_.rank, ranks_.size).first;
  std::vector<double> planes(static_cast<std::size_t>(grid_) * totals);
  std::vector<double> sound((shells + 1) * shells);
  std::vector<double> vortical(sound.size());
  transform_(
      [&](int plane, int row, float* values, std::ptrdiff_t apart) {
        flow_row(lattice.fields().row(plane, row), lattice.fields().pitch(),
                 lattice.arrivals().row(plane, row), lattice.walls(time), grid_, values, apart,
                 &planes[(first_plane + plane) * totals]);
      },
      [&](int ny, const float* sheet) {
        add_power(transform_.layout(), ny, sheet, sound_power, &sound[ny * shells]);
        add_power(transform_.layout(), ny, sheet, vortical_power, &vortical[ny * shells]);
      });
  const std::vector<double> sums = sum_rows(ranks_, planes, totals);
  const double cells = std::pow(grid_, 3);
  double drift = std::abs(sums[energy_total]);  // first, since std::max keeps a NaN that is first
  for (int i = 1; i < conserved_fields; ++i) drift = std::max(drift, std::abs(sums[i]));
  return {sums[kinetic_total] / cells, drift / cells, sums[deficit_total] / cells,
          shell_means(std::move(sound)), shell_means(std::move(vortical))};
}

void Meter::radiate(const Lattice& lattice, double time, double weight, std::span<double> delta) {
  const SheetLayout& layout = transform_.layout();
  const std::size_t shells = modes_.size();
  const double part = delta.empty() ? weight : weight / 2;
  std::vector<std::array<float, 2>> phases((shells + 1) * (shells + 1));  // against |n|^2
  for (std::size_t n2 = 0; n2 < phases.size(); ++n2) {
    const double angle = 2 * pi * std::sqrt(static_cast<double>(n2)) / grid_ * time;
    phases[n2] = {static_cast<float>(part * std::cos(angle)),
                  static_cast<float>(part * std::sin(angle))};
  }
  const auto add = [&](int ny, const float* sheet, int sine, float* sums) {
    std::vector<float> factors(layout.z_size());
    for (int nx = 0; nx <= layout.highest; ++nx) {
      for (int nz = 0; nz <= layout.highest; ++nz) {
        const std::size_t n2 = nx * nx + ny * ny + nz * nz;
        factors[nz] = factors[layout.waves() + nz] = n2 < phases.size() ? phases[n2][sine] : 0;
      }
      for (const int x_sine : {0, 1}) {
        const int at = layout.index(0, nx, 0, {x_sine, 0, 0});
        add_rows(sheet + at, factors.data(), 2 * SheetLayout::fields, layout.z_size(), sums + at);
      }
    }
  };
  std::vector<double> power((shells + 1) * shells);
  transform_(
      [&](int plane, int row, float* values, std::ptrdiff_t apart) {
        stress_row(lattice.fields().row(plane, row), lattice.fields().pitch(),
                   lattice.arrivals().row(plane, row), lattice.walls(time), grid_, values, apart);
      },
      [&](int ny, const float* sheet) {
        // Over k and -k together, |C + iS|^2 is |C|^2 + |S|^2.
        for (const int sine : {0, 1}) {
          float* sums = &waves_[(2 * (ny - transform_.sheets().first) + sine) * layout.size()];
          add(ny, sheet, sine, sums);
          if (delta.empty()) continue;
          add_power(layout, ny, sums, tensor_power, &power[ny * shells]);
          add(ny, sheet, sine, sums);
        }
      });
  if (!delta.empty()) std::ranges::copy(shell_means(std::move(power)), delta.begin());
}

void take_slices(const Lattice& lattice, double time, double spacing, std::size_t index,
                 FluidSlices& slices) {
  const Slab& fields = lattice.fields();
  const int n = fields.extent().rows;
  const Walls walls = lattice.walls(time);
  const auto velocity = [&](int i, int j, int k) {
    const int row = (j + n) % n;
    const float* cell = fields.row(i, row) + k;
    const float x = cell[fields.pitch()];
    const float y = cell[2 * fields.pitch()];
    const float z = cell[3 * fields.pitch()];
    const float released = walls.released(lattice.arrivals().row(i, row)[k]);
    const double mobility = flow(*cell, x * x + y * y + z * z, released).mobility;
    return Direction{x * mobility, y * mobility, z * mobility};
  };
  const auto length = [](const Direction& v) {
    return std::sqrt(v[0] * v[0] + v[1] * v[1] + v[2] * v[2]);
  };
  std::size_t at = index * n * n;
  for (int j = 0; j < n; ++j) {
    for (int k = 0; k < n; ++k, ++at) {
      Direction curl{};
      for (const int s : {-3, -2, -1, 1, 2, 3}) {
        const double weight = derivative_weights[std::abs(s) - 1] / (s > 0 ? spacing : -spacing);
        const Direction x = velocity(s, j, k);
        const Direction y = velocity(0, j + s, k);
        const Direction z = velocity(0, j, k + s);
        curl[0] += weight * (y[2] - z[1]);
        curl[1] += weight * (z[0] - x[2]);
        curl[2] += weight * (x[1] - y[0]);
      }
      slices.energy[at] = fields.row(0, j)[k];
      slices.speed[at] = static_cast<float>(length(velocity(0, j, k)));
      slices.vorticity[at] = static_cast<float>(length(curl));
    }
  }
}

}  // namespace soundshell::simulation::fluid
