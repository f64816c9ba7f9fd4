#pragma once

namespace spintomo::detail {

/// Behind a proxy, a failed call's status also travels in this header: its number, a space and its text.
inline constexpr const char* kEarlyErrorHeader = "spintomo-error-bin";

}  // namespace spintomo::detail
