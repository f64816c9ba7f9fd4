#include "sources/isolation.h"

#include <poll.h>
#include <unistd.h>

#include <condition_variable>
#include <cstring>
#include <memory>
#include <mutex>
#include <nlohmann/json.hpp>

#include "sources/confinement.h"
#include "sources/uploads.h"
#include "spintomo/error.h"
#include "spintomo/work_scope.h"
#include "support/text.h"
#include "text/encoding.h"

namespace spintomo::client {
namespace {

using Document = nlohmann::json;

constexpr std::chrono::milliseconds kBetweenChecks(50);

// Numbers travel beside the document, as MessagePack's reader takes them byte by byte.
struct Reply {
  Document document;
  std::vector<double> re = {};
  std::vector<double> im = {};
};

// Its size, and then its entries.
template <typename Entry>
bool send_block(int socket, const std::vector<Entry>& block) {
  const std::size_t size = block.size();
  return send_all(socket, &size, sizeof size) && send_all(socket, block.data(), size * sizeof(Entry));
}

template <typename Entry>
bool receive_block(int socket, std::vector<Entry>& block) {
  std::size_t size = 0;
  if (!receive_all(socket, &size, sizeof size) || size > kMostExtraBytes / sizeof(Entry)) return false;
  block.resize(size);
  return receive_all(socket, block.data(), size * sizeof(Entry));
}

Document described(const Contents& contents) {
  Document arrays = Document::array();
  for (const Array& a : contents.arrays)
    arrays.push_back({a.path, a.shape, a.unit, a.dimensions, a.keys, a.is_note, a.fault});
  Document sheets = Document::array();
  for (const Sheet& sheet : contents.sheets) sheets.push_back({{"name", sheet.name}, {"hidden", sheet.hidden}});
  return {{"arrays", arrays}, {"sheets", sheets}, {"format", contents.format}};
}

// The sheets are counted after the arrays.
Reply loaded(const Contents& contents, std::size_t index, const InputFile& file) {
  if (index < contents.arrays.size()) {
    ArrayValues values = values_of(contents.arrays[index], file);
    return {Document::array({values.texts, values.filler, values.rounding}), std::move(values.re),
            std::move(values.im)};
  }
  const Grid grid = contents.sheets.at(index - contents.arrays.size()).load();
  return {Document::array({grid.text, grid.types, grid.doubts})};
}

bool answer(int socket, const InputFile& file, const std::function<Reply()>& work) {
  Reply reply;
  Document message;
  try {
    try {
      reply = work();
      message["result"] = std::move(reply.document);
    } catch (const std::bad_alloc&) {
      refuse_as_too_large(file);
    }
  } catch (const LimitExceeded& error) {
    message = {{"limit", to_utf8(error.what())}};
  } catch (const InvalidInput& error) {
    message = {{"invalid", to_utf8(error.what())}};
  }
  return send_block(socket, Document::to_msgpack(message)) && send_block(socket, reply.re) &&
         send_block(socket, reply.im);
}

// Describes the contents, and then loads each part whose index it is sent.
void serve(int socket, const InputFile& file, const std::function<Contents()>& list, unsigned seconds) {
  end_this_process_after(3 * seconds);
  Contents contents;
  bool connected = answer(socket, file, [&] {
    contents = list();
    return Reply{described(contents)};
  });
  for (std::size_t index = 0; connected && receive_all(socket, &index, sizeof index);)
    connected = answer(socket, file, [&] { return loaded(contents, index, file); });
}

// Its name and its bytes follow. A function has the same address in every fork.
struct UploadHead {
  Contents (*list)(InputFile&);
  std::size_t name_size;
  std::size_t size;
};

// Each child may take much memory, so only a few threads have any at a time. A thread that has one may need another.
class Turn {
 public:
  Turn() {
    if (held_ == 0) {
      std::unique_lock lock(mutex_);
      while (!freed_.wait_for(lock, kBetweenChecks, [] { return free_ > 0; })) WorkScope::check();
      --free_;
    }
    ++held_;
  }
  ~Turn() {
    if (--held_ > 0) return;
    const std::lock_guard lock(mutex_);
    ++free_;
    freed_.notify_one();
  }
  Turn(const Turn&) = delete;
  Turn& operator=(const Turn&) = delete;

 private:
  static inline std::mutex mutex_;
  static inline std::condition_variable freed_;
  static inline int free_ = 4;
  static inline thread_local int held_ = 0;
};

class Child {
 public:
  Child(const InputFile& file, const std::function<Contents()>& list, unsigned seconds)
      : file_(file), seconds_(seconds) {
    const std::optional<ChildProcess> forked = fork_child([&](int socket) {
      std::vector<int> kept = file.descriptors();
      kept.push_back(socket);
      confine_this_process(kept, seconds);
      serve(socket, file, list, seconds);
    });
    if (!forked) throw Error(detail::text(file.name(), ": cannot start a process to read it: ", std::strerror(errno)));
    process_ = *forked;
  }

  // If the child has gone, result() says so.
  Child(const InputFile& file, Contents (*list)(InputFile&), ForkServer& readers)
      : file_(file), seconds_(kSecondsOfReader), process_(readers.take()), readers_(&readers) {
    const std::string_view bytes = file.upload().value_or("");
    const UploadHead head{list, file.name().size(), bytes.size()};
    send_all(process_.socket, &head, sizeof head);
    send_all(process_.socket, file.name().data(), head.name_size);
    send_all(process_.socket, bytes.data(), head.size);
  }

  ~Child() {
    close(process_.socket);
    if (readers_ != nullptr) {
      readers_->end(process_.id);
    } else {
      end_child(process_.id);
    }
  }
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;

  Reply result() const {
    for (pollfd waiting{process_.socket, POLLIN, 0}; poll(&waiting, 1, kBetweenChecks.count()) == 0;)
      WorkScope::check();
    std::vector<std::uint8_t> bytes;
    Reply reply;
    const int socket = process_.socket;
    if (!receive_block(socket, bytes) || !receive_block(socket, reply.re) || !receive_block(socket, reply.im)) fail();
    Document message = Document::from_msgpack(bytes, true, false);
    if (message.contains("limit")) throw LimitExceeded(message["limit"].get<std::string>());
    if (message.contains("invalid")) throw InvalidInput(message["invalid"].get<std::string>());
    if (!message.contains("result")) fail();
    reply.document = std::move(message["result"]);
    return reply;
  }

  Reply load(std::size_t index) const {
    if (!send_all(process_.socket, &index, sizeof index)) fail();
    return result();
  }

 private:
  [[noreturn]] void fail() const {
    file_.fail(
        detail::text("it is damaged: its library crashed on it, or passed the limit of ", seconds_, " s or 2 GiB"));
  }

  Turn turn_;
  const InputFile& file_;
  unsigned seconds_;
  ChildProcess process_;
  ForkServer* readers_ = nullptr;
};

Contents contents_from(const std::shared_ptr<const Child>& child) {
  const Document listing = child->result().document;
  Contents contents{.format = listing.at("format")};
  for (const Document& about : listing.at("arrays")) {
    const auto load = [child, index = contents.arrays.size()]() -> ArrayValues {
      auto [parts, re, im] = child->load(index);
      return {std::move(re), std::move(im), parts.at(0), parts.at(1), parts.at(2)};
    };
    contents.arrays.push_back(
        {about.at(0), about.at(1), load, about.at(2), false, about.at(3), about.at(4), about.at(5), about.at(6)});
  }
  for (const Document& about : listing.at("sheets")) {
    const auto load = [child, index = contents.arrays.size() + contents.sheets.size()]() -> Grid {
      const Document parts = child->load(index).document;
      return {parts.at(0), parts.at(1), parts.at(2)};
    };
    contents.sheets.push_back({about.at("name"), about.at("hidden"), load});
  }
  return contents;
}

}  // namespace

Contents isolated(const InputFile& file, const std::function<Contents()>& list, unsigned seconds) {
  return contents_from(std::make_shared<const Child>(file, list, seconds));
}

Contents isolated_upload(const InputFile& file, Contents (*list)(InputFile&), ForkServer& readers) {
  return contents_from(std::make_shared<const Child>(file, list, readers));
}

void read_one_upload(int socket) {
  confine_this_process({socket}, kSecondsOfReader);
  UploadHead head{};
  if (!receive_all(socket, &head, sizeof head)) return;
  std::string name(head.name_size, '\0');
  std::string bytes(head.size, '\0');
  if (!receive_all(socket, name.data(), name.size()) || !receive_all(socket, bytes.data(), bytes.size())) return;
  const Uploads uploads{{{name, bytes}}};
  const UploadScope scope(uploads);
  InputFile file(name);
  const auto list = [&] { return head.list(file); };
  serve(socket, file, list, kSecondsOfReader);
}

}  // namespace spintomo::client
