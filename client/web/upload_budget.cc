#include "upload_budget.h"

#include "spintomo/error.h"
#include "support/text.h"

namespace spintomo::web {

UploadBudget::Share::Share(UploadBudget& budget) : budget_(budget) {
  const std::lock_guard lock(budget_.mutex_);
  if (budget_.uploads_ >= budget_.limits_.max_uploads) {
    throw Unavailable(detail::text("the front is busy with ", detail::counted(budget_.uploads_, "upload", "uploads"),
                                   "; try again later, or raise --max-uploads"));
  }
  ++budget_.uploads_;
}

UploadBudget::Share::~Share() {
  const std::lock_guard lock(budget_.mutex_);
  --budget_.uploads_;
  budget_.held_bytes_ -= bytes_;
}

void UploadBudget::Share::grow_to(std::uint64_t bytes) {
  const HttpLimits& limits = budget_.limits_;
  for (const auto& [most, flag] :
       {std::pair(limits.max_upload_bytes, "--max-upload-bytes"), {limits.max_held_bytes, "--max-held-bytes"}}) {
    if (bytes > static_cast<std::uint64_t>(most)) {
      throw LimitExceeded(detail::text("the upload is above the limit of ", most,
                                       " bytes; append it to a run in batches, or raise ", flag));
    }
  }
  const std::int64_t more = static_cast<std::int64_t>(bytes) - bytes_;
  if (more <= 0) return;
  const std::lock_guard lock(budget_.mutex_);
  if (budget_.held_bytes_ + more > limits.max_held_bytes)
    throw Unavailable("the front is busy: other uploads fill its memory; try again later, or raise --max-held-bytes");
  budget_.held_bytes_ += more;
  bytes_ += more;
}

}  // namespace spintomo::web
