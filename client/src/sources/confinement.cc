#include "sources/confinement.h"

#include <fcntl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <filesystem>
#include <fstream>

#ifdef SPINTOMO_BINARY_FORMATS
#include <seccomp.h>
#endif

namespace spintomo::client {
namespace {

void limit_resources(unsigned seconds) {
  rlim_t pages = 0;
  std::ifstream("/proc/self/statm") >> pages;
  const auto limit = [](auto resource, rlim_t most) {
    const rlimit bounds{most, most};
    setrlimit(resource, &bounds);
  };
  if (pages > 0) limit(RLIMIT_AS, pages * static_cast<rlim_t>(getpagesize()) + kMostExtraBytes);
  limit(RLIMIT_CPU, seconds);
  limit(RLIMIT_CORE, 0);
}

#ifdef SPINTOMO_BINARY_FORMATS
// Any other call fails as unknown, upon which the C library tries an older one.
void filter_system_calls() {
  scmp_filter_ctx filter = seccomp_init(SCMP_ACT_ERRNO(ENOSYS));
  const auto allow = [filter](const char* name, std::vector<scmp_arg_cmp> conditions = {}) {
    seccomp_rule_add_array(filter, SCMP_ACT_ALLOW, seccomp_syscall_resolve_name(name), conditions.size(),
                           conditions.data());
  };
  const auto allow_each = [&allow](std::initializer_list<const char*> names) {
    for (const char* name : names) allow(name);
  };
  allow_each({"read", "readv", "pread64", "write", "pwrite64", "sendto", "lseek", "close", "dup", "flock"});
  allow_each({"stat", "lstat", "fstat", "newfstatat", "statx", "access", "faccessat", "readlink", "readlinkat"});
  allow_each({"brk", "mmap", "munmap", "mremap", "mprotect", "madvise", "memfd_create", "futex", "sched_yield"});
  allow_each({"getpid", "gettid", "getcwd", "getrandom", "getrusage", "sysinfo", "uname", "clock_gettime"});
  allow_each(
      {"rt_sigaction", "rt_sigprocmask", "rt_sigreturn", "alarm", "setitimer", "pause", "ppoll", "exit", "exit_group"});
  constexpr scmp_datum_t kWriting = O_ACCMODE | O_CREAT | O_TRUNC;
  allow("open", {{1, SCMP_CMP_MASKED_EQ, kWriting, O_RDONLY}});
  allow("openat", {{2, SCMP_CMP_MASKED_EQ, kWriting, O_RDONLY}});
  for (const scmp_datum_t command : {F_GETFL, F_GETFD, F_SETFD}) allow("fcntl", {{1, SCMP_CMP_EQ, command, 0}});
  allow("tgkill", {{0, SCMP_CMP_EQ, static_cast<scmp_datum_t>(getpid()), 0}});
  seccomp_load(filter);
  seccomp_release(filter);
}
#endif

}  // namespace

void close_all_but(std::vector<int> kept) {
  const int nothing = open("/dev/null", O_RDWR | O_CLOEXEC);
  for (const int standard : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (std::ranges::count(kept, standard) == 0) dup2(nothing, standard);
    kept.push_back(standard);
  }
  std::vector<int> held;
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator("/proc/self/fd", ignored))
    held.push_back(std::stoi(entry.path().filename()));
  for (const int descriptor : held) {
    if (std::ranges::count(kept, descriptor) == 0) close(descriptor);
  }
}

void end_this_process_after(unsigned seconds) {
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, nullptr);
  std::signal(SIGALRM, SIG_DFL);
  alarm(seconds);
}

void confine_this_process(std::vector<int> kept, unsigned seconds) {
  limit_resources(seconds);
  close_all_but(std::move(kept));
#ifdef SPINTOMO_BINARY_FORMATS
  filter_system_calls();
#endif
}

}  // namespace spintomo::client
