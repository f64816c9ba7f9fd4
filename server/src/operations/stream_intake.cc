#include "operations/stream_intake.h"

#include "admission/costs.h"
#include "operations/options.h"
#include "support/text.h"

namespace spintomo::server {

using detail::text;

void StreamIntake::read_settings(std::int64_t two_j, const v1::ReconstructOptions& given) {
  if (!points_) points_.emplace(read_system(two_j, given, resources_.limits), Selection(), resources_.limits);
  const System system = points_->system();
  if (two_j != 0 && two_j != system.two_j)
    throw InvalidInput(text("two_j is ", two_j, " but the stream began with ", system.two_j));
  if (given.ByteSizeLong() == 0) return;
  std::string on_wire = canonical_form(given);
  if (on_wire.empty() || on_wire == options_on_wire_) return;
  if (!options_on_wire_.empty()) throw InvalidInput("its options differ from an earlier message's; set them once");
  const std::int64_t matrices = (is_given(given.target()) ? 2 : 0) + (given.readout().empty() ? 0 : 2);
  const std::int64_t d = system.spin ? system.spin->dimension() : 0;
  options_bytes_ = 4 * std::ssize(on_wire) + 8 * matrices * d * d;
  other_memory_.grow_to(options_bytes_);
  options_ = read_options(given, system, resources_);
  if (Selection selection(given); !selection.empty()) {
    if (has_rows_)
      throw InvalidInput("`where`, `by`, `repeats` and `ignore` must come with the first batch at the latest");
    points_.emplace(system, std::move(selection), resources_.limits);
  }
  given_ = given;
  options_on_wire_ = std::move(on_wire);
  sums_.reset();
}

// The fit goes on between the batches whenever a worker is free, so that little is left after the last one.
void StreamIntake::work_ahead(const Measurements& rows) {
  constexpr std::int64_t kLeastValues = 1 << 13;
  // What arrives in a burst is fitted sooner on all cores at the end.
  constexpr std::chrono::milliseconds kBurst(100);
  if ((sums_ && !*sums_) || std::chrono::steady_clock::now() - start_ < kBurst) return;
  const std::int64_t waiting = rows.size() - (sums_ ? (*sums_)->row_count() : 0);
  if (waiting * rows.spin().dimension() < kLeastValues || waiting < 64) return;
  const Cost cost = pass_cost(rows.spin(), options_.particles, static_cast<double>(waiting));
  if (!other_memory_.try_grow_to(options_bytes_ + (options_.rho_only ? 0 : points_->bytes()))) return;
  resources_.pool.run_if_free(cost, [&] {
    if (!sums_) sums_ = detail::running_sums(options_, rows.spin());
    if (*sums_) (*sums_)->catch_up(rows);
  });
}

void StreamIntake::add(std::int64_t two_j, const v1::ReconstructOptions& given, const v1::Batch& batch) {
  const std::string place = text("batch ", ++messages_);
  at_place([&place]() -> const std::string& { return place; }, [&] { read_settings(two_j, given); });
  points_->add(batch, memory_, place);
  has_rows_ = has_rows_ || detail::labelled_rows(batch) > 0;
  if (points_->all().empty()) return;
  const Intake::Data& data = points_->all()[0].intake.data();
  if (const auto* signals = std::get_if<Signals>(&data)) options_.check(signals->kind());
  const auto* rows = std::get_if<Measurements>(&data);
  if (rows != nullptr && !points_->is_series() && points_->all()[0].intake.reads_levels_along_axes()) work_ahead(*rows);
}

void StreamIntake::add(const v1::ReconstructProcessStreamRequest& message) {
  v1::ReconstructOptions options = message.options();
  options.set_process(messages_ == 0 || !canonical_form(options).empty());
  add(message.two_j(), options, message.batch());
}

const Points& StreamIntake::points() const {
  if (!points_) throw InvalidInput("the stream was empty; send two_j and at least one batch");
  return *points_;
}

void StreamIntake::finish(const std::function<void(v1::ReconstructSeriesResponse&)>& send) {
  if (!points().is_series()) throw InvalidInput("a series needs `by`, with the labels that tell its points apart");
  stream_series(points(), {given_, options_, ComputePool::Caller::kStream}, resources_, [&](v1::Series& part) {
    v1::ReconstructSeriesResponse response;
    response.set_point_count(std::ssize(points().all()));
    *response.mutable_series() = std::move(part);
    send(response);
  });
}

}  // namespace spintomo::server
