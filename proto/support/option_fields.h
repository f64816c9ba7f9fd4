#pragma once

// A plain option travels in the field of its name: in the request's own message, or in the Apparatus within that.

#include <google/protobuf/message.h>

#include "support/option.h"

namespace spintomo::detail {

/// Sets each plain option of the table whose field is not zero.
void read_plain_options(const google::protobuf::Message& message, const OptionTable& table);

/// Leaves the message as it is for a zero, which stands for the default.
void write_plain_option(const Option& option, double value, google::protobuf::Message& message);

}  // namespace spintomo::detail
