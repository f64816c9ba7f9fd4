#include "service/calls.h"

#include <array>
#include <chrono>

#include "headers.h"
#include "log/log.h"
#include "spintomo/error.h"
#include "spintomo/work_scope.h"
#include "store/run_store.h"

namespace spintomo::server {
namespace {

using Clock = std::chrono::steady_clock;

// gRPC replaces a status whose text outgrows its headers, so the text is cut, between UTF-8 characters.
grpc::Status status(grpc::StatusCode code, std::string_view message) {
  constexpr std::size_t kLongest = 1024;
  if (message.size() <= kLongest) return {code, std::string(message)};
  std::size_t length = kLongest - 3;
  while (length > 0 && (static_cast<unsigned char>(message[length]) & 0xC0U) == 0x80U) --length;
  return {code, std::string(message.substr(0, length)) + "..."};
}

grpc::Status status_of(const std::function<void()>& work) {
  try {
    work();
    return grpc::Status::OK;
  } catch (const NotFound& error) {
    return status(grpc::NOT_FOUND, error.what());
  } catch (const AlreadyExists& error) {
    return status(grpc::ALREADY_EXISTS, error.what());
  } catch (const StoreDamaged& error) {
    return status(grpc::DATA_LOSS, error.what());
  } catch (const StoreFailure& error) {
    return status(grpc::FAILED_PRECONDITION, error.what());
  } catch (const InvalidInput& error) {
    return status(grpc::INVALID_ARGUMENT, error.what());
  } catch (const LimitExceeded& error) {
    return status(grpc::RESOURCE_EXHAUSTED, error.what());
  } catch (const Cancelled& error) {
    return status(grpc::CANCELLED, error.what());
  } catch (const Unavailable& error) {
    return status(grpc::UNAVAILABLE, error.what());
  } catch (const std::bad_alloc&) {
    return status(grpc::RESOURCE_EXHAUSTED, "the server ran out of memory; send less at once, or give it more");
  } catch (const std::exception& error) {
    return status(grpc::INTERNAL, error.what());
  }
}

std::string_view name_of(grpc::StatusCode code) {
  static constexpr auto kNames = std::to_array<std::string_view>(
      {"OK", "CANCELLED", "UNKNOWN", "INVALID_ARGUMENT", "DEADLINE_EXCEEDED", "NOT_FOUND", "ALREADY_EXISTS",
       "PERMISSION_DENIED", "RESOURCE_EXHAUSTED", "FAILED_PRECONDITION", "ABORTED", "OUT_OF_RANGE", "UNIMPLEMENTED",
       "INTERNAL", "UNAVAILABLE", "DATA_LOSS", "UNAUTHENTICATED"});
  return kNames.at(code);
}

// Empty if the caller sent none.
std::string_view header_of(const grpc::ServerContext& context, const char* name) {
  const auto found = context.client_metadata().find(name);
  if (found == context.client_metadata().end()) return {};
  return {found->second.data(), found->second.size()};
}

grpc::Status refusal_of(detail::Access granted) {
  if (granted == detail::Access::kRead) return status(grpc::PERMISSION_DENIED, detail::kReadOnlyRefusal);
  return status(grpc::UNAUTHENTICATED, "the server needs its token; give the file with --token-file (token_file)");
}

bool is_overdue(const grpc::ServerContext& context) { return std::chrono::system_clock::now() > context.deadline(); }

}  // namespace

grpc::Status Calls::serve(grpc::ServerContext& context, std::string_view method, detail::Access needed,
                          const std::function<void()>& work) {
  const Clock::time_point start = Clock::now();
  // Asking gRPC takes a lock, and inner loops ask often. The few questions of an append all get a fresh answer.
  const WorkScope scope([&context, asked = start, questions = 0L, left = false]() mutable {
    const Clock::time_point now = Clock::now();
    if (left || (++questions > 4 && now - asked < std::chrono::milliseconds(1))) return left;
    asked = now;
    left = context.IsCancelled() || is_overdue(context);
    return left;
  });
  const ProgressBoard::Entry entry(progress, header_of(context, detail::kCallerHeader));
  const detail::Access granted = tokens.access_of(detail::bearer_in(header_of(context, "authorization")));
  const auto admitted_work = [&] {
    const Budget::Lease call(resources.calls, 1);
    work();
  };
  grpc::Status result = granted >= needed ? status_of(admitted_work) : refusal_of(granted);
  // This answer may arrive before the caller's own clock runs out, and must then say the same.
  if (result.error_code() == grpc::CANCELLED && is_overdue(context))
    result = status(grpc::DEADLINE_EXCEEDED, "the call's timeout has passed");
  const grpc::StatusCode code = result.error_code();
  const bool our_fault = code == grpc::INTERNAL || code == grpc::DATA_LOSS || code == grpc::FAILED_PRECONDITION;
  const std::string peer = context.peer();
  const std::string error = result.error_message();
  const CallRecord record{method, peer, name_of(code), std::chrono::duration<double>(Clock::now() - start).count(),
                          error};
  log_call(our_fault ? Severity::kError : Severity::kInfo, record);
  if (metrics) metrics->record(record);
  return result;
}

}  // namespace spintomo::server
