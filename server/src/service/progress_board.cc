#include "service/progress_board.h"

#include "headers.h"
#include "spintomo/error.h"
#include "support/text.h"

namespace spintomo::server {

ProgressBoard::Entry::Entry(ProgressBoard& board, std::string_view caller)
    : board_(board), caller_(caller), scope_([this](std::string_view task, double share) { post(task, share); }) {}

ProgressBoard::Entry::~Entry() {
  if (!place_) return;
  const std::lock_guard lock(board_.mutex_);
  board_.tasks_.erase(*place_);
}

void ProgressBoard::Entry::post(std::string_view task, double share) {
  if (caller_.empty() || caller_.size() > kLongestCaller) return;
  const std::lock_guard lock(board_.mutex_);
  if (!place_) place_ = board_.tasks_.emplace(caller_, v1::TaskProgress());
  v1::TaskProgress& progress = (*place_)->second;
  if (progress.task() != task) progress.set_task(std::string(task));
  progress.set_share(share);
}

void ProgressBoard::answer(const v1::GetProgressRequest& request, v1::GetProgressResponse& response) const {
  if (request.caller().empty() || request.caller().size() > kLongestCaller) {
    throw InvalidInput(detail::text("the caller has ", request.caller().size(), " characters; give the 1 to ",
                                    kLongestCaller, " that the calls sent in the header ", detail::kCallerHeader));
  }
  const std::lock_guard lock(mutex_);
  const auto [first, last] = tasks_.equal_range(request.caller());
  for (auto each = first; each != last; ++each) *response.add_tasks() = each->second;
}

}  // namespace spintomo::server
