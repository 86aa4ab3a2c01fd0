// What the binding files share. The module is private: the package wraps it in typed Python.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <span>
#include <utility>
#include <vector>

namespace nb = nanobind;

namespace soundshell::bindings {

using InputArray = nb::ndarray<const double, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
using OutputArray = nb::ndarray<nb::numpy, double, nb::ndim<1>>;
using ReleaseGil = nb::call_guard<nb::gil_scoped_release>;

inline std::span<const double> as_span(const InputArray& array) {
  return {array.data(), array.size()};
}

/// Hands the values to NumPy without a copy. It needs the GIL.
inline OutputArray to_array(std::vector<double> values) {
  auto* kept = new std::vector<double>(std::move(values));
  const nb::capsule owner(kept,
                          [](void* p) noexcept { delete static_cast<std::vector<double>*>(p); });
  return {kept->data(), {kept->size()}, owner};
}

/// Calls a function without the GIL.
template <class Function>
auto without_gil(const Function& function) {
  const nb::gil_scoped_release released;
  return function();
}

/// Raises a pending KeyboardInterrupt. Call it without the GIL, on the thread that Python called.
inline void check_signals() {
  const nb::gil_scoped_acquire acquired;
  if (PyErr_CheckSignals() != 0) throw nb::python_error();
}

/// Adds one file's names to the module. Each file has one of these, as a constant. They run in no
/// set order, so a default argument or a base class must come from the same file.
struct Binder {
  using Function = void (*)(nb::module_&);
  explicit Binder(Function bind) noexcept;
};

}  // namespace soundshell::bindings
