#pragma once

#include "admission.h"

namespace spintomo::server {

/// What all calls share.
struct Resources {
  explicit Resources(const Limits& given)
      : limits(given),
        pool(given),
        calls(given, &Limits::max_calls, "the number of open calls"),
        streams(given, &Limits::max_streams, "the number of open streams"),
        buffers(given, &Limits::max_buffer_bytes, "the size of the measurements in memory, in bytes,") {}

  const Limits limits;
  ComputePool pool;
  Budget calls;
  Budget streams;
  Budget buffers;
};

}  // namespace spintomo::server
