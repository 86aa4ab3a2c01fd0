// What a user should know about the rows of an action table that decide a transition.
#pragma once

#include <string>
#include <vector>

#include "history/rate_moments.hpp"
#include "soundshell/history.hpp"

namespace soundshell::history {

/// A sentence that names these rows of the table as left out.
std::string left_out_text(const std::vector<ActionRow>& rows);

/// The `notes` of a Percolation. `time_at` gives the moments' time at a temperature.
std::vector<std::string> table_notes(const ActionTable& table, const RateMoments& moments,
                                     const Percolation& found,
                                     const std::function<double(double)>& time_at);

}  // namespace soundshell::history
