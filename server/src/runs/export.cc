#include "runs/export.h"

#include "admission/selection.h"
#include "labels.h"
#include "runs/chunks.h"
#include "support/text.h"

namespace spintomo::server {
namespace {

using detail::text;

// It holds the next chunk and the last one, so an export ends even while the run grows.
struct PageToken {
  std::int64_t next = 0;
  std::int64_t end = 0;
  // A bit for each condition whose label has occurred.
  std::uint64_t labels_seen = 0;
};

PageToken token_in(const std::string& words, const RunRecord& run) {
  if (words.empty()) return {0, run.chunks};
  std::vector<std::string_view> parts = detail::split(words, '.');
  // Release 1.1 may have begun the export, and gives only the first three.
  if (parts.size() == 3) parts.resize(5, "0");
  const bool ours = parts.size() == 5 && parts[0] == std::to_string(run.id);
  const auto number = [&](int place) { return ours ? detail::to_count(parts[place], "the page token") : 0; };
  const PageToken token{number(1), number(2), static_cast<std::uint64_t>(number(4))};
  if (token.next >= token.end || token.end > run.chunks)
    throw InvalidInput("the page token is not one of this run; start the export again");
  if (number(3) != run.retracted.changes)
    throw InvalidInput("a batch was retracted or brought back meanwhile; start the export again");
  return token;
}

std::string words_of(const PageToken& token, const RunRecord& run) {
  const std::string start = text(run.id, '.', token.next, '.', token.end);
  const bool is_plain = run.retracted.changes == 0 && token.labels_seen == 0;
  return is_plain ? start : text(start, '.', run.retracted.changes, '.', token.labels_seen);
}

v1::Batch selected(const Chunk& chunk, const Selection& selection, PageToken& token) {
  v1::Batch batch;
  parse_chunk(chunk, batch);
  if (selection.where.empty()) return batch;
  detail::set_label(detail::kBatchLabel, chunk.batch_id, batch);
  for (std::size_t k = 0; k < selection.where.size(); ++k) {
    if (detail::find_label(batch, selection.where[k].column()) != nullptr) token.labels_seen |= std::uint64_t{1} << k;
  }
  const std::vector<int> axes = axes_where(selection.where, batch);
  batch.mutable_labels()->RemoveLast();
  return detail::axes_of_batch(batch, axes);
}

}  // namespace

void export_page(RunStore& store, RunRecord run, const v1::ExportRunRequest& request, v1::ExportRunResponse& response) {
  v1::ReconstructOptions options;
  *options.mutable_where() = request.where();
  const Selection selection(options);
  PageToken token = token_in(request.page_token(), run);
  run.chunks = token.end;
  if (token.next == token.end) return;
  for (const Chunk& chunk : store.read(run, token.next)) {
    ++token.next;
    v1::Batch batch = selected(chunk, selection, token);
    if (detail::axes_in(batch) == 0 || run.retracted.batch_ids.contains(chunk.batch_id)) continue;
    *response.add_batches() = std::move(batch);
    response.add_batch_ids(chunk.batch_id);
  }
  if (token.next < token.end) return response.set_next_page_token(words_of(token, run));
  for (std::size_t k = 0; k < selection.where.size(); ++k) {
    if ((token.labels_seen >> k & 1U) == 0)
      throw InvalidInput(
          text("`where` names ", detail::in_quotes(selection.where[k].column()), ", but the run has no such label"));
  }
}

}  // namespace spintomo::server
