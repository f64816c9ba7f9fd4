#pragma once

#include "admission/admission.h"

namespace spintomo::server {

/// What all calls share.
struct Resources {
  explicit Resources(const Limits& given)
      : limits(given),
        pool(given),
        calls(given, &Limits::max_calls, "the number of open calls"),
        streams(given, &Limits::max_streams, "the number of open streams"),
        buffers(given, &Limits::max_buffer_bytes, "the size of the measurements in memory, in bytes,"),
        messages(given, &Limits::max_flight_bytes, "the size of the messages in flight, in bytes,") {}

  const Limits limits;
  ComputePool pool;
  Budget calls;
  Budget streams;
  Budget buffers;
  /// Requests that were read and answers that are being sent. gRPC's quota bounds what is still arriving.
  Budget messages;
};

}  // namespace spintomo::server
