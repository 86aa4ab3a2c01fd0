#include "numerics/parallel.hpp"

#include <algorithm>
#include <atomic>
#include <exception>
#include <system_error>
#include <thread>
#include <vector>

#ifdef __linux__
#include <sched.h>
#endif

#include "inputs/checks.hpp"

namespace soundshell {

int available_cores() {
#ifdef __linux__
  // A batch system gives a job only some of its node's cores.
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) return CPU_COUNT(&allowed);
#endif
  return std::max(1, static_cast<int>(std::thread::hardware_concurrency()));
}

void parallel_for(std::size_t count, int threads, const std::function<void(std::size_t)>& work,
                  const std::function<void(std::size_t)>& poll) {
  require_between("threads", threads, 0, 4096);
  const auto wanted = static_cast<std::size_t>(threads == 0 ? available_cores() : threads);
  std::atomic<std::size_t> next = 0;
  std::atomic<std::size_t> done = 0;
  std::atomic<bool> failed = false;
  std::exception_ptr error;
  const auto run = [&](bool polls) {
    try {
      for (std::size_t i = next++; i < count && !failed; i = next++) {
        work(i);
        ++done;
        if (polls) poll(done);
      }
    } catch (...) {
      if (!failed.exchange(true)) error = std::current_exception();
    }
  };
  std::vector<std::thread> others;
  others.reserve(wanted);
  while (others.size() + 1 < std::min(wanted, count)) {
    try {
      others.emplace_back(run, false);
    } catch (const std::system_error&) {
      break;  // The system allows no more threads; those that we have do all the work.
    }
  }
  run(static_cast<bool>(poll));
  for (std::thread& other : others) other.join();
  if (error) std::rethrow_exception(error);
}

}  // namespace soundshell
