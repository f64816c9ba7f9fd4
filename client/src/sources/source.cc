#include "sources/source.h"

#include <algorithm>
#include <array>
#include <optional>

#include "sources/foreign_formats.h"
#include "sources/isolation.h"
#include "sources/npy.h"
#include "sources/uploads.h"
#include "spintomo/error.h"
#include "support/text.h"

namespace spintomo::client {
namespace {

struct Format {
  const char* name;
  bool (*matches)(std::string_view start);
  Contents (*contents)(InputFile& file);
  /// Its library can crash or hang on a damaged file. An upload is isolated whatever its binary format.
  bool isolated = false;
};

bool is_hdf5(std::string_view start) {
  // A user block, such as MATLAB's, may come first.
  return std::ranges::any_of(std::array{0U, 512U, 1024U, 2048U}, [start](std::size_t at) {
    return at < start.size() && start.substr(at).starts_with("\x89HDF\r\n\x1A\n");
  });
}

bool is_classic_netcdf(std::string_view start) {
  return start.starts_with("CDF\1") || start.starts_with("CDF\2") || start.starts_with("CDF\5");
}

// Version 4 has no mark. It begins with five integers: a type of four small digits, the rows, the columns, whether the
// matrix is complex, and the length of the name that follows with its closing zero.
bool is_mat_4(std::string_view start) {
  constexpr std::size_t kHeader = 20;
  if (start.size() <= kHeader) return false;
  return std::ranges::any_of(std::array{false, true}, [start](bool big_endian) {
    std::array<std::uint32_t, 5> numbers{};
    for (std::size_t k = 0; k < kHeader; ++k)
      numbers[k / 4] |= std::uint32_t{static_cast<unsigned char>(start[k])} << 8 * (big_endian ? 3 - k % 4 : k % 4);
    const auto [type, rows, columns, is_complex, name_length] = numbers;
    const bool is_type = type / 100 == (big_endian ? 10 : 0) && type / 10 % 10 <= 5 && type % 10 <= 2;
    return is_type && is_complex <= 1 && name_length > 1 && start.find('\0', kHeader) == kHeader + name_length - 1;
  });
}

bool is_mat(std::string_view start) { return start.starts_with("MATLAB 5.0 MAT-file") || is_mat_4(start); }

constexpr auto kFormats = std::to_array<Format>({
    {"npy", [](std::string_view start) { return start.starts_with(kNpyMagic); }, npy_contents},
#ifdef SPINTOMO_BINARY_FORMATS
    {"npz", [](std::string_view start) { return start.starts_with("PK\3\4"); }, zip_contents},
    {"HDF5", is_hdf5, hdf5_contents, true},
    {"MAT", is_mat, mat_contents, true},
    {"netCDF", is_classic_netcdf, netcdf_contents, true},
#endif
});

// The tree of JSON can take fifteen times the bytes of its text, which the end of a child gives back.
constexpr std::size_t kLargeJson = 1U << 20U;

Contents contents_from_child(InputFile& file, Contents (*contents)(InputFile&)) {
  if (file.upload() && UploadScope::current()->readers != nullptr)
    return isolated_upload(file, contents, *UploadScope::current()->readers);
  return isolated(file, [&] { return contents(file); });
}

// Nothing if the file is to be read as plain text.
std::optional<Contents> contents_as_json(InputFile& file, std::string_view start, Wanted wanted) {
  std::string bare(start.substr(0, 200));
  std::erase_if(bare, [](unsigned char letter) { return letter <= ' ' || letter > '~'; });
  const std::string name = detail::lower_case(file.name());
  const bool named = name.ends_with(".json") || name.ends_with(".jsonl") || name.ends_with(".ndjson");
  const bool opens = bare.find_first_of("{[") == 0 || (named && (bare.starts_with("//") || bare.starts_with("/*")));
  const bool certain = bare.starts_with("{\"") || bare.starts_with("[{\"") || (named && opens);
  if (!certain && !(wanted == Wanted::kMatrix && opens)) return std::nullopt;
  try {
    const bool is_large_upload = file.upload() && file.upload()->size() > kLargeJson;
    return is_large_upload ? contents_from_child(file, json_contents) : json_contents(file);
  } catch (const InvalidInput&) {
    // NumPy and MATLAB print a matrix in brackets too.
    if (certain || bare.starts_with('{')) throw;
    return std::nullopt;
  }
}

Contents contents_of(InputFile& file, Wanted wanted) {
  std::string start;
  while (start.size() < 4096 && file.read(start, 4096)) {
  }
  file.rewind();
  for (const Format& format : kFormats) {
    if (!format.matches(start)) continue;
    Contents contents =
        format.isolated || file.upload() ? contents_from_child(file, format.contents) : format.contents(file);
    if (contents.format.empty()) contents.format = format.name;
    return contents;
  }
  if (is_hdf5(start) || is_mat(start) || is_classic_netcdf(start))
    file.fail("it is HDF5, MAT or netCDF, which this build cannot read; save it as CSV text");
  if (const char* foreign = foreign_format(start)) file.fail(detail::text("it is ", foreign));
  // JSON has no mark, and the bytes of a binary header may look like its start, so it is guessed last.
  if (std::optional<Contents> as_json = contents_as_json(file, start, wanted)) return std::move(*as_json);
  if (!file.part().empty()) file.fail("it is plain text, so it has no parts to choose from with ::");
  return {.format = "text"};
}

}  // namespace

Source::Source(const std::string& path, Wanted wanted) : file(path), contents(contents_of(file, wanted)) {}

}  // namespace spintomo::client
