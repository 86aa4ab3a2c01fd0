#include <string>

#include "spectrum/state.hpp"
#include "transition/declared.hpp"
#include "transition/transition.hpp"

namespace soundshell {
namespace {

/// Refuses an input that belongs to another call, which would otherwise be dropped in silence.
void refuse_stage(const SpectrumOptions& options, Stage stage, std::string_view taker) {
  for (const Input& declared : declared_inputs) {
    if (declared.stage == stage && is_given(options, declared)) {
      throw InputError(std::string(declared.name) + " is an input of " + std::string(taker),
                       declared.name);
    }
  }
}

SpectrumOptions checked(SpectrumOptions options) {
  refuse_stage(options, Stage::epoch, "Bubble::spectrum, and not of the Bubble");
  check(options, Stage::bubble);
  check(options, Stage::sources);
  return options;
}

}  // namespace

Bubble::Solved::Solved(const SpectrumOptions& given)
    : options(checked(given)), flow(Profile(fluid_options(given))) {}

Bubble::Solved::Key::Key(const SpectrumOptions& asked, bool heats)
    : options(without(Stage::epoch, asked)) {
  options.turbulence_fraction = 0;
  if (!history_needs_rate(asked) && !heats) return;
  options.beta_over_h = asked.beta_over_h;
  options.r_star = asked.r_star;
  options.g_star = asked.g_star;
  options.action = asked.action;
  options.sector_fraction = asked.sector_fraction;
  options.g_sector = asked.g_sector;
}

bool Bubble::Solved::Key::operator==(const Key& other) const {
  return compare(options, other.options, Stage::sources) == 0 &&
         compare(options, other.options, Stage::epoch) == 0;
}

std::shared_ptr<const Sources> Bubble::Solved::sources(const SpectrumOptions& asked) const {
  const bool same_fluid = asked.wall_fraction == options.wall_fraction && !tables_set_bubble(asked);
  const bool known_detonation = same_fluid && flow.profile.mode() == Mode::detonation;
  const Key key(asked, wants_heating(asked) && !known_detonation);
  return sources_(key,
                  [&] { return same_fluid ? Sources(key.options, flow) : Sources(key.options); });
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
  return solved_->flow.profile;
}

}  // namespace soundshell
