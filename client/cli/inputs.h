#pragma once

// From the words of the command line to the parts of a request.

#include "arguments.h"
#include "spintomo/client/input_files.h"

namespace spintomo::cli {

/// 0 if --spin is not given.
int two_j_of(const Arguments& arguments);
client::ReadOptions read_options(const Arguments& arguments);
/// A name, or the content of the file that `words` names.
v1::State state_of(const std::string& words);
v1::Axes axes_of(const Arguments& arguments);
/// Empty if --readout is not given.
std::vector<double> readout_of(const Arguments& arguments);
v1::ReconstructOptions reconstruct_options(const Arguments& arguments);

}  // namespace spintomo::cli
