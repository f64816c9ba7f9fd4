#include <utility>

#include "calls/connection.h"
#include "headers.h"
#include "spintomo/client/client.h"

namespace spintomo::client {
namespace {

void refuse_series(const v1::ReconstructOptions& options) {
  if (!options.by().empty())
    throw InvalidInput("with `by` the result is a series; call reconstruct_series or start_series");
}

}  // namespace

// A call that streams its batches. The first message has the spin and the options too.
template <typename Request, typename Stream>
struct StreamingCall {
  StreamingCall(std::shared_ptr<const Connection> over, int two_j, const v1::ReconstructOptions& options)
      : connection(std::move(over)) {
    next.set_two_j(two_j);
    *next.mutable_options() = options;
    connection->prepare(context);
  }
  StreamingCall(const StreamingCall&) = delete;
  StreamingCall& operator=(const StreamingCall&) = delete;
  ~StreamingCall() {
    if (!stream) return;
    context.TryCancel();
    stream->Finish();
  }

  void send(v1::Batch&& batch) {
    *next.mutable_batch() = std::move(batch);
    if (newer_field.empty()) newer_field = newer_field_in(next);
    if (!stream || !stream->Write(next)) {
      end_sending();
      finish();
      throw Error("the server ended the stream early");
    }
    next.Clear();
  }

  void end_sending() {
    if (!stream) throw Error("the stream has already ended");
    stream->WritesDone();
  }

  void finish() {
    const grpc::Status status = std::exchange(stream, nullptr)->Finish();
    const auto& headers = context.GetServerInitialMetadata();
    const auto early = headers.find(detail::kEarlyErrorHeader);
    if (early == headers.end()) {
      connection->check(status);
      return connection->check_understood(newer_field, context);
    }
    const std::string words(early->second.data(), early->second.size());
    connection->check({static_cast<grpc::StatusCode>(std::stoi(words)), words.substr(words.find(' ') + 1)});
  }

  std::shared_ptr<const Connection> connection;
  CallContext context;
  std::string newer_field;
  Request next;
  v1::ReconstructStreamResponse response;
  std::unique_ptr<Stream> stream;
};

struct ReconstructionStream::Call
    : StreamingCall<v1::ReconstructStreamRequest, grpc::ClientWriter<v1::ReconstructStreamRequest>> {
  using StreamingCall::StreamingCall;
};

ReconstructionStream::ReconstructionStream(std::unique_ptr<Call> call) : call_(std::move(call)) {}
ReconstructionStream::ReconstructionStream(ReconstructionStream&&) noexcept = default;
ReconstructionStream& ReconstructionStream::operator=(ReconstructionStream&&) noexcept = default;
ReconstructionStream::~ReconstructionStream() = default;

void ReconstructionStream::send(v1::Batch batch) { call_->send(std::move(batch)); }

v1::Reconstruction ReconstructionStream::finish() {
  call_->end_sending();
  call_->finish();
  return std::move(*call_->response.mutable_reconstruction());
}

struct SeriesStream::Call
    : StreamingCall<v1::ReconstructSeriesRequest,
                    grpc::ClientReaderWriter<v1::ReconstructSeriesRequest, v1::ReconstructSeriesResponse>> {
  using StreamingCall::StreamingCall;
};

SeriesStream::SeriesStream(std::unique_ptr<Call> call) : call_(std::move(call)) {}
SeriesStream::SeriesStream(SeriesStream&&) noexcept = default;
SeriesStream& SeriesStream::operator=(SeriesStream&&) noexcept = default;
SeriesStream::~SeriesStream() = default;

void SeriesStream::send(v1::Batch batch) { call_->send(std::move(batch)); }

v1::Series SeriesStream::finish(const std::function<void(std::int64_t, std::int64_t)>& on_progress) {
  call_->end_sending();
  v1::Series series;
  for (v1::ReconstructSeriesResponse next; call_->stream->Read(&next);) {
    *series.mutable_label_names() = next.series().label_names();
    for (v1::SeriesPoint& point : *next.mutable_series()->mutable_points()) *series.add_points() = std::move(point);
    if (on_progress) on_progress(series.points_size(), next.point_count());
  }
  call_->finish();
  return series;
}

v1::Reconstruction Client::reconstruct(const v1::ReconstructRequest& request) const {
  refuse_series(request.options());
  return std::move(*connection_->call(connection_->tomography, &v1::TomographyService::Stub::Reconstruct, request)
                        .mutable_reconstruction());
}

v1::Series Client::reconstruct_series(const v1::ReconstructRequest& request) const {
  SeriesStream stream = start_series(request.two_j(), request.options());
  for (const v1::Batch& batch : request.batches()) stream.send(batch);
  return stream.finish();
}

SeriesStream Client::start_series(int two_j, const v1::ReconstructOptions& options) const {
  auto call = std::make_unique<SeriesStream::Call>(connection_, two_j, options);
  call->stream = connection_->tomography->ReconstructSeries(&call->context);
  return SeriesStream(std::move(call));
}

ReconstructionStream Client::start_reconstruction(int two_j, const v1::ReconstructOptions& options) const {
  refuse_series(options);
  auto call = std::make_unique<ReconstructionStream::Call>(connection_, two_j, options);
  call->stream = connection_->tomography->ReconstructStream(&call->context, &call->response);
  return ReconstructionStream(std::move(call));
}

}  // namespace spintomo::client
