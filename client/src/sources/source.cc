#include "sources/source.h"

#include <algorithm>
#include <array>
#include <charconv>

#include "sources/isolation.h"
#include "sources/npy.h"
#include "spintomo/error.h"
#include "support/text.h"

namespace spintomo::client {
namespace {

struct Format {
  const char* name;
  bool (*matches)(std::string_view start, const Request& request);
  Rows (*rows)(const Request& request);
  /// Its library can crash or hang on a damaged file.
  bool isolated = false;
};

bool is_hdf5(std::string_view start, const Request& /*request*/) {
  // A user block, such as MATLAB's, may come first.
  return std::ranges::any_of(std::array{0U, 512U, 1024U, 2048U}, [start](std::size_t at) {
    return at < start.size() && start.substr(at).starts_with("\x89HDF\r\n\x1A\n");
  });
}

bool is_json(std::string_view start, const Request& request) {
  if (request.wanted != Wanted::kTable) return false;
  std::string bare(start.substr(0, 200));
  std::erase_if(bare, [](unsigned char letter) { return letter <= ' ' || letter > '~'; });
  return bare.starts_with("{\"") || bare.starts_with("[{\"") ||
         (detail::lower_case(request.file.name()).ends_with(".json") && bare.find_first_of("{[") == 0);
}

constexpr auto kFormats = std::to_array<Format>({
    {"JSON", is_json, json_rows},
    {"npy", [](std::string_view start, const Request&) { return start.starts_with(kNpyMagic); }, npy_rows},
#ifdef SPINTOMO_BINARY_FORMATS
    {"npz", [](std::string_view start, const Request&) { return start.starts_with("PK\3\4"); }, zip_rows},
    {"HDF5", is_hdf5, hdf5_rows, true},
    {"MAT", [](std::string_view start, const Request&) { return start.starts_with("MATLAB 5.0 MAT-file"); }, mat_rows,
     true},
#endif
});

}  // namespace

void refuse_as_too_large(const InputFile& file) {
  throw LimitExceeded(detail::text(file.name(), ": it unpacks to more than the limit of ", kMostUnpackedBytes >> 20U,
                                   " MiB; split it, or save it as CSV text, which has no limit"));
}

void Rows::add_cell(std::string_view cell, const InputFile& file) {
  if (text.size() + cell.size() > kMostUnpackedBytes) refuse_as_too_large(file);
  for (const char letter : cell) text += letter == '"' ? '\'' : static_cast<unsigned char>(letter) < ' ' ? ' ' : letter;
  text += '\t';
}

void Rows::add_cell(double number, const InputFile& file) {
  std::array<char, 32> digits{};
  add_cell({digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), number).ptr}, file);
}

void Rows::end_row() {
  if (text.ends_with('\t')) text.pop_back();
  text += '\n';
}

Rows unpack(const Request& request) {
  std::string start;
  while (start.size() < 4096 && request.file.read(start, 4096)) {
  }
  request.file.rewind();
  for (const Format& format : kFormats) {
    if (!format.matches(start, request)) continue;
    const auto work = [&] { return format.rows(request); };
    Rows rows = format.isolated ? in_isolation(request.file, work) : work();
    if (rows.format.empty()) rows.format = format.name;
    request.file.replace(std::move(rows.text));
    return rows;
  }
  if (is_hdf5(start, request)) request.file.fail("it is HDF5, which this build cannot read; save it as CSV text");
  if (!request.file.part().empty()) request.file.fail("it is plain text, so it has no parts to choose from with ::");
  return {.format = "text"};
}

}  // namespace spintomo::client
