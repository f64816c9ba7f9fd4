#pragma once

#include <cstdint>
#include <cstdio>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace spintomo::client {

/// The bytes of a file, or of standard input for "-". What a pipe delivers is kept in a temporary file, so that
/// every input can be read again. Within an UploadScope, it is one of the uploads.
class InputFile {
 public:
  /// "FILE::PART" stands for a sheet, a group or an array of FILE, unless a file has that whole name.
  explicit InputFile(const std::string& path);
  ~InputFile();
  InputFile(const InputFile&) = delete;
  InputFile& operator=(const InputFile&) = delete;

  /// Appends up to `most` bytes to `out`; false at the end.
  bool read(std::string& out, std::size_t most);
  /// Everything that is left; throws LimitExceeded past `most` bytes.
  std::string read_all(std::size_t most);
  void rewind();
  /// A path by which a library can open the same bytes.
  std::string whole_path();
  /// Its bytes, if it is an upload.
  const std::optional<std::string_view>& upload() const { return upload_; }
  /// Those that reading needs.
  std::vector<int> descriptors() const;
  const std::string& part() const { return part_; }

  std::int64_t position() const { return position_; }
  /// 0 for a pipe.
  std::int64_t size() const { return size_; }
  const std::string& name() const { return name_; }

  /// Throws InvalidInput with the file's name before `cause`.
  [[noreturn]] void fail(std::string_view cause) const;
  /// The same, with a place such as "line 7" unless its number is 0.
  [[noreturn]] void fail_at(std::string_view unit, std::int64_t number, std::string_view cause) const;

 private:
  void open_path();
  void open_spool_in_memory();

  std::string name_;
  std::string path_;
  std::string part_;
  std::optional<std::string_view> upload_;
  int descriptor_ = -1;
  std::int64_t start_ = 0;
  std::int64_t size_ = 0;
  std::int64_t position_ = 0;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> spool_{nullptr, std::fclose};
  std::int64_t spooled_ = 0;
  bool pipe_ended_ = false;
};

}  // namespace spintomo::client
