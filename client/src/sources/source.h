#pragma once

// Every format is a source of rows of text, which the same readers then take apart. A new format is one file in this
// folder, and one row of the table in source.cc.

#include <string>
#include <vector>

#include "sources/input_file.h"
#include "spintomo/client/input_files.h"

namespace spintomo::client {

/// No file may unpack to more than this.
inline constexpr std::size_t kMostUnpackedBytes = 256U << 20U;

enum class Wanted { kTable, kMatrix };

struct Request {
  InputFile& file;
  Wanted wanted;
  const ReadOptions& options;
};

struct Rows {
  /// Lines whose cells are separated by tabs. A matrix from arrays is the bytes of a .npy file instead.
  std::string text = {};
  std::string format = {};
  /// What could not become a column.
  std::vector<std::string> ignored = {};
  std::vector<std::string> doubts = {};
  /// The lines that are not rows of the file itself.
  std::int64_t added_lines = 0;
  /// Whether the header already follows ReadOptions::columns.
  bool columns_chosen = false;

  /// These keep a text from being taken for more than one cell. They throw LimitExceeded past kMostUnpackedBytes.
  void add_cell(std::string_view cell, const InputFile& file);
  void add_cell(double number, const InputFile& file);
  void end_row();
};

/// Puts the rows of a file that is not plain text in the place of its bytes, and returns the rest of them.
Rows unpack(const Request& request);

[[noreturn]] void refuse_as_too_large(const InputFile& file);

Rows json_rows(const Request& request);
Rows npy_rows(const Request& request);
Rows zip_rows(const Request& request);
Rows hdf5_rows(const Request& request);
Rows mat_rows(const Request& request);

}  // namespace spintomo::client
