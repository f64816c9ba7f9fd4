// HDF5, which netCDF-4 and MATLAB's version 7.3 are too. Nothing is read that lies in another file.

#include <hdf5.h>

#include <algorithm>
#include <cmath>
#include <memory>

#include "sources/source.h"
#include "support/text.h"
#include "text/encoding.h"

namespace spintomo::client {
namespace {

using detail::text;

constexpr std::size_t kMostArrays = 100'000;

// An identifier of any kind, closed at the end of its scope.
class Id {
 public:
  explicit Id(hid_t id) : id_(id) {}
  ~Id() {
    if (id_ >= 0) H5Idec_ref(id_);
  }
  Id(const Id&) = delete;
  Id& operator=(const Id&) = delete;
  operator hid_t() const { return id_; }  // NOLINT(google-explicit-constructor)

 private:
  hid_t id_;
};

using Read = std::function<bool(hid_t memory_type, void* out)>;

// Empty if they cannot be read.
ArrayValues read_texts(hid_t type, std::size_t count, const Read& read, const InputFile& file) {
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

// `read`, for one member of records.
Read of_member(const Read& read, const std::string& name) {
  return [read, name](hid_t memory_type, void* out) {
    const Id record(H5Tcreate(H5T_COMPOUND, H5Tget_size(memory_type)));
    return H5Tinsert(record, name.c_str(), 0, memory_type) >= 0 && read(record, out);
  };
}

std::vector<std::string> members_of(hid_t type) {
  std::vector<std::string> names;
  for (int k = 0; H5Tget_class(type) == H5T_COMPOUND && k < H5Tget_nmembers(type); ++k) {
    char* name = H5Tget_member_name(type, k);
    names.emplace_back(name != nullptr ? name : "");
    H5free_memory(name);
  }
  return names;
}

bool is_complex(const std::vector<std::string>& members) {
  using Names = std::vector<std::string>;
  return members == Names{"r", "i"} || members == Names{"real", "imag"};
}

ArrayValues read_values(hid_t type, std::size_t count, const Read& read, const InputFile& file) {
  if (H5Tget_class(type) == H5T_STRING) return read_texts(type, count, read, file);
  const std::vector<std::string> members = members_of(type);
  ArrayValues values{std::vector<double>(count), std::vector<double>(is_complex(members) ? count : 0)};
  const bool done = values.im.empty() ? read(H5T_NATIVE_DOUBLE, values.re.data())
                                      : of_member(read, members[0])(H5T_NATIVE_DOUBLE, values.re.data()) &&
                                            of_member(read, members[1])(H5T_NATIVE_DOUBLE, values.im.data());
  return done ? values : ArrayValues();
}

// Empty unless it is there, and one number or text.
ArrayValues attribute_of(hid_t object, const char* name, const InputFile& file) {
  if (H5Aexists(object, name) <= 0) return {};
  const Id attribute(H5Aopen(object, name, H5P_DEFAULT));
  if (H5Sget_simple_extent_npoints(Id(H5Aget_space(attribute))) != 1) return {};
  return read_values(
      Id(H5Aget_type(attribute)), 1, [&](hid_t type, void* out) { return H5Aread(attribute, type, out) >= 0; }, file);
}

std::string text_of(hid_t object, const char* name, const InputFile& file) {
  const ArrayValues values = attribute_of(object, name, file);
  return values.texts.empty() ? "" : to_utf8(values.texts[0]);
}

// netCDF marks missing values, and may pack the others.
void unpack_values(hid_t set, ArrayValues& values, const InputFile& file) {
  const auto number = [&](const char* name, double otherwise) {
    const ArrayValues found = attribute_of(set, name, file);
    return found.re.empty() ? otherwise : found.re[0];
  };
  const double missing = number("_FillValue", NAN);
  const double scale = number("scale_factor", 1);
  const double offset = number("add_offset", 0);
  for (double& value : values.re) value = value == missing ? NAN : value * scale + offset;
}

class Explorer {
 public:
  Explorer(hid_t root, const InputFile& file) : root_(root), file_(file) {
    // This visits every group once, and follows only hard links.
    const auto note = [](hid_t /*group*/, const char* name, const H5L_info_t* link, void* out) -> herr_t {
      auto& found = *static_cast<std::vector<std::pair<std::string, bool>>*>(out);
      found.emplace_back(name, link->type == H5L_TYPE_HARD);
      return found.size() < kMostArrays ? 0 : -1;
    };
    std::vector<std::pair<std::string, bool>> links;
    if (H5Lvisit(root, H5_INDEX_NAME, H5_ITER_INC, note, &links) < 0)
      file.fail("it is damaged, or holds over 100000 objects");
    add_attributes(root, "");
    for (const auto& [path, hard] : links) {
      if (path.starts_with('#')) continue;  // MATLAB's own.
      if (!hard) {
        add_unreadable(path, "is a link, and none is followed; name its target, or copy the data into this file");
        continue;
      }
      const Id object(H5Oopen(root, path.c_str(), H5P_DEFAULT));
      if (object < 0) file.fail(text("its object ", detail::in_quotes(to_utf8(path)), " is damaged"));
      if (H5Iget_type(object) == H5I_GROUP) add_attributes(object, path + '/');
      if (H5Iget_type(object) == H5I_DATASET) add_set(object, path);
    }
  }

  std::vector<Array> arrays;

 private:
  [[noreturn]] void fail(const std::string& path, const char* cause) const {
    file_.fail(text("the array ", detail::in_quotes(to_utf8(path)), ' ', cause));
  }

  void add_unreadable(const std::string& path, const char* cause) {
    arrays.push_back({path, {}, [this, path, cause]() -> ArrayValues { fail(path, cause); }});
  }

  void add_attributes(hid_t object, const std::string& group) {
    for (const char* name : {"spin", "particles", "shots"}) {
      ArrayValues values = attribute_of(object, name, file_);
      const bool shadowed = H5Iget_type(object) != H5I_DATASET && H5Lexists(object, name, H5P_DEFAULT) > 0;
      if (values.re.size() + values.texts.size() == 1 && !shadowed)
        arrays.push_back({group + name, {}, [values] { return values; }});
    }
  }

  void add_set(hid_t set, const std::string& path) {
    // Even asking for the shape of a virtual array may open its sources.
    const Id properties(H5Dget_create_plist(set));
    if (H5Pget_layout(properties) == H5D_VIRTUAL || H5Pget_external_count(properties) != 0)
      return add_unreadable(path, "lies in another file, which is never opened; copy the data into this one");
    // netCDF keeps such an empty array for a dimension that has no coordinates.
    if (text_of(set, "NAME", file_).starts_with("This is a netCDF dimension but not")) return;
    const Id space(H5Dget_space(set));
    std::vector<hsize_t> sides(std::max(H5Sget_simple_extent_ndims(space), 0));
    H5Sget_simple_extent_dims(space, sides.data(), nullptr);
    const std::string matlab_class = text_of(set, "MATLAB_class", file_);
    if (!matlab_class.empty()) std::ranges::reverse(sides);
    std::vector<std::string> members = members_of(Id(H5Dget_type(set)));
    if (members.empty() || is_complex(members)) members = {""};
    if (!members[0].empty()) add_attributes(set, path + '/');
    const std::string unit = text_of(set, H5Aexists(set, "units") > 0 ? "units" : "unit", file_);
    for (std::size_t k = 0; k < members.size(); ++k) {
      const std::string& member = members[k];
      Array array{member.empty() ? path : text(path, '/', member),
                  {sides.begin(), sides.end()},
                  [this, path, member, k] { return load(path, member, k); },
                  member.empty() ? unit : "",
                  !matlab_class.empty()};
      arrays.push_back(matlab_class == "char" ? text_array(std::move(array), file_) : std::move(array));
    }
  }

  ArrayValues load(const std::string& path, const std::string& member, std::size_t index) const {
    const Id set(H5Dopen2(root_, path.c_str(), H5P_DEFAULT));
    const Id whole(H5Dget_type(set));
    const Id type(member.empty() ? H5Tcopy(whole) : H5Tget_member_type(whole, index));
    const Read read = [&](hid_t memory_type, void* out) {
      return H5Dread(set, memory_type, H5S_ALL, H5S_ALL, H5P_DEFAULT, out) >= 0;
    };
    const auto count =
        static_cast<std::size_t>(std::max<hssize_t>(H5Sget_simple_extent_npoints(Id(H5Dget_space(set))), 0));
    ArrayValues values = read_values(type, count, member.empty() ? read : of_member(read, member), file_);
    if (values.re.empty() && values.texts.empty())
      fail(path, "holds neither numbers nor texts, is damaged, or is compressed by another filter than gzip or szip");
    unpack_values(set, values, file_);
    return values;
  }

  hid_t root_;
  const InputFile& file_;
};

}  // namespace

Contents hdf5_contents(InputFile& file) {
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  H5PLset_loading_state(0);
  const Id access(H5Pcreate(H5P_FILE_ACCESS));
  // The acquisition may still hold the file open.
  H5Pset_file_locking(access, false, true);
  std::string path = file.whole_path();
  if (path.starts_with("/proc/")) {  // The library cannot open a file that has no name.
    std::string image = file.read_all(kMostUnpackedBytes);
    H5Pset_fapl_core(access, 1U << 16U, false);
    H5Pset_file_image(access, image.data(), image.size());
    path += "/image";
  }
  const hid_t root = H5Fopen(path.c_str(), H5F_ACC_RDONLY, access);
  if (root < 0) file.fail("it begins like HDF5, but is cut short, damaged or still being written");
  // Each file is read in a process of its own.
  static const Explorer explorer(root, file);
  return {explorer.arrays};
}

}  // namespace spintomo::client
