#include "calls.h"

#include <array>
#include <chrono>

#include "log.h"
#include "spintomo/error.h"
#include "spintomo/work_scope.h"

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

}  // namespace

grpc::Status serve_call(grpc::ServerContext& context, std::string_view method, const std::function<void()>& work) {
  const Clock::time_point start = Clock::now();
  // Asking gRPC takes a lock, and inner loops ask often.
  const WorkScope scope([&context, asked = start]() mutable {
    const Clock::time_point now = Clock::now();
    if (now - asked < std::chrono::milliseconds(5)) return false;
    asked = now;
    return context.IsCancelled() || std::chrono::system_clock::now() > context.deadline();
  });
  grpc::Status result = status_of(work);
  const Severity severity = result.error_code() == grpc::INTERNAL ? Severity::kError : Severity::kInfo;
  log_call(severity, {method, context.peer(), name_of(result.error_code()),
                      std::chrono::duration<double>(Clock::now() - start).count(), result.error_message()});
  return result;
}

}  // namespace spintomo::server
