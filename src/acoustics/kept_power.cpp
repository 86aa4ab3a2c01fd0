#include "acoustics/kept_power.hpp"

namespace soundshell::acoustics {
namespace {

constexpr int refinement = LifetimeAverage::refinement;

}  // namespace

KeptPower::KeptPower(const WaveAmplitude& shell, const Resolution& resolution, const LogGrid& x)
    : count_(x.size()),
      lifetimes_(LifetimeAverage::widest(resolution)),
      power_(shell.power({x.origin,
                          x.step / refinement,
                          {refinement * x.range.begin + lifetimes_.begin,
                           refinement * x.range.end + lifetimes_.end}})) {}

AlignedVector KeptPower::operator()(const LifetimeAverage& average) const {
  const int skipped = average.lifetimes().range.begin - lifetimes_.begin;
  AlignedVector fine =
      correlate({power_.begin() + skipped, power_.end()}, average.weights(), refinement * count_);
  for (int j = 0; j < count_; ++j) fine[j] = fine[refinement * j];
  fine.resize(count_);
  return fine;
}

}  // namespace soundshell::acoustics
