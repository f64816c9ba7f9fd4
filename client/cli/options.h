#pragma once

// From the words that were typed for the options to the fields of a request.

#include "inputs.h"
#include "support/option.h"

namespace spintomo::cli {

/// Checks each switch and number of the table that was typed, and puts it into its field.
void set_plain_options(const TypedOptions& typed, const detail::OptionTable& table, google::protobuf::Message& message);

/// Sets the method, the error bars and what to calibrate, as far as they were typed.
void set_choices(const TypedOptions& typed, v1::ReconstructOptions& options);

/// With the selection, which is for the server to make.
v1::ReconstructOptions reconstruct_options(const Arguments& arguments, Doubts& doubts);

/// The same for data from files, whose rows are selected as they are read.
v1::ReconstructOptions options_for_files(const Arguments& arguments, Doubts& doubts);

/// The state of a simulated experiment, or its gate and preparations.
void set_subject(const Arguments& arguments, Doubts& doubts, v1::SimulateRequest& request);
/// The faults of a simulated experiment.
void set_faults(const Arguments& arguments, Doubts& doubts, v1::SimulateRequest& request);

}  // namespace spintomo::cli
