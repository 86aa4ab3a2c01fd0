// Batches of ln h^2 Omega and its derivatives, for soundshell.jax.
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <algorithm>
#include <cmath>
#include <string>

#include "bindings.hpp"
#include "history/options.hpp"
#include "numerics/interrupt.hpp"
#include "numerics/memo.hpp"
#include "numerics/parallel.hpp"
#include "spectrum/derivatives.hpp"
#include "spectrum/variables.hpp"
#include "transition/declared.hpp"
#include "transition/transition.hpp"

namespace soundshell::bindings {
namespace {

using namespace nb::literals;
using Names = std::vector<std::string>;
using Rows = nb::ndarray<const double, nb::ndim<2>, nb::c_contig, nb::device::cpu>;

/// ln h^2 Omega as a function of some numeric inputs, and perhaps of "band". It keeps its last few
/// bubbles, so that points which differ only in later inputs share them.
class LogSpectra {
 public:
  /// `options` holds an allowed value for each of the `names`. A mistake that would fail every
  /// point is thrown here.
  LogSpectra(SpectrumOptions options, Names names)
      : options_(std::move(options)), names_(std::move(names)) {
    check(options_);
    check(HistoryOptions{.nucleation = options_.nucleation,
                         .rate_curvature = options_.rate_curvature,
                         .beta_over_h = options_.beta_over_h,
                         .r_star = options_.r_star,
                         .action = options_.action});
    if (psi_sets_speed(options_) && options_.vw != 0) {
      throw InputError("give either psi or vw: only the calibrated model takes both", "vw");
    }
    if (is_named(names_, "band") && options_.model != Model::calibrated) {
      throw InputError("the published model has no error band: use model = 'calibrated'", "band");
    }
  }

  /// Each point has a row of `values` and a row of `f`. Its result is ln h^2 Omega, followed by the
  /// derivative by each of `by`, which may also name "f". A point that fails has infinite values
  /// and zero derivatives.
  OutputArray operator()(const Rows& values, const Rows& f, const Names& by) const {
    const std::size_t count = f.shape(1);
    const std::size_t size = (1 + by.size()) * count;
    if (values.shape(0) != f.shape(0) || values.shape(1) != names_.size()) throw nb::value_error();
    return to_array(without_gil([&] {
      const InterruptScope on_ctrl_c(check_signals);
      std::vector<double> results(f.shape(0) * size);
      parallel_for(f.shape(0), 0, [&](std::size_t i) {
        double* result = results.data() + i * size;
        try {
          const std::vector<double> found =
              at(values.data() + i * names_.size(), {f.data() + i * count, count}, by);
          std::copy(found.begin(), found.end(), result);
        } catch (const SoundShellError&) {
          std::fill_n(result, count, HUGE_VAL);
        }
      });
      return results;
    }));
  }

 private:
  std::vector<double> at(const double* values, std::span<const double> f, const Names& by) const {
    SpectrumOptions point = options_;
    DerivativeOptions settings;
    for (std::size_t a = 0; a < names_.size(); ++a) {
      const bool is_band = names_[a] == "band";
      // The options would read a vw of 0 as one that was left out.
      if (!std::isfinite(values[a]) || (names_[a] == "vw" && values[a] == 0)) throw InputError("");
      (is_band ? settings.band : variable(point, names_[a])) = values[a];
    }
    if (!tables_set_bubble(point)) settings.bubble = *bubble_of(point);
    const Spectrum spectrum = settings.bubble ? Spectrum(*settings.bubble, point) : Spectrum(point);
    std::vector<double> result = log_spectrum(spectrum, f, settings.band);
    if (by.empty()) return result;

    Names inputs = by;
    std::erase_if(inputs, [](const std::string& name) { return name == "f" || name == "band"; });
    SpectrumDerivatives derivatives(spectrum, f, inputs, settings);
    for (const std::string& name : by) {
      std::vector<double> row = name == "band" ? band_derivative(spectrum, f, settings.band)
                                : name == "f"  ? derivatives.slope().value
                                               : derivatives.by_input(name).value;
      for (std::size_t i = 0; i < f.size() && name == "f"; ++i) row[i] /= f[i];
      result.insert(result.end(), row.begin(), row.end());
    }
    return result;
  }

  std::shared_ptr<const Bubble> bubble_of(const SpectrumOptions& point) const {
    const auto serves = [&](const SpectrumOptions& known) {
      return compare(known, point, Stage::bubble) == 0;
    };
    return bubbles_(point, serves, [&] { return Bubble(without(Stage::epoch, point)); });
  }

  SpectrumOptions options_;
  Names names_;
  Memo<SpectrumOptions, Bubble> bubbles_;
};

void bind_log_spectra(nb::module_& m) {
  nb::class_<LogSpectra>(m, "LogSpectra")
      .def(nb::init<SpectrumOptions, Names>(), "options"_a, "names"_a)
      .def("__call__", &LogSpectra::operator(), "values"_a, "f"_a, "by"_a);
}

const Binder binder(bind_log_spectra);

}  // namespace
}  // namespace soundshell::bindings
