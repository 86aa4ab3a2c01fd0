// Numbers as text, for the output of a scan. Python's own conversion takes five times as long.
#include <nanobind/stl/optional.h>
#include <nanobind/stl/vector.h>

#include <array>
#include <charconv>
#include <cmath>
#include <optional>
#include <string_view>

#include "bindings.hpp"

namespace soundshell::bindings {
namespace {

using namespace nb::literals;

/// The same text as Python's `repr`: the fewest digits from which the number is read back exactly.
nb::str shortest_text(double x) {
#ifdef __cpp_lib_to_chars  // Older versions of macOS lack std::to_chars for a double.
  if (std::isfinite(x)) {
    const bool fixed = x == 0 || (std::abs(x) >= 1e-4 && std::abs(x) < 1e16);
    std::array<char, 32> text{};
    char* end = std::to_chars(text.data(), text.data() + text.size(), x,
                              fixed ? std::chars_format::fixed : std::chars_format::scientific)
                    .ptr;
    if (fixed && x == std::trunc(x)) end += std::string_view(".0").copy(end, 2);
    return nb::str(text.data(), static_cast<std::size_t>(end - text.data()));
  }
#endif
  return nb::repr(nb::float_(x));
}

/// A missing number gives a blank cell.
nb::typed<nb::list, nb::str> number_cells(const std::vector<std::optional<double>>& numbers) {
  nb::list cells;
  for (const std::optional<double>& x : numbers) cells.append(x ? shortest_text(*x) : nb::str(""));
  return cells;
}

void bind_text(nb::module_& m) {
  m.def("number_cells", number_cells, "numbers"_a);
}

const Binder binder(bind_text);

}  // namespace
}  // namespace soundshell::bindings
