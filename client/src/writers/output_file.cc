#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <iostream>

#include "spintomo/client/output_files.h"
#include "spintomo/error.h"
#include "support/text.h"

namespace spintomo::client {
namespace {

namespace fs = std::filesystem;

std::string cannot_write(const std::string& path, std::string_view cause) {
  return detail::text("cannot write ", path, ": ", cause);
}

// Through any links, so that renaming replaces the file and not a link to it.
fs::path resolved(const std::string& path) {
  std::error_code error;
  const fs::path target = fs::weakly_canonical(fs::absolute(path, error), error);
  return error ? fs::path(path) : target;
}

bool is_device(const std::string& path) {
  std::error_code error;
  return fs::is_other(fs::status(path, error));
}

void write_through(std::ostream& out, const std::string& name, const std::function<void(std::ostream&)>& write) {
  errno = 0;
  if (out) write(out);
  if (!out.flush()) throw Error(cannot_write(name, errno != 0 ? std::strerror(errno) : "the write failed"));
}

}  // namespace

void check_writable(const std::string& path) {
  if (path == "-" || is_device(path)) return;
  std::error_code error;
  const fs::path target = resolved(path);
  if (fs::is_directory(target, error)) throw InvalidInput(cannot_write(path, "it is a folder"));
  if (access(target.parent_path().c_str(), W_OK) != 0 ||
      (fs::exists(target, error) && access(target.c_str(), W_OK) != 0)) {
    throw InvalidInput(cannot_write(path, errno == ENOENT ? "its folder does not exist" : std::strerror(errno)));
  }
}

void write_file(const std::string& path, const std::function<void(std::ostream&)>& write) {
  if (path == "-") return write_through(std::cout, "to standard output", write);
  check_writable(path);
  if (is_device(path)) {
    std::ofstream out(path, std::ios::binary);
    return write_through(out, path, write);
  }
  const fs::path target = resolved(path);
  const fs::path partial = target.parent_path() / detail::text(".spintomo-", getpid(), '-', gettid(), ".partial");
  std::error_code ignored;
  const int descriptor = open(partial.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (descriptor < 0) throw Error(cannot_write(path, std::strerror(errno)));
  try {
    std::ofstream out(partial, std::ios::binary);
    write_through(out, path, write);
    if (fs::exists(target, ignored)) fs::permissions(partial, fs::status(target, ignored).permissions(), ignored);
    if (fsync(descriptor) != 0 || rename(partial.c_str(), target.c_str()) != 0)
      throw Error(cannot_write(path, std::strerror(errno)));
  } catch (...) {
    close(descriptor);
    fs::remove(partial, ignored);
    throw;
  }
  close(descriptor);
}

}  // namespace spintomo::client
