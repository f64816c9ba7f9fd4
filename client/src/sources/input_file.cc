#include "sources/input_file.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <utility>

#include "sources/uploads.h"
#include "spintomo/error.h"
#include "spintomo/work_scope.h"
#include "support/text.h"
#include "text/encoding.h"

namespace spintomo::client {

using detail::text;

namespace {

std::string without_part(const std::string& path) {
  return input_exists(path) ? path : path.substr(0, path.rfind("::"));
}

}  // namespace

InputFile::InputFile(const std::string& path)
    : name_(path == "-" ? "standard input" : to_utf8(path)),
      path_(without_part(path)),
      part_(path.substr(std::min(path_.size() + 2, path.size()))) {
  const Uploads* uploads = UploadScope::current();
  if (uploads == nullptr) {
    open_path();
    return;
  }
  if (!uploads->files.contains(path_))
    fail("a request cannot name a file; send it as a part of a form, under the name of its flag");
  upload_ = uploads->files.at(path_);
  size_ = std::ssize(*upload_);
}

void InputFile::open_path() {
  descriptor_ = path_ == "-" ? dup(STDIN_FILENO) : open(path_.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor_ < 0) fail(text("cannot open it: ", std::strerror(errno)));
  struct stat status {};
  if (fstat(descriptor_, &status) == 0 && S_ISDIR(status.st_mode)) {
    close(descriptor_);
    fail("it is a folder; name a file in it or, if it is a Zarr store, save that with to_netcdf()");
  }
  if (S_ISREG(status.st_mode)) {
    start_ = lseek(descriptor_, 0, SEEK_CUR);
    size_ = status.st_size - start_;
    return;
  }
  spool_.reset(std::tmpfile());
  if (!spool_) open_spool_in_memory();  // A read-only container has no /tmp.
}

void InputFile::open_spool_in_memory() {
  spool_.reset(fdopen(memfd_create("spintomo", MFD_CLOEXEC), "w+"));
  if (spool_) return;
  const int cause = errno;
  close(std::exchange(descriptor_, -1));
  throw Error(text(name_, ": cannot make a temporary file for it: ", std::strerror(cause)));
}

InputFile::~InputFile() {
  if (descriptor_ >= 0) close(descriptor_);
}

std::vector<int> InputFile::descriptors() const {
  std::vector<int> open_ones;
  if (descriptor_ >= 0) open_ones.push_back(descriptor_);
  if (spool_) open_ones.push_back(fileno(spool_.get()));
  return open_ones;
}

bool InputFile::read(std::string& out, std::size_t most) {
  WorkScope::check();
  if (upload_) {
    const std::string_view next = upload_->substr(position_, most);
    out += next;
    position_ += std::ssize(next);
    return !next.empty();
  }
  const bool from_pipe = spool_ && position_ == spooled_;
  if (from_pipe && pipe_ended_) return false;
  const std::size_t kept = out.size();
  out.resize(kept + most);
  ssize_t count = 0;
  do {
    count = from_pipe ? ::read(descriptor_, &out[kept], most)
                      : pread(spool_ ? fileno(spool_.get()) : descriptor_, &out[kept], most, start_ + position_);
  } while (count < 0 && errno == EINTR);
  if (count < 0) fail(text("cannot read it: ", std::strerror(errno)));
  out.resize(kept + count);
  if (from_pipe) {
    if (pwrite(fileno(spool_.get()), &out[kept], count, spooled_) != count) {
      throw Error(text(name_, ": there is no room for its temporary copy; give it as a file"));
    }
    spooled_ += count;
    pipe_ended_ = count == 0;
  }
  position_ += count;
  return count > 0;
}

std::string InputFile::read_all(std::size_t most) {
  std::string bytes;
  while (read(bytes, 1U << 16U)) {
    if (bytes.size() > most)
      throw LimitExceeded(text(name_, ": it is above the limit of ", most, " bytes for such a file"));
  }
  return bytes;
}

void InputFile::rewind() { position_ = 0; }

std::string InputFile::whole_path() {
  if (upload_ && !spool_) {
    open_spool_in_memory();
    if (write(fileno(spool_.get()), upload_->data(), upload_->size()) != size_)
      throw Error(text(name_, ": there is no room for its temporary copy"));
  }
  if (!spool_ && path_ != "-") return path_;
  for (std::string ignored; spool_ && !upload_ && read(ignored, 1U << 16U);) ignored.clear();
  rewind();
  return text("/proc/self/fd/", spool_ ? fileno(spool_.get()) : descriptor_);
}

void InputFile::fail(std::string_view cause) const { throw InvalidInput(text(name_, ": ", cause)); }

void InputFile::fail_at(std::string_view unit, std::int64_t number, std::string_view cause) const {
  throw InvalidInput(text(name_, number > 0 ? text(", ", unit, ' ', number) : "", ": ", to_utf8(cause)));
}

}  // namespace spintomo::client
