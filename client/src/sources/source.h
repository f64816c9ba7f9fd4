#pragma once

// The first stage of reading: from bytes to plain text, to sheets of cells, or to labelled arrays. A new format is one
// file in this folder, and one row of the table in source.cc.

#include "sources/arrays.h"

namespace spintomo::client {

/// The cells of a sheet.
struct Grid {
  /// A line for each row, with tabs between the cells.
  std::string text = {};
  /// For each row, a CellType for each cell.
  std::vector<std::string> types = {};
  std::vector<std::string> doubts = {};
};

struct Sheet {
  std::string name;
  bool hidden = false;
  /// It throws InvalidInput if the sheet cannot be read.
  std::function<Grid()> load;
};

/// Plain text has neither arrays nor sheets, and is read while it streams.
struct Contents {
  std::vector<Array> arrays = {};
  std::vector<Sheet> sheets = {};
  std::string format = {};
};

/// A matrix in text may begin like JSON.
enum class Wanted { kTable, kMatrix };

/// An open file of any format. Its contents refer to it.
struct Source {
  Source(const std::string& path, Wanted wanted);

  bool has_arrays() const { return !is_text() && contents.sheets.empty(); }
  bool is_text() const { return contents.format == "text"; }

  InputFile file;
  Contents contents;
};

// The formats.
Contents json_contents(InputFile& file);
Contents npy_contents(InputFile& file);
Contents zip_contents(InputFile& file);
Contents hdf5_contents(InputFile& file);
Contents netcdf_contents(InputFile& file);
Contents mat_contents(InputFile& file);

}  // namespace spintomo::client
