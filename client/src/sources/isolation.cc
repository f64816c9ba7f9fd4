#include "sources/isolation.h"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstring>
#include <fstream>
#include <memory>
#include <nlohmann/json.hpp>

#include "spintomo/error.h"
#include "support/text.h"
#include "text/encoding.h"

namespace spintomo::client {
namespace {

using Document = nlohmann::json;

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

// These two are false if the other process has gone.
bool send_all(int socket, const void* data, std::size_t size) {
  for (std::string_view rest(static_cast<const char*>(data), size); !rest.empty();) {
    const ssize_t count = send(socket, rest.data(), rest.size(), MSG_NOSIGNAL);
    if (count < 0 && errno != EINTR) return false;
    rest.remove_prefix(std::max<ssize_t>(count, 0));
  }
  return true;
}

bool receive_all(int socket, void* data, std::size_t size) {
  for (std::span rest(static_cast<char*>(data), size); !rest.empty();) {
    const ssize_t count = read(socket, rest.data(), rest.size());
    if (count == 0 || (count < 0 && errno != EINTR)) return false;
    rest = rest.subspan(std::max<ssize_t>(count, 0));
  }
  return true;
}

Document packed(const std::vector<double>& numbers) {
  const auto* bytes = reinterpret_cast<const std::uint8_t*>(numbers.data());
  return Document::binary(std::vector(bytes, bytes + numbers.size() * sizeof(double)));
}

std::vector<double> unpacked(const Document& bytes) {
  std::vector<double> numbers(bytes.get_binary().size() / sizeof(double));
  std::copy_n(bytes.get_binary().begin(), numbers.size() * sizeof(double),
              reinterpret_cast<std::uint8_t*>(numbers.data()));
  return numbers;
}

Document described(const std::vector<Array>& arrays) {
  Document list = Document::array();
  for (const Array& a : arrays) list.push_back({a.path, a.shape, a.unit, a.dimensions, a.keys, a.is_note, a.fault});
  return list;
}

// Its size, and then MessagePack.
bool answer(int socket, const InputFile& file, const std::function<Document()>& work) {
  Document message;
  try {
    try {
      message["result"] = work();
    } catch (const std::bad_alloc&) {
      refuse_as_too_large(file);
    }
  } catch (const LimitExceeded& error) {
    message = {{"limit", to_utf8(error.what())}};
  } catch (const InvalidInput& error) {
    message = {{"invalid", to_utf8(error.what())}};
  }
  const std::vector<std::uint8_t> bytes = Document::to_msgpack(message);
  const std::size_t size = bytes.size();
  return send_all(socket, &size, sizeof size) && send_all(socket, bytes.data(), size);
}

// Describes the arrays, and then loads each whose index it is sent.
[[noreturn]] void serve(int socket, const InputFile& file, const std::function<std::vector<Array>()>& list,
                        unsigned seconds) {
  try {
    limit_resources(seconds);
    std::vector<Array> arrays;
    bool connected = answer(socket, file, [&] {
      arrays = list();
      return described(arrays);
    });
    for (std::size_t index = 0; connected && receive_all(socket, &index, sizeof index);) {
      connected = answer(socket, file, [&] {
        const ArrayValues values = values_of(arrays.at(index), file);
        return Document{packed(values.re), packed(values.im), values.texts, values.filler, values.rounding};
      });
    }
    _exit(0);
  } catch (...) {
    _exit(1);
  }
}

// It touches nothing of gRPC, which does not survive a fork.
class Child {
 public:
  Child(const InputFile& file, const std::function<std::vector<Array>()>& list, unsigned seconds)
      : file_(file), seconds_(seconds) {
    std::array ends = {-1, -1};
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) == 0) process_ = fork();
    if (process_ == 0) {
      close(ends[0]);
      serve(ends[1], file, list, seconds);
    }
    const int cause = errno;
    close(ends[1]);
    socket_ = ends[0];
    if (process_ > 0) return;
    close(socket_);
    throw Error(detail::text(file.name(), ": cannot start a process to read it: ", std::strerror(cause)));
  }

  // Between two requests the child only waits, and it ends when the socket does.
  ~Child() {
    shutdown(socket_, SHUT_RDWR);
    close(socket_);
    while (waitpid(process_, nullptr, 0) < 0 && errno == EINTR) {
    }
  }
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;

  Document result() const {
    std::size_t size = 0;
    if (!receive_all(socket_, &size, sizeof size) || size > kMostExtraBytes) fail();
    std::vector<std::uint8_t> bytes(size);
    if (!receive_all(socket_, bytes.data(), size)) fail();
    Document message = Document::from_msgpack(bytes, true, false);
    if (message.contains("limit")) throw LimitExceeded(message["limit"].get<std::string>());
    if (message.contains("invalid")) throw InvalidInput(message["invalid"].get<std::string>());
    if (!message.contains("result")) fail();
    return std::move(message["result"]);
  }

  ArrayValues load(std::size_t index) const {
    if (!send_all(socket_, &index, sizeof index)) fail();
    const Document parts = result();
    return {unpacked(parts[0]), unpacked(parts[1]), parts[2], parts[3], parts[4]};
  }

 private:
  [[noreturn]] void fail() const {
    file_.fail(
        detail::text("it is damaged: its library crashed on it, or passed the limit of ", seconds_, " s or 2 GiB"));
  }

  const InputFile& file_;
  unsigned seconds_;
  pid_t process_ = -1;
  int socket_ = -1;
};

}  // namespace

std::vector<Array> isolated(const InputFile& file, const std::function<std::vector<Array>()>& list, unsigned seconds) {
  const auto child = std::make_shared<const Child>(file, list, seconds);
  std::vector<Array> arrays;
  for (const Document& about : child->result()) {
    const auto load = [child, index = arrays.size()] { return child->load(index); };
    arrays.push_back({about[0], about[1], load, about[2], false, about[3], about[4], about[5], about[6]});
  }
  return arrays;
}

}  // namespace spintomo::client
