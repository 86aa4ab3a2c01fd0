// The checks on the inputs of a History.
#pragma once

#include "soundshell/history.hpp"

namespace soundshell {

/// Throws InputError for options that are out of range or do not fit together. It solves nothing.
void check(const HistoryOptions& options);

}  // namespace soundshell
