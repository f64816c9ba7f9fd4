#include "sources/hdf5_values.h"

#include <algorithm>

#include "support/text.h"

namespace spintomo::client {
namespace {

using Names = std::vector<std::string>;

// Those of records, or of an enumeration.
Names names_in(hid_t type) {
  Names names;
  for (int k = 0; k < H5Tget_nmembers(type); ++k) {
    char* name = H5Tget_member_name(type, k);
    names.emplace_back(name != nullptr ? name : "");
    H5free_memory(name);
  }
  return names;
}

// As h5py, MATLAB and Octave write it.
bool is_complex(hid_t type) {
  return H5Tget_class(type) == H5T_COMPOUND &&
         (names_in(type) == Names{"r", "i"} || names_in(type) == Names{"real", "imag"});
}

Hdf5Read of_member(const Hdf5Read& read, const std::string& name) {
  return [read, name](hid_t memory_type, void* out) {
    const Hdf5Id record(H5Tcreate(H5T_COMPOUND, H5Tget_size(memory_type)));
    return H5Tinsert(record, name.c_str(), 0, memory_type) >= 0 && read(record, out);
  };
}

Hdf5Read of_elements(const Hdf5Read& read, const std::vector<std::size_t>& shape) {
  return [read, sides = std::vector<hsize_t>(shape.begin(), shape.end())](hid_t memory_type, void* out) {
    return read(Hdf5Id(H5Tarray_create2(memory_type, sides.size(), sides.data())), out);
  };
}

ArrayValues read_texts(hid_t type, std::size_t count, const Hdf5Read& read, const InputFile& file) {
  ArrayValues values;
  if (H5Tis_variable_str(type) > 0) {
    std::vector<char*> pointers(count);
    if (!read(type, pointers.data())) return {};
    for (char* words : pointers) {
      values.texts.emplace_back(words != nullptr ? words : "");
      H5free_memory(words);
    }
    return values;
  }
  const std::size_t length = H5Tget_size(type);
  if (size_of(std::array{count, length}) > kMostUnpackedBytes) refuse_as_too_large(file);
  std::string bytes(count * length, '\0');
  if (!read(type, bytes.data())) return {};
  for (std::size_t k = 0; k < count; ++k) values.texts.emplace_back(bytes.substr(k * length, length).c_str());
  return values;
}

// The names are what it means: the number behind "up" is anybody's choice.
ArrayValues read_enumeration(hid_t type, std::size_t count, const Hdf5Read& read) {
  const std::size_t size = H5Tget_size(type);
  if (size > sizeof(std::int64_t)) return {};
  std::string bytes(count * size, '\0');
  if (!read(type, bytes.data())) return {};
  const bool is_boolean = names_in(type) == Names{"FALSE", "TRUE"};
  ArrayValues values;
  for (std::size_t k = 0; k < count; ++k) {
    std::array<char, 256> name{};
    if (H5Tenum_nameof(type, &bytes[k * size], name.data(), name.size() - 1) < 0) name[0] = '\0';
    if (is_boolean) {
      values.re.push_back(name[0] == '\0' ? NAN : static_cast<double>(name[0] == 'T'));
    } else {
      values.texts.emplace_back(name.data());
    }
  }
  return values;
}

ArrayValues read_numbers(hid_t type, std::size_t count, const Hdf5Read& read) {
  ArrayValues values{std::vector<double>(count)};
  if (H5Tget_class(type) == H5T_FLOAT && H5Tget_size(type) == 2) values.rounding = kHalfRounding;
  if (!is_complex(type)) return read(H5T_NATIVE_DOUBLE, values.re.data()) ? values : ArrayValues();
  values.im.resize(count);
  const Names parts = names_in(type);
  const bool done = of_member(read, parts[0])(H5T_NATIVE_DOUBLE, values.re.data()) &&
                    of_member(read, parts[1])(H5T_NATIVE_DOUBLE, values.im.data());
  return done ? values : ArrayValues();
}

}  // namespace

Hdf5Read reader_of_set(hid_t set) {
  return [set](hid_t type, void* out) { return H5Dread(set, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, out) >= 0; };
}

Hdf5Read reader_of_attribute(hid_t attribute) {
  return [attribute](hid_t type, void* out) { return H5Aread(attribute, type, out) >= 0; };
}

std::vector<std::string> members_of_type(hid_t type) {
  return H5Tget_class(type) == H5T_COMPOUND && !is_complex(type) ? names_in(type) : Names();
}

std::vector<std::size_t> sides_of_type(hid_t type) {
  std::vector<hsize_t> sides(std::max(H5Tget_array_ndims(type), 0));
  H5Tget_array_dims2(type, sides.data());
  return {sides.begin(), sides.end()};
}

std::vector<std::size_t> sides_of_space(hid_t space) {
  if (H5Sget_simple_extent_type(space) == H5S_NULL) return {0};
  std::vector<hsize_t> sides(std::max(H5Sget_simple_extent_ndims(space), 0));
  H5Sget_simple_extent_dims(space, sides.data(), nullptr);
  return {sides.begin(), sides.end()};
}

ArrayValues read_hdf5_values(hid_t type, std::span<const unsigned> members, std::size_t count, const Hdf5Read& read,
                             const InputFile& file) {
  if (count > kMostElements) refuse_as_too_large(file);
  if (H5Tget_class(type) == H5T_ARRAY) {
    const std::vector<std::size_t> sides = sides_of_type(type);
    return read_hdf5_values(Hdf5Id(H5Tget_super(type)), members, size_of(std::array{count, size_of(sides)}),
                            of_elements(read, sides), file);
  }
  if (!members.empty()) {
    return read_hdf5_values(Hdf5Id(H5Tget_member_type(type, members[0])), members.subspan(1), count,
                            of_member(read, names_in(type).at(members[0])), file);
  }
  if (H5Tget_class(type) == H5T_STRING) return read_texts(type, count, read, file);
  if (H5Tget_class(type) == H5T_ENUM) return read_enumeration(type, count, read);
  return read_numbers(type, count, read);
}

std::vector<std::vector<double>> read_hdf5_lists(std::size_t count, const Hdf5Read& read) {
  std::vector<hvl_t> stored(count);
  if (!read(Hdf5Id(H5Tvlen_create(H5T_NATIVE_DOUBLE)), stored.data())) return {};
  std::vector<std::vector<double>> lists;
  for (const hvl_t& list : stored) {
    lists.emplace_back(static_cast<const double*>(list.p), static_cast<const double*>(list.p) + list.len);
    H5free_memory(list.p);
  }
  return lists;
}

Attributes hdf5_attributes(hid_t object, const InputFile& file) {
  return [object, &file](const char* name) -> ArrayValues {
    if (H5Aexists(object, name) <= 0) return {};
    const Hdf5Id attribute(H5Aopen(object, name, H5P_DEFAULT));
    const std::size_t count = size_of(sides_of_space(Hdf5Id(H5Aget_space(attribute))));
    if (count == 0 || count > kMostNoteElements) return {};
    return read_hdf5_values(Hdf5Id(H5Aget_type(attribute)), {}, count, reader_of_attribute(attribute), file);
  };
}

void apply_hdf5_conventions(hid_t set, ArrayValues& values, const InputFile& file) {
  const Hdf5Id type(H5Dget_type(set));
  const StoredType stored{H5Tget_class(type) != H5T_INTEGER, H5Tget_sign(type) != H5T_SGN_NONE, H5Tget_size(type)};
  double fill = 0;
  if (H5Pget_fill_value(Hdf5Id(H5Dget_create_plist(set)), H5T_NATIVE_DOUBLE, &fill) < 0) fill = 0;
  values.filler = fill;
  // Without a fill value of its own, a variable that is masked in netCDF4 has the default one written into it.
  const bool is_netcdf = fill == default_fill(stored) || H5Aexists_by_name(set, "/", "_NCProperties", H5P_DEFAULT) > 0;
  apply_conventions(hdf5_attributes(set, file), stored, is_netcdf, values);
}

}  // namespace spintomo::client
