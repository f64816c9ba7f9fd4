// HDF5, which netCDF-4 and MATLAB's version 7.3 are too. Nothing is read that lies in another file.

#include <algorithm>
#include <map>

#include "sources/cell_arrays.h"
#include "sources/hdf5_object.h"
#include "sources/source.h"
#include "support/text.h"
#include "text/encoding.h"

namespace spintomo::client {
namespace {

using detail::text;

constexpr int kDeepestGroup = 64;

// The same for all links to one object.
unsigned long address_of(hid_t object) {
  H5G_stat_t about{};
  return H5Gget_objinfo(object, ".", false, &about) >= 0 ? about.objno[0] : 0;
}

std::string unopenable_fault() {
  return text("cannot be opened by HDF5 ", H5_VERS_MAJOR, '.', H5_VERS_MINOR,
              ": it is damaged, or has a newer layout; save it again without libver='latest'");
}

// For each side of a dataset, the address of its first dimension scale, or 0.
std::vector<unsigned long> scales_of(hid_t set, std::size_t rank) {
  std::vector<unsigned long> scales(rank);
  if (H5Aexists(set, "DIMENSION_LIST") <= 0) return scales;
  const Hdf5Id attribute(H5Aopen(set, "DIMENSION_LIST", H5P_DEFAULT));
  std::vector<hvl_t> lists(rank);
  if (sides_of_space(Hdf5Id(H5Aget_space(attribute))) != std::vector{rank} ||
      !reader_of_attribute(attribute)(Hdf5Id(H5Tvlen_create(H5T_STD_REF_OBJ)), lists.data()))
    return scales;
  for (std::size_t k = 0; k < rank; ++k) {
    if (lists[k].len > 0) scales[k] = address_of(Hdf5Id(H5Rdereference2(set, H5P_DEFAULT, H5R_OBJECT, lists[k].p)));
    H5free_memory(lists[k].p);
  }
  return scales;
}

// netCDF does not store the rows of an unlimited dimension that a variable never reached.
void lengthen(Array& array, std::size_t rows) {
  const std::size_t stored = size_of(array.shape);
  array.shape[0] = rows;
  array.load = [load = array.load, stored, size = size_of(array.shape)] {
    ArrayValues values = stored > 0 ? load() : ArrayValues();
    values.re.resize(size, NAN);
    if (!values.im.empty()) values.im.resize(size);
    if (!values.texts.empty()) values.texts.resize(size);
    return values;
  };
}

class Explorer {
 public:
  Explorer(hid_t root, const InputFile& file) : file_(file) {
    const Hdf5Id group(H5Gopen2(root, "/", H5P_DEFAULT));
    paths_[address_of(group)] = "";
    if (!add_group(group, "", 0)) file.fail("it is damaged: its list of objects cannot be read");
    name_dimensions();
    if (H5Aexists(group, "_NCProperties") > 0) {
      fill_unlimited_dimensions();
      join_characters(of_characters_, arrays);
    }
    append_notes(notes_, arrays);
  }

  std::vector<Array> arrays;

 private:
  // What a dataset says of its sides, until the paths of all scales are known.
  struct Sides {
    std::size_t array;
    std::vector<unsigned long> scales;
    std::vector<std::string> labels;
  };

  // `prefix` is empty, or ends in /. False if the group cannot be listed.
  bool add_group(hid_t group, const std::string& prefix, int depth) {
    using Links = std::vector<std::pair<std::string, bool>>;
    const auto see = [](hid_t /*group*/, const char* name, const H5L_info_t* link, void* out) -> herr_t {
      static_cast<Links*>(out)->emplace_back(name, link->type == H5L_TYPE_HARD);
      return static_cast<Links*>(out)->size() < kMostArrays ? 0 : 1;
    };
    Links links;
    if (depth > kDeepestGroup || H5Literate(group, H5_INDEX_NAME, H5_ITER_INC, nullptr, see, &links) < 0) return false;
    add_notes(group, prefix);
    for (const auto& [name, hard] : links) {
      if (++link_count_ >= kMostArrays) file_.fail("it holds over 100000 objects; copy those that count to a new file");
      if (depth == 0 && name.starts_with('#')) continue;  // MATLAB's own.
      // netCDF marks a variable so that has the name of a dimension and is not its coordinate.
      constexpr std::string_view kMark = "_nc4_non_coord_";
      const std::string path = prefix + to_utf8(name.substr(name.starts_with(kMark) ? kMark.size() : 0));
      if (hard) {
        add_object(std::make_shared<const Hdf5Id>(H5Oopen(group, name.c_str(), H5P_DEFAULT)), path, depth);
      } else {
        add_fault(path, "is a link, and none is followed; name its target, or copy the data into this file");
      }
    }
    return true;
  }

  void add_fault(const std::string& path, const std::string& fault) { arrays.push_back(unreadable(path, fault)); }

  void add_object(const Hdf5Object& object, const std::string& path, int depth) {
    if (*object < 0) return add_fault(path, unopenable_fault());
    const bool is_new = paths_.emplace(address_of(*object), path).second;
    if (H5Iget_type(*object) == H5I_DATASET) return add_set(object, path);
    if (H5Iget_type(*object) != H5I_GROUP || !is_new) return;
    if (H5Aexists(*object, "MATLAB_sparse") > 0) return add_fault(path, kSparseFault);
    const std::size_t first = arrays.size();
    if (!add_group(*object, path + '/', depth + 1)) return add_fault(path, unopenable_fault());
    // pandas keeps the names of the columns in such blocks apart, and often as a pickle.
    const auto is_block = [](const Array& array) { return array.path.find("block") != std::string::npos; };
    if (H5Aexists(*object, "pandas_type") > 0 && std::ranges::any_of(std::span(arrays).subspan(first), is_block)) {
      arrays.resize(first);
      std::erase_if(sides_, [first](const Sides& sides) { return sides.array >= first; });
      add_fault(path,
                "is a frame in pandas' own layout; save it with to_csv(), or with to_hdf(..., format='table', "
                "data_columns=True)");
    }
  }

  void add_notes(hid_t object, const std::string& prefix) {
    const auto see = [](hid_t /*object*/, const char* name, const H5A_info_t* /*about*/, void* out) -> herr_t {
      static_cast<std::vector<std::string>*>(out)->emplace_back(name);
      return 0;
    };
    std::vector<std::string> names;
    H5Aiterate2(object, H5_INDEX_NAME, H5_ITER_INC, nullptr, see, &names);
    for (const std::string& name : names) {
      if (!is_reserved_attribute(name) && notes_.size() < kMostArrays)
        add_note(prefix + path_part(name), hdf5_attributes(object, file_)(name.c_str()), notes_);
    }
  }

  void add_set(const Hdf5Object& set, const std::string& path) {
    if (lies_elsewhere(*set))
      return add_fault(path, "lies in another file, which is never opened; copy the data into this one");
    // netCDF keeps such an empty array for a dimension that has no coordinates.
    if (text_attribute(*set, "NAME", file_).starts_with("This is a netCDF dimension but not")) return;
    const std::size_t first = arrays.size();
    std::ranges::move(arrays_of_set(set, path, file_), std::back_inserter(arrays));
    add_notes(*set, path + '/');
    const Hdf5Id type(H5Dget_type(*set));
    if (H5Tget_class(type) == H5T_STRING && H5Tget_size(type) == 1) of_characters_.insert(path);
    const std::size_t rank = sides_of_space(Hdf5Id(H5Dget_space(*set))).size();
    std::vector<unsigned long> scales = scales_of(*set, rank);
    if (rank > 0 && text_attribute(*set, "CLASS", file_) == "DIMENSION_SCALE") scales[0] = address_of(*set);
    std::vector<std::string> labels = hdf5_attributes(*set, file_)("DIMENSION_LABELS").texts;
    labels.resize(rank);
    for (std::size_t k = first; k < arrays.size(); ++k) {
      if (arrays[k].shape.size() >= rank && !arrays[k].by_column) sides_.push_back({k, scales, labels});
    }
  }

  void name_dimensions() {
    for (const Sides& sides : sides_) {
      Array& array = arrays[sides.array];
      array.dimensions.resize(array.shape.size());
      for (std::size_t k = 0; k < sides.scales.size(); ++k) {
        if (!sides.labels[k].empty()) array.dimensions[k] = group_of(array) + path_part(sides.labels[k]);
        if (sides.scales[k] != 0 && paths_.contains(sides.scales[k])) array.dimensions[k] = paths_[sides.scales[k]];
      }
      if (of_characters_.contains(array.path) && !array.dimensions.empty() && array.dimensions.back().empty())
        array.dimensions.back() = array.path + "/(letter)";
    }
  }

  void fill_unlimited_dimensions() {
    std::map<std::string, std::size_t> longest;
    const auto has_rows = [](const Array& array) { return !array.dimensions.empty() && !array.dimensions[0].empty(); };
    for (const Array& array : arrays) {
      if (has_rows(array)) longest[array.dimensions[0]] = std::max(longest[array.dimensions[0]], array.shape[0]);
    }
    for (Array& array : arrays) {
      if (has_rows(array) && array.shape[0] < longest[array.dimensions[0]])
        lengthen(array, longest[array.dimensions[0]]);
    }
  }

  const InputFile& file_;
  std::size_t link_count_ = 0;
  std::map<unsigned long, std::string> paths_;
  std::vector<Sides> sides_;
  std::set<std::string> of_characters_;
  std::vector<Array> notes_;
};

}  // namespace

Contents hdf5_contents(InputFile& file) {
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  H5PLset_loading_state(0);
  const Hdf5Id access(H5Pcreate(H5P_FILE_ACCESS));
  // The acquisition may still hold the file open.
  H5Pset_file_locking(access, false, true);
  std::string path = file.whole_path();
  if (path.starts_with("/proc/")) {  // The library cannot open a file that has no name.
    std::string image = file.read_all(kMostUnpackedBytes);
    H5Pset_fapl_core(access, 1U << 16U, false);
    H5Pset_file_image(access, image.data(), image.size());
    path += "/image";
  }
  // Each file is read in a process of its own, and stays open until that ends.
  const hid_t root = H5Fopen(path.c_str(), H5F_ACC_RDONLY, access);
  if (root < 0) file.fail("it begins like HDF5, but is cut short, damaged or still being written");
  return {Explorer(root, file).arrays};
}

}  // namespace spintomo::client
