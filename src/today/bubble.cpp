#include <string>

#include "inputs/checks.hpp"
#include "inputs/declared.hpp"
#include "soundshell/stress.hpp"
#include "today/sources.hpp"

namespace soundshell {
namespace {

/// Refuses an input that belongs to another call, which would otherwise be dropped in silence.
void refuse_stage(const SpectrumOptions& options, Stage stage, std::string_view taker) {
  for (const Input& declared : inputs) {
    if (declared.stage == stage && is_given(options, declared)) {
      throw InputError(std::string(declared.name) + " is an input of " + std::string(taker));
    }
  }
}

const SpectrumOptions& checked(const SpectrumOptions& options) {
  refuse_stage(options, Stage::epoch, "Bubble::spectrum, and not of the Bubble");
  check(options, Stage::bubble);
  check(options, Stage::sources);
  return options;
}

}  // namespace

Bubble::Solved::Solved(const SpectrumOptions& given)
    : options(checked(given)), profile(profile_options(given)) {}

bool Bubble::Solved::Key::operator==(const Key& other) const {
  return compare(options, other.options, Stage::sources) == 0;
}

std::shared_ptr<const Sources> Bubble::Solved::sources(const SpectrumOptions& asked) const {
  return sources_({asked}, [&] {
    return Sources{profile,
                   ForcedSpectrum(stress(profile, asked.shape), asked.nucleation, asked.rtol)};
  });
}

Bubble::Bubble(const SpectrumOptions& options) : solved_(std::make_shared<const Solved>(options)) {}

Spectrum Bubble::spectrum(const SpectrumOptions& options) const {
  refuse_stage(options, Stage::bubble, "the Bubble, and not of Bubble::spectrum");
  return {*this, overlaid(solved_->options, options)};
}

const SpectrumOptions& Bubble::options() const {
  return solved_->options;
}

const Profile& Bubble::profile() const {
  return solved_->profile;
}

}  // namespace soundshell
