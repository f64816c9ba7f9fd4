#pragma once

// What netCDF's attributes say about values, in its classic files and in those that are HDF5. The source is appendix A
// of the NetCDF User's Guide.

#include <set>

#include "sources/arrays.h"

namespace spintomo::client {

/// The values of a variable's attribute; none if it does not have it.
using Attributes = std::function<ArrayValues(const char* name)>;

struct StoredType {
  bool is_real = true;
  bool is_signed = true;
  std::size_t bytes = 8;
};

/// What netCDF writes where the program wrote nothing, unless _FillValue says otherwise.
double default_fill(StoredType type);

/// Makes NaN of what is missing or invalid, and unpacks the rest.
void apply_conventions(const Attributes& attributes, StoredType type, bool has_default_fill, ArrayValues& values);

std::string unit_in(const Attributes& attributes);

/// Whether an attribute is part of a format's machinery, and says nothing of the measurement.
bool is_reserved_attribute(std::string_view name);

/// The arrays with these paths have a character in each element. Where only such arrays have their last dimension, it
/// runs along a text, and is joined.
void join_characters(const std::set<std::string>& paths, std::vector<Array>& arrays);

}  // namespace spintomo::client
