#include "numerics/memory.hpp"

#include <algorithm>
#include <fstream>
#include <limits>
#include <string>
#include <string_view>

#if __has_include(<sys/resource.h>) && __has_include(<unistd.h>)
#include <sys/resource.h>
#include <unistd.h>
#define SOUNDSHELL_POSIX
#endif

namespace soundshell {
namespace {

constexpr double unlimited = std::numeric_limits<double>::infinity();

/// The number that follows a word in a file, or that opens the file if there is no word.
double number_in(const std::string& path, std::string_view word = {}) {
  std::ifstream file(path);
  for (std::string read; read != word && file >> read;) {
  }
  unsigned long long value = 0;
  return file >> value ? static_cast<double>(value) : unlimited;
}

/// The tightest limit on the Linux control groups of this process, and on those above them.
double control_group_limit() {
  double limit = unlimited;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const bool unified = line.starts_with("0::");
    if (!unified && line.find(":memory:") == std::string::npos) continue;
    const std::string root = unified ? "/sys/fs/cgroup" : "/sys/fs/cgroup/memory";
    const std::string name = unified ? "/memory.max" : "/memory.limit_in_bytes";
    std::string folder = root + line.substr(line.find(':', line.find(':') + 1) + 1);
    while (folder.starts_with(root)) {
      limit = std::min(limit, number_in(folder + name));
      folder.erase(folder.rfind('/'));
    }
  }
  return limit;
}

}  // namespace

double available_memory() {
  constexpr double kibibyte = 1024;
  double bytes =
      std::min(kibibyte * number_in("/proc/meminfo", "MemAvailable:"), control_group_limit());
#ifdef SOUNDSHELL_POSIX
  if (const long pages = sysconf(_SC_PHYS_PAGES); pages > 0) {
    bytes =
        std::min(bytes, static_cast<double>(pages) * static_cast<double>(sysconf(_SC_PAGESIZE)));
  }
  if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0) {
    bytes = std::min(bytes, static_cast<double>(limit.rlim_cur));
  }
#endif
  return bytes;
}

}  // namespace soundshell
