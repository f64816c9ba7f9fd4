// netCDF's classic formats, CDF-1, CDF-2 and CDF-5. netCDF-4 is HDF5.

#include <dlfcn.h>
#include <fcntl.h>
#include <netcdf.h>
#include <netcdf_mem.h>
#include <sys/mman.h>
#include <unistd.h>

#include <array>

#include "sources/netcdf_conventions.h"
#include "sources/source.h"

namespace spintomo::client {
namespace {

using Name = std::array<char, NC_MAX_NAME + 1>;

// The library is loaded only for such a file. With all that it needs, it would add a quarter to every start.
class Library {
  const InputFile& file_;
  void* handle_ = dlopen(SPINTOMO_NETCDF_LIBRARY, RTLD_NOW);

  template <typename Function>
  Function* find(const char* name) const {
    void* found = handle_ != nullptr ? dlsym(handle_, name) : nullptr;
    if (found == nullptr)
      file_.fail("it is classic netCDF, which needs " SPINTOMO_NETCDF_LIBRARY "; install that, or save it as netCDF-4");
    return reinterpret_cast<Function*>(found);
  }

 public:
  explicit Library(const InputFile& file) : file_(file) {}

  decltype(&nc_open_mem) open_mem = find<decltype(nc_open_mem)>("nc_open_mem");
  decltype(&nc_inq_nvars) inq_nvars = find<decltype(nc_inq_nvars)>("nc_inq_nvars");
  decltype(&nc_inq_var) inq_var = find<decltype(nc_inq_var)>("nc_inq_var");
  decltype(&nc_inq_varnatts) inq_varnatts = find<decltype(nc_inq_varnatts)>("nc_inq_varnatts");
  decltype(&nc_inq_dim) inq_dim = find<decltype(nc_inq_dim)>("nc_inq_dim");
  decltype(&nc_inq_att) inq_att = find<decltype(nc_inq_att)>("nc_inq_att");
  decltype(&nc_inq_attname) inq_attname = find<decltype(nc_inq_attname)>("nc_inq_attname");
  decltype(&nc_get_att_text) get_att_text = find<decltype(nc_get_att_text)>("nc_get_att_text");
  decltype(&nc_get_att_double) get_att_double = find<decltype(nc_get_att_double)>("nc_get_att_double");
  decltype(&nc_get_var_text) get_var_text = find<decltype(nc_get_var_text)>("nc_get_var_text");
  decltype(&nc_get_var_double) get_var_double = find<decltype(nc_get_var_double)>("nc_get_var_double");
};

StoredType stored_type(nc_type type) {
  switch (type) {
    case NC_BYTE:
    case NC_UBYTE:
      return {false, type == NC_BYTE, 1};
    case NC_SHORT:
    case NC_USHORT:
      return {false, type == NC_SHORT, 2};
    case NC_INT:
    case NC_UINT:
      return {false, type == NC_INT, 4};
    case NC_INT64:
    case NC_UINT64:
      return {false, type == NC_INT64, 8};
    default:
      return {true, true, type == NC_FLOAT ? 4U : 8U};
  }
}

// Given a path, the library would read zeros past the end of a file that is cut short, and would take the path for a
// URL if it looked like one. The mapping lasts as long as the process that reads this one file.
std::span<char> mapped(InputFile& file) {
  const int descriptor = open(file.whole_path().c_str(), O_RDONLY | O_CLOEXEC);
  const off_t size = lseek(descriptor, 0, SEEK_END);
  void* bytes = mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE, descriptor, 0);
  close(descriptor);
  if (bytes == MAP_FAILED) refuse_as_too_large(file);
  return {static_cast<char*>(bytes), static_cast<std::size_t>(size)};
}

class Dataset {
 public:
  explicit Dataset(InputFile& file) : file_(file), nc_(file) {
    const std::span<char> bytes = mapped(file);
    check(nc_.open_mem("file", NC_NOWRITE, bytes.size(), bytes.data(), &id_));
    add_notes(NC_GLOBAL, "");
    int count = 0;
    check(nc_.inq_nvars(id_, &count));
    for (int variable = 0; variable < count; ++variable) add_variable(variable);
    join_characters(of_characters_, arrays);
    append_notes(notes_, arrays);
  }

  std::vector<Array> arrays;

 private:
  void check(int status) const {
    if (status != NC_NOERR) file_.fail("it begins like netCDF, but is cut short, damaged or still being written");
  }

  ArrayValues attribute(int variable, const char* name) const {
    nc_type type = NC_NAT;
    std::size_t size = 0;
    if (nc_.inq_att(id_, variable, name, &type, &size) != NC_NOERR || size == 0 || size > kMostNoteElements) return {};
    if (type == NC_CHAR) {
      std::string words(size, '\0');
      check(nc_.get_att_text(id_, variable, name, words.data()));
      return {.texts = {words.substr(0, words.find('\0'))}};
    }
    ArrayValues values{std::vector<double>(size)};
    check(nc_.get_att_double(id_, variable, name, values.re.data()));
    return values;
  }

  Attributes attributes_of(int variable) const {
    return [this, variable](const char* name) { return attribute(variable, name); };
  }

  void add_notes(int variable, const std::string& group) {
    int count = 0;
    check(nc_.inq_varnatts(id_, variable, &count));
    for (int k = 0; k < count; ++k) {
      Name name{};
      check(nc_.inq_attname(id_, variable, k, name.data()));
      if (!is_reserved_attribute(name.data()))
        add_note(group + path_part(name.data()), attribute(variable, name.data()), notes_);
    }
  }

  void add_variable(int variable) {
    Name name{};
    nc_type type = NC_NAT;
    int rank = 0;
    check(nc_.inq_var(id_, variable, name.data(), &type, &rank, nullptr, nullptr));
    std::vector<int> dimensions(rank);
    check(nc_.inq_var(id_, variable, nullptr, nullptr, nullptr, dimensions.data(), nullptr));
    Array array{path_part(name.data()), {}, nullptr, unit_in(attributes_of(variable))};
    for (const int dimension : dimensions) {
      check(nc_.inq_dim(id_, dimension, name.data(), &array.shape.emplace_back()));
      array.dimensions.push_back(path_part(name.data()));
    }
    array.load = [this, variable, type, size = size_of(array.shape)] { return load(variable, type, size); };
    if (type == NC_CHAR) of_characters_.insert(array.path);
    add_notes(variable, array.path + '/');
    arrays.push_back(std::move(array));
  }

  ArrayValues load(int variable, nc_type type, std::size_t size) const {
    ArrayValues values;
    if (type == NC_CHAR) {
      std::string letters(size, '\0');
      check(nc_.get_var_text(id_, variable, letters.data()));
      for (const char letter : letters) values.texts.emplace_back(letter == '\0' ? 0 : 1, letter);
    } else {
      values.re.resize(size);
      check(nc_.get_var_double(id_, variable, values.re.data()));
    }
    apply_conventions(attributes_of(variable), stored_type(type), true, values);
    return values;
  }

  const InputFile& file_;
  Library nc_;
  int id_ = -1;
  std::set<std::string> of_characters_;
  std::vector<Array> notes_;
};

}  // namespace

Contents netcdf_contents(InputFile& file) {
  // Each file is read in a process of its own.
  static const Dataset dataset(file);
  return {dataset.arrays};
}

}  // namespace spintomo::client
