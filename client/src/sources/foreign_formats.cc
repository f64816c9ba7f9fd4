#include "sources/foreign_formats.h"

#include <array>

namespace spintomo::client {
namespace {

using namespace std::string_view_literals;

constexpr const char* kPickle = "a pickle, which is never loaded; save it from Python with numpy.savez() or to_csv()";
constexpr const char* kPicture = "a picture; give the counts that were taken from it, as CSV text";

constexpr auto kMarks = std::to_array<std::pair<std::string_view, const char*>>({
    {"PAR1\x15"sv, "Parquet; save it with to_csv(), or pass the DataFrame in Python"},
    {"ARROW1\0"sv, "Feather or Arrow; save it with to_csv(), or pass the DataFrame in Python"},
    {"\x80\x02"sv, kPickle},
    {"\x80\x03"sv, kPickle},
    {"\x80\x04"sv, kPickle},
    {"\x80\x05"sv, kPickle},
    {"SQLite format 3\0"sv, "an SQLite database; export its table as CSV text"},
    {"TDSm"sv, "a TDMS file; export it as CSV text, or with npTDMS as HDF5"},
    {"\xD0\xCF\x11\xE0"sv,
     "an old Excel workbook (.xls), or one with a password; save it as plain .xlsx or as CSV text"},
    {"PK\x03\x04"sv, "a workbook or a zip archive, which this build cannot read; save it as CSV text"},
    {"PK\x05\x06"sv, "an empty zip archive"},
    {"\x1F\x8B"sv, "compressed with gzip; unpack it, or pipe it in with zcat"},
    {"BZh91AY&SY"sv, "compressed with bzip2; unpack it, or pipe it in with bzcat"},
    {"\xFD\x37\x7A\x58\x5A\0"sv, "compressed with xz; unpack it, or pipe it in with xzcat"},
    {"\x28\xB5\x2F\xFD"sv, "compressed with zstd; unpack it, or pipe it in with zstdcat"},
    {"7z\xBC\xAF"sv, "a 7-Zip archive; unpack it"},
    {"\x0E\x03\x13\x01"sv, "HDF4; convert it with h4toh5"},
    {"SIMPLE  =                    T"sv, "a FITS file; save its table as CSV text"},
    {"Octave-1-"sv, "in Octave's own binary format; save it with save -v7"},
    {"MATLAB 7.3 MAT"sv, "a MATLAB file that is cut short or damaged"},
    {"\x89HDF"sv, "an HDF5 file that was damaged, as by a transfer in text mode; copy it again"},
    {"%PDF-"sv, "a PDF document; give the table as CSV text"},
    {"\x89PNG"sv, kPicture},
    {"\xFF\xD8\xFF"sv, kPicture},
    {"II*\0"sv, kPicture},
    {"MM\0*"sv, kPicture},
});

}  // namespace

const char* foreign_format(std::string_view start) {
  for (const auto& [mark, words] : kMarks) {
    if (start.starts_with(mark)) return words;
  }
  return nullptr;
}

}  // namespace spintomo::client
