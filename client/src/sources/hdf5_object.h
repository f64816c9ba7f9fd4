#pragma once

// One dataset of an HDF5 file as labelled arrays.

#include <memory>

#include "sources/hdf5_values.h"

namespace spintomo::client {

using Hdf5Object = std::shared_ptr<const Hdf5Id>;

/// The first text of an attribute; empty if there is none.
std::string text_attribute(hid_t object, const char* name, const InputFile& file);

/// Whether a dataset's values lie in another file. Even asking for its shape may open that.
bool lies_elsewhere(hid_t set);

/// The array of a dataset, or one for each field of its records.
std::vector<Array> arrays_of_set(const Hdf5Object& set, const std::string& path, const InputFile& file);

}  // namespace spintomo::client
