#include "sources/hdf5_object.h"

#include <algorithm>

#include "sources/cell_arrays.h"
#include "support/text.h"
#include "text/encoding.h"

namespace spintomo::client {
namespace {

using detail::text;

constexpr std::size_t kDeepestRecord = 8;
constexpr const char* kUnreadable =
    "holds neither numbers nor texts, is damaged, or is compressed by another filter than gzip or szip; save it as "
    "numbers, with gzip or without compression";

std::vector<std::size_t> shape_of(hid_t set) { return sides_of_space(Hdf5Id(H5Dget_space(set))); }

ArrayValues load(hid_t set, std::span<const unsigned> members, const std::string& path, const InputFile& file) {
  ArrayValues values =
      read_hdf5_values(Hdf5Id(H5Dget_type(set)), members, size_of(shape_of(set)), reader_of_set(set), file);
  if (values.re.empty() && values.texts.empty()) refuse_array(path, kUnreadable, file);
  apply_hdf5_conventions(set, values, file);
  return values;
}

// `array` has the path and the sides that lead to `type`.
void add_fields(const Hdf5Object& set, hid_t type, Array array, const std::vector<unsigned>& members,
                const InputFile& file, std::vector<Array>& arrays) {
  if (H5Tget_class(type) == H5T_ARRAY) {
    std::ranges::copy(sides_of_type(type), std::back_inserter(array.shape));
    return add_fields(set, Hdf5Id(H5Tget_super(type)), std::move(array), members, file, arrays);
  }
  const std::vector<std::string> names = members_of_type(type);
  if (names.empty() || members.size() > kDeepestRecord) {
    array.load = [set, members, path = array.path, &file] { return load(*set, members, path, file); };
    arrays.push_back(std::move(array));
    return;
  }
  for (unsigned k = 0; k < names.size() && arrays.size() < kMostFields; ++k) {
    std::vector<unsigned> deeper = members;
    deeper.push_back(k);
    add_fields(set, Hdf5Id(H5Tget_member_type(type, k)), {text(array.path, '/', path_part(names[k])), array.shape, {}},
               deeper, file, arrays);
  }
}

// The shots of each axis, say. They must be read to know the longest.
Array ragged_array(hid_t set, const std::string& path, const InputFile& file) {
  const std::vector<std::size_t> shape = shape_of(set);
  if (size_of(shape) > kMostCells || H5Dget_storage_size(set) > kMostUnpackedBytes)
    return unreadable(path, kTooManyCellsFault);
  std::vector<Array> cells;
  for (std::vector<double>& list : read_hdf5_lists(size_of(shape), reader_of_set(set))) {
    const std::size_t size = list.size();
    cells.push_back({path, {size}, [list = std::move(list)] { return ArrayValues{list}; }});
  }
  if (cells.size() != size_of(shape)) return unreadable(path, kUnreadable);
  return stacked(path, shape, CellOrder::kByRow, std::move(cells), file);
}

Array matlab_array(const Hdf5Object& set, const std::string& path, bool may_hold_cells, const InputFile& file);

// A cell array, or one field of an array of structs.
Array matlab_cells(hid_t set, const std::string& path, const std::vector<std::size_t>& shape, const InputFile& file) {
  if (size_of(shape) > kMostCells) return unreadable(path, kTooManyCellsFault);
  std::vector<hobj_ref_t> references(size_of(shape));
  if (!reader_of_set(set)(H5T_STD_REF_OBJ, references.data())) return unreadable(path, kUnreadable);
  std::vector<Array> cells;
  for (const hobj_ref_t& reference : references) {
    const auto cell = std::make_shared<const Hdf5Id>(H5Rdereference2(set, H5P_DEFAULT, H5R_OBJECT, &reference));
    if (H5Iget_type(*cell) != H5I_DATASET || lies_elsewhere(*cell)) return unreadable(path, kMixedCellsFault);
    cells.push_back(loaded(matlab_array(cell, path, false, file), file));
  }
  return stacked(path, shape, CellOrder::kByColumn, std::move(cells), file);
}

// MATLAB's version 7.3 stores an array with its sides reversed.
Array matlab_array(const Hdf5Object& set, const std::string& path, bool may_hold_cells, const InputFile& file) {
  if (H5Aexists(*set, "MATLAB_object_decode") > 0) return unreadable(path, kMatlabObjectFault);
  if (H5Aexists(*set, "MATLAB_empty") > 0) return {path, {0}, nullptr};
  std::vector<std::size_t> shape = shape_of(*set);
  std::ranges::reverse(shape);
  if (H5Tget_class(Hdf5Id(H5Dget_type(*set))) == H5T_REFERENCE)
    return may_hold_cells ? matlab_cells(*set, path, shape, file) : unreadable(path, kMixedCellsFault);
  const Array array{path, shape, [set, path, &file] { return load(*set, {}, path, file); }, "", true};
  return text_attribute(*set, "MATLAB_class", file) == "char" ? text_array(array, file) : array;
}

}  // namespace

std::string text_attribute(hid_t object, const char* name, const InputFile& file) {
  const ArrayValues values = hdf5_attributes(object, file)(name);
  return values.texts.empty() ? "" : to_utf8(values.texts[0]);
}

bool lies_elsewhere(hid_t set) {
  const Hdf5Id properties(H5Dget_create_plist(set));
  return H5Pget_layout(properties) == H5D_VIRTUAL || H5Pget_external_count(properties) != 0;
}

std::vector<Array> arrays_of_set(const Hdf5Object& set, const std::string& path, const InputFile& file) {
  const Hdf5Id type(H5Dget_type(*set));
  if (H5Aexists(*set, "MATLAB_class") > 0) return {matlab_array(set, path, true, file)};
  if (H5Tget_class(type) == H5T_REFERENCE) {
    // The fields of an array of structs have no class of their own.
    Array field = matlab_array(set, path, true, file);
    name_record_sides(path.substr(0, path.rfind('/')), shape_of(*set).size(), field);
    return {field};
  }
  if (H5Tget_class(type) == H5T_VLEN) return {ragged_array(*set, path, file)};
  std::vector<Array> arrays;
  add_fields(set, type, {path, shape_of(*set), {}}, {}, file, arrays);
  for (Array& array : arrays) {
    if (array.path == path) array.unit = unit_in(hdf5_attributes(*set, file));
    if (array.path != path) name_record_sides(path, shape_of(*set).size(), array);
  }
  return arrays;
}

}  // namespace spintomo::client
