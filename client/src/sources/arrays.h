#pragma once

// Labelled arrays: what a file states about each, and nothing of what it means.

#include <array>
#include <cmath>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "sources/input_file.h"

namespace spintomo::client {

/// No file may unpack to more than this.
inline constexpr std::size_t kMostUnpackedBytes = 256U << 20U;
inline constexpr std::size_t kMostElements = kMostUnpackedBytes / sizeof(double);

inline constexpr std::size_t kMostArrays = 100'000;
/// Of records, or as the columns of one matrix.
inline constexpr std::size_t kMostFields = 5000;
/// A longer attribute is not read.
inline constexpr std::size_t kMostNoteElements = 4096;
/// The relative error of half precision.
inline constexpr double kHalfRounding = 1.0 / 1024;
/// The path of an array that cannot be read, and whose name cannot be either.
inline constexpr const char* kUnknownName = "(name unknown)";

[[noreturn]] void refuse_as_too_large(const InputFile& file);

/// Row by row. Each element is a number, a text, or missing.
struct ArrayValues {
  /// NaN for a text, and for what the file marks as missing.
  std::vector<double> re = {};
  /// Empty for real numbers.
  std::vector<double> im = {};
  /// Empty if there are only numbers. In UTF-8.
  std::vector<std::string> texts = {};
  /// What the file holds where nothing was written, if that could be a real value too.
  double filler = NAN;
  /// The relative error of a type that is coarser than single precision.
  double rounding = 0;

  std::size_t size() const { return re.size(); }
  bool is_text(std::size_t k) const { return !texts.empty() && !texts[k].empty(); }
  bool is_missing(std::size_t k) const { return std::isnan(re[k]) && !is_text(k); }
  /// As a cell of a table: empty if it is missing, and without a digit lost.
  std::string cell(std::size_t k) const;
};

struct Array {
  /// With / after each group or struct. See path_part().
  std::string path;
  std::vector<std::size_t> shape;
  /// Called only if the array is of use and small enough. It throws InvalidInput if the array cannot be read.
  std::function<ArrayValues()> load;
  std::string unit = {};
  /// Whether `load` gives the values with the first index running fastest, as MATLAB does.
  bool by_column = false;
  /// None, or one for each side; empty where a side has no name. The array with that path, if any, labels the side.
  std::vector<std::string> dimensions = {};
  /// For rows of dictionaries: the path of the array that has the key of each element.
  std::string keys = {};
  /// An attribute, or another view of data that have an array of their own. It is never reported as ignored.
  bool is_note = false;
  /// Why it cannot be read, and the way out: "is a link, ...". Its shape is then unknown.
  std::string fault = {};
};

/// The attributes of one element that can say something about a measurement.
inline constexpr std::array kStatedAttributes = {"spin", "particles",  "shots",      "units",
                                                 "unit", "angle_unit", "angle_units"};

Array unreadable(std::string path, std::string fault);
/// Adds an attribute to a list, unless it has no values.
void add_note(std::string path, ArrayValues values, std::vector<Array>& notes);
/// Appends those whose path no array has.
void append_notes(std::span<const Array> notes, std::vector<Array>& arrays);
/// Says of a field that its first `rank` sides are those of the records at this path.
void name_record_sides(const std::string& records, std::size_t rank, Array& field);
/// A name with its own slashes, as in "m=-1/2", made into U+2044, which plain_text() turns back.
std::string path_part(std::string_view name);

/// The product of the sides, or a huge number if that overflows.
std::size_t size_of(std::span<const std::size_t> shape);
/// Row by row, and checked against the shape and the limit.
ArrayValues values_of(const Array& array, const InputFile& file);

/// Throws InvalidInput with the file and the array before `cause`.
[[noreturn]] void refuse_array(const std::string& path, std::string_view cause, const InputFile& file);

/// From the codes of characters, a text for each row. MATLAB's rows are its first side.
Array text_array(Array characters, const InputFile& file);

/// The path as a person would type it.
std::string name_of(const Array& array);
std::string leaf_of(const Array& array);
/// Empty, or ending in /.
std::string group_of(const Array& array);
/// The sides that are not 1.
std::vector<std::size_t> squeezed(const Array& array);
/// Such as "'counts' (9 by 3)".
std::string listed(const Array& array);

}  // namespace spintomo::client
