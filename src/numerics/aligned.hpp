// Arrays that start on a cache line, for loops that run in whole vector registers.
#pragma once

#include <cstddef>
#include <cstdint>
#include <new>
#include <vector>

namespace soundshell {

/// The doubles in the widest vector register.
inline constexpr int lanes = 8;

constexpr int whole_lanes(int count) {
  return (count + lanes - 1) / lanes * lanes;
}

/// It aligns a plain block itself: glibc's aligned blocks bypass its caches.
template <class T>
struct LaneAllocator {
  using value_type = T;
  static constexpr std::size_t alignment = lanes * sizeof(double);

  LaneAllocator() = default;
  template <class Other>
  explicit LaneAllocator(const LaneAllocator<Other>& /*other*/) {}

  T* allocate(std::size_t n) {
    auto* block = static_cast<unsigned char*>(::operator new(n * sizeof(T) + alignment));
    const std::size_t skipped = alignment - reinterpret_cast<std::uintptr_t>(block) % alignment;
    block[skipped - 1] = static_cast<unsigned char>(skipped);
    return reinterpret_cast<T*>(block + skipped);
  }

  void deallocate(T* data, std::size_t /*n*/) {
    auto* start = reinterpret_cast<unsigned char*>(data);
    ::operator delete(start - start[-1]);
  }

  bool operator==(const LaneAllocator&) const = default;
};

/// The same, but new elements have no value.
template <class T>
struct UnsetAllocator : LaneAllocator<T> {
  using LaneAllocator<T>::LaneAllocator;

  void construct(T* /*element*/) {}
};

using AlignedVector = std::vector<double, LaneAllocator<double>>;
/// For large arrays, of which every element is written before it is read.
using UnsetVector = std::vector<double, UnsetAllocator<double>>;

}  // namespace soundshell
