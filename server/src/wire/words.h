#pragma once

#include "spintomo/v1/spintomo.pb.h"

namespace spintomo::server {

/// The quantities that a request's options name, if it has any.
std::vector<std::string> wanted_in(const google::protobuf::Message& request);

/// Fills the words of the reconstruction or the quantity that a response holds, if it does. The `wanted` ones lead.
void add_words(const std::vector<std::string>& wanted, google::protobuf::Message& response);

}  // namespace spintomo::server
