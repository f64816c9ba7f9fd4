#include "spintomo/progress_scope.h"

#include <utility>

namespace spintomo {
namespace {
thread_local const ProgressScope* innermost_progress = nullptr;
}

ProgressScope::ProgressScope(Listener listener) : listener_(std::move(listener)), outer_(innermost_progress) {
  innermost_progress = this;
}

ProgressScope::~ProgressScope() { innermost_progress = outer_; }

void ProgressScope::report(std::string_view task, double share) {
  if (innermost_progress != nullptr && innermost_progress->listener_) innermost_progress->listener_(task, share);
}

}  // namespace spintomo
