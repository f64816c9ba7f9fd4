#pragma once

#include <random>
#include <string>

#include "support/text.h"

// The ids of stored batches, for both ends of a connection.
namespace spintomo::detail {

inline std::string fresh_batch_id() {
  std::random_device entropy;
  return text(std::hex, entropy(), '-', entropy(), '-', entropy(), '-', entropy());
}

/// For an error that leaves the outcome of an append open.
inline std::string with_batch_advice(const std::string& error, const std::string& id) {
  if (error.find("with the batch id") != std::string::npos) return error;
  return text(error, ". The batch may be stored or not: send it again with the batch id '", id, '\'');
}

}  // namespace spintomo::detail
