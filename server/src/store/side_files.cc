#include "store/side_files.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <thread>

#include "spintomo/work_scope.h"
#include "store/run_store.h"
#include "support/text.h"

namespace spintomo::server {
namespace {

constexpr auto kPause = std::chrono::milliseconds(2);
constexpr auto kLongestWait = std::chrono::seconds(10);
// The log of one step of a deletion, with room to spare.
constexpr rlim_t kReserveBytes = 8 << 20;

}  // namespace

bool pause_for_lock(int tries) {
  WorkScope::check();
  std::this_thread::sleep_for(kPause);
  return tries * kPause < kLongestWait;
}

void refuse_as_locked(const std::string& store) {
  WorkScope::check();
  throw Unavailable("the store " + store + " is locked by another program; try again later");
}

WriterLock::~WriterLock() {
  if (file_ >= 0) close(file_);
}

void WriterLock::acquire() {
  if (file_ < 0) {
    // Like SQLite's own files it lies beside the store itself, and not beside a link to it.
    const std::string path = std::filesystem::weakly_canonical(store_).string() + "-lock";
    file_ = open(path.c_str(), O_RDONLY | O_CREAT | O_CLOEXEC, 0644);
    if (file_ < 0) {
      throw StoreFailure(detail::text("the store's lock ", path, " cannot be opened (",
                                      std::generic_category().message(errno),
                                      "); check the permissions of its folder, or choose another with --store"));
    }
  }
  for (int tries = 0; flock(file_, LOCK_EX | LOCK_NB) != 0; ++tries) {
    if (!pause_for_lock(tries)) refuse_as_locked(store_);
  }
}

void WriterLock::release() const {
  if (file_ >= 0) flock(file_, LOCK_UN);
}

void SpaceReserve::release() const { unlink(path_.c_str()); }

bool SpaceReserve::restore() const {
  rlimit largest_file{RLIM_INFINITY, RLIM_INFINITY};
  getrlimit(RLIMIT_FSIZE, &largest_file);
  const auto bytes = static_cast<off_t>(std::min(kReserveBytes, largest_file.rlim_cur));
  struct stat found {};
  if (stat(path_.c_str(), &found) == 0 && found.st_size >= bytes) return true;
  const int file = open(path_.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0644);
  if (file < 0) return false;
  const bool taken = posix_fallocate(file, 0, bytes) == 0;
  close(file);
  if (!taken) release();
  return taken;
}

}  // namespace spintomo::server
