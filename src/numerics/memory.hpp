// How much memory a calculation may ask for.
#pragma once

namespace soundshell {

/// The bytes that this process may still take: the least of what the machine has free and what a
/// container, a batch system or `ulimit` allows. Infinite where the system does not tell.
double available_memory();

}  // namespace soundshell
