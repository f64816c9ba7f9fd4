#pragma once

#include <map>
#include <string>
#include <string_view>

namespace spintomo::client {

class ForkServer;

/// What a caller has sent.
struct Uploads {
  /// The bytes, by the files' names.
  std::map<std::string, std::string_view> files;
  /// Gives the children that parse those of binary formats. Without it, this process forks them.
  ForkServer* readers = nullptr;
};

/// While it lives, every reader on this thread opens these files and no others. So no name that the caller chose can
/// reach a file of this machine, or show whether there is one.
class UploadScope {
 public:
  explicit UploadScope(const Uploads& uploads);
  ~UploadScope();
  UploadScope(const UploadScope&) = delete;
  UploadScope& operator=(const UploadScope&) = delete;

  /// Null outside any scope.
  static const Uploads* current();

 private:
  const Uploads* outer_;
};

/// Whether a reader would find a file of that name.
bool input_exists(const std::string& path);

}  // namespace spintomo::client
