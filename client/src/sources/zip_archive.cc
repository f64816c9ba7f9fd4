// Zip archives: NumPy's .npz, and workbooks.

#include "sources/zip_archive.h"

#include <zip.h>

#include "sources/npy.h"
#include "spintomo/error.h"
#include "support/text.h"
#include "text/encoding.h"

namespace spintomo::client {

using detail::text;

ZipArchive::ZipArchive(InputFile& file)
    : file_(file), archive_(zip_open(file.whole_path().c_str(), ZIP_RDONLY, nullptr), zip_discard) {
  if (!archive_) file.fail("it begins like a workbook or an .npz file, but is cut short or damaged");
}

std::vector<std::string> ZipArchive::names() const {
  std::vector<std::string> all;
  for (zip_int64_t k = 0; k < zip_get_num_entries(archive_.get(), 0); ++k) {
    if (const char* name = zip_get_name(archive_.get(), k, 0)) all.emplace_back(name);
  }
  return all;
}

bool ZipArchive::has(const std::string& name) const { return zip_name_locate(archive_.get(), name.c_str(), 0) >= 0; }

std::string ZipArchive::read(const std::string& name, std::size_t most) {
  const auto fail = [&](const char* cause) {
    file_.fail(text("its part ", detail::in_quotes(to_utf8(name)), " cannot be read: ", cause));
  };
  zip_stat_t stated{};
  if (zip_stat(archive_.get(), name.c_str(), 0, &stated) == 0 &&
      std::min<std::size_t>(stated.size, most) > kMostUnpackedBytes - unpacked_)
    refuse_as_too_large(file_);
  const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> member(zip_fopen(archive_.get(), name.c_str(), 0),
                                                                 zip_fclose);
  if (!member) fail(zip_strerror(archive_.get()));
  std::string bytes;
  std::string block(std::min<std::size_t>(most, 1U << 16U), '\0');
  while (bytes.size() < most) {
    const zip_int64_t count = zip_fread(member.get(), block.data(), block.size());
    if (count < 0) fail(zip_file_strerror(member.get()));
    if (count <= 0) break;
    if ((unpacked_ += count) > kMostUnpackedBytes) refuse_as_too_large(file_);
    bytes.append(block, 0, count);
  }
  return bytes;
}

Contents zip_contents(InputFile& file) {
  constexpr std::size_t kLongestHeader = 1U << 14U;
  const auto archive = std::make_shared<ZipArchive>(file);
  if (archive->has("xl/workbook.xml")) return {.sheets = xlsx_sheets(archive, file), .format = "xlsx"};
  Contents contents;
  // The fields of records share their member.
  const auto last_read = std::make_shared<std::pair<std::string, std::string>>();
  for (const std::string& member : archive->names()) {
    if (!member.ends_with(".npy")) continue;
    const auto bytes = [archive, last_read, member]() -> std::string_view {
      if (last_read->first != member) *last_read = {member, archive->read(member)};
      return last_read->second;
    };
    // numpy.savez takes any name, and "m=-1/2" is no group.
    std::string name = to_utf8(member.substr(0, member.size() - 4));
    if (name.find('=') != std::string::npos) name = path_part(name);
    try {
      std::ranges::move(npy_arrays(name, archive->read(member, kLongestHeader), bytes, file),
                        std::back_inserter(contents.arrays));
    } catch (const InvalidInput&) {
      contents.arrays.push_back(unreadable(name, "is cut short or damaged"));
    }
  }
  if (!contents.arrays.empty()) return contents;
  if (archive->has("content.xml")) file.fail("it is an OpenDocument file; save it as .xlsx or as CSV text");
  if (archive->has("xl/workbook.bin")) file.fail("it is a binary workbook (.xlsb); save it as .xlsx or as CSV text");
  file.fail("it is a zip archive that is neither .xlsx nor .npz; unpack it, or save it as one of those");
}

}  // namespace spintomo::client
