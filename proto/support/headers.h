#pragma once

namespace spintomo::detail {

/// Behind a proxy, a failed call's status also travels in this header: its number, a space and its text.
inline constexpr const char* kEarlyErrorHeader = "spintomo-error-bin";

/// A server that refuses the fields that it does not know says so by this header. Release 1.0 dropped them in silence.
inline constexpr const char* kStrictHeader = "spintomo-strict";

/// A caller that sends this header gets each result in words too. An older server ignores it, as it would no field.
inline constexpr const char* kWordsHeader = "spintomo-words";

/// GetProgress finds a caller's calls by this header.
inline constexpr const char* kCallerHeader = "spintomo-caller";

}  // namespace spintomo::detail
