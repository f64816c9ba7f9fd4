#include "spintomo/work_scope.h"

#include <utility>

#include "spintomo/error.h"

namespace spintomo {
namespace {
thread_local const WorkScope* innermost_scope = nullptr;
}

WorkScope::WorkScope(std::function<bool()> should_stop, std::function<int()> threads)
    : should_stop_(std::move(should_stop)), threads_(std::move(threads)), outer_(innermost_scope) {
  innermost_scope = this;
}

WorkScope::~WorkScope() { innermost_scope = outer_; }

int WorkScope::threads() {
  for (const WorkScope* scope = innermost_scope; scope != nullptr; scope = scope->outer_) {
    if (scope->threads_) return scope->threads_();
  }
  return 1;
}

void WorkScope::check() {
  for (const WorkScope* scope = innermost_scope; scope != nullptr; scope = scope->outer_) {
    if (scope->should_stop_ && scope->should_stop_()) throw Cancelled("the computation was cancelled");
  }
}

}  // namespace spintomo
