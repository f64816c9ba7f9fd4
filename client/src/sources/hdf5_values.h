#pragma once

// HDF5's types as numbers and texts.

#include <hdf5.h>

#include "sources/netcdf_conventions.h"

namespace spintomo::client {

/// An identifier of any kind, closed at the end of its scope.
class Hdf5Id {
 public:
  explicit Hdf5Id(hid_t id) : id_(id) {}
  ~Hdf5Id() {
    if (id_ >= 0) H5Idec_ref(id_);
  }
  Hdf5Id(const Hdf5Id&) = delete;
  Hdf5Id& operator=(const Hdf5Id&) = delete;
  operator hid_t() const { return id_; }  // NOLINT(google-explicit-constructor)

 private:
  hid_t id_;
};

/// Reads all elements as this type. False if it cannot.
using Hdf5Read = std::function<bool(hid_t memory_type, void* out)>;

Hdf5Read reader_of_set(hid_t set);
Hdf5Read reader_of_attribute(hid_t attribute);

/// The names of the members of records. None for any other type, and for a complex number.
std::vector<std::string> members_of_type(hid_t type);
/// The sides of a type that is an array.
std::vector<std::size_t> sides_of_type(hid_t type);
/// The sides of a dataset's or an attribute's space: {0} if it has no elements.
std::vector<std::size_t> sides_of_space(hid_t space);

/// The `count` elements of this type, or one field of them: `members` has its index in each level of records. Elements
/// that are arrays give all their values in turn. Empty if they cannot be read.
ArrayValues read_hdf5_values(hid_t type, std::span<const unsigned> members, std::size_t count, const Hdf5Read& read,
                             const InputFile& file);

/// Lists of numbers that differ in length. Empty if they cannot be read.
std::vector<std::vector<double>> read_hdf5_lists(std::size_t count, const Hdf5Read& read);

/// They refer to `object`.
Attributes hdf5_attributes(hid_t object, const InputFile& file);

/// netCDF's conventions, and the value of what was never written.
void apply_hdf5_conventions(hid_t set, ArrayValues& values, const InputFile& file);

}  // namespace spintomo::client
