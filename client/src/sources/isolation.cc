#include "sources/isolation.h"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstring>
#include <fstream>
#include <nlohmann/json.hpp>

#include "spintomo/error.h"
#include "support/text.h"
#include "text/encoding.h"

namespace spintomo::client {
namespace {

constexpr rlim_t kMostExtraBytes = 8 * kMostUnpackedBytes;

// A child that waits uses no processor time, and may have lost its parent. The alarm ends it all the same.
void end_after(unsigned seconds) {
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, nullptr);
  std::signal(SIGALRM, SIG_DFL);
  alarm(seconds);
}

void limit_resources(unsigned seconds) {
  end_after(3 * seconds);
  rlim_t pages = 0;
  std::ifstream("/proc/self/statm") >> pages;
  const auto limit = [](auto resource, rlim_t most) {
    const rlimit bounds{most, most};
    setrlimit(resource, &bounds);
  };
  if (pages > 0) limit(RLIMIT_AS, pages * static_cast<rlim_t>(getpagesize()) + kMostExtraBytes);
  limit(RLIMIT_CPU, seconds);
  limit(RLIMIT_CORE, 0);
  dup2(open("/dev/null", O_WRONLY | O_CLOEXEC), STDERR_FILENO);
}

// A line of JSON, and then the rows.
std::string answer_of(const InputFile& file, const std::function<Rows()>& work) {
  nlohmann::json head;
  Rows rows;
  try {
    try {
      rows = work();
    } catch (const std::bad_alloc&) {
      refuse_as_too_large(file);
    }
    head = {{"size", rows.text.size()}, {"format", rows.format},     {"ignored", rows.ignored},
            {"doubts", rows.doubts},    {"lines", rows.added_lines}, {"chosen", rows.columns_chosen}};
  } catch (const LimitExceeded& error) {
    head = {{"limit", to_utf8(error.what())}};
  } catch (const InvalidInput& error) {
    head = {{"invalid", to_utf8(error.what())}};
  }
  return head.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace) + '\n' + rows.text;
}

[[noreturn]] void serve(int out, const InputFile& file, const std::function<Rows()>& work, unsigned seconds) {
  try {
    limit_resources(seconds);
    const std::string answer = answer_of(file, work);
    for (std::string_view rest = answer; !rest.empty();) {
      const ssize_t count = write(out, rest.data(), rest.size());
      if (count < 0 && errno != EINTR) break;
      rest.remove_prefix(std::max<ssize_t>(count, 0));
    }
  } catch (...) {
    _exit(1);
  }
  _exit(0);
}

}  // namespace

// The child touches nothing of gRPC, which does not survive a fork.
Rows in_isolation(const InputFile& file, const std::function<Rows()>& work, unsigned seconds) {
  std::array<int, 2> ends{};
  const bool piped = pipe2(ends.data(), O_CLOEXEC) == 0;
  const pid_t child = piped ? fork() : -1;
  if (child == 0) {
    close(ends[0]);
    serve(ends[1], file, work, seconds);
  }
  const int cause = errno;
  if (piped) close(ends[1]);
  std::string answer;
  std::vector<char> block(1U << 16U);
  for (ssize_t count = 1; child > 0 && (count > 0 || (count < 0 && errno == EINTR));) {
    count = read(ends[0], block.data(), block.size());
    answer.append(block.data(), std::max<ssize_t>(count, 0));
  }
  if (piped) close(ends[0]);
  if (child < 0) throw Error(detail::text(file.name(), ": cannot start a process to read it: ", std::strerror(cause)));
  while (waitpid(child, nullptr, 0) < 0 && errno == EINTR) {
  }

  const std::size_t end = std::min(answer.find('\n'), answer.size());
  const nlohmann::json head = nlohmann::json::parse(answer.substr(0, end), nullptr, false);
  if (head.contains("limit")) throw LimitExceeded(head["limit"].get<std::string>());
  if (head.contains("invalid")) throw InvalidInput(head["invalid"].get<std::string>());
  if (!head.contains("size") || head["size"] != answer.erase(0, end + 1).size())
    file.fail(
        detail::text("it is damaged: its library crashed on it, or passed the limit of ", seconds, " s or 2 GiB"));
  return {std::move(answer), head["format"], head["ignored"], head["doubts"], head["lines"], head["chosen"]};
}

}  // namespace spintomo::client
