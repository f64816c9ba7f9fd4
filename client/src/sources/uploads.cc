#include "sources/uploads.h"

#include <unistd.h>

#include <utility>

namespace spintomo::client {
namespace {

thread_local const Uploads* uploads_of_thread = nullptr;

}  // namespace

UploadScope::UploadScope(const Uploads& uploads) : outer_(std::exchange(uploads_of_thread, &uploads)) {}

UploadScope::~UploadScope() { uploads_of_thread = outer_; }

const Uploads* UploadScope::current() { return uploads_of_thread; }

bool input_exists(const std::string& path) {
  return uploads_of_thread != nullptr ? uploads_of_thread->files.contains(path) : access(path.c_str(), F_OK) == 0;
}

}  // namespace spintomo::client
