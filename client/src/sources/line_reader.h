#pragma once

#include <optional>

#include "sources/source.h"
#include "text/encoding.h"

namespace spintomo::client {

/// Plain text or a sheet, line by line. Text may have any line ends. UTF-16 and UTF-32 arrive as UTF-8; code pages
/// arrive as they are.
class LineReader {
 public:
  /// With `sheet`, its rows take the place of the file's bytes.
  explicit LineReader(InputFile& file, std::optional<Grid> sheet = std::nullopt);

  bool is_text() const { return !sheet_; }
  /// Those of the cells between the tabs of the last line; empty in plain text.
  std::string_view cell_types() const { return sheet_ ? sheet_->types[line_number_ - 1] : std::string_view(); }
  std::vector<std::string> doubts() const { return sheet_ ? sheet_->doubts : std::vector<std::string>(); }
  /// Whether the last line that was returned had no line end.
  bool unended() const { return unended_; }

  /// The view holds until the next call.
  bool next(std::string_view& line);
  void rewind();

  /// Of the last line returned, from 1.
  std::int64_t line_number() const { return line_number_; }
  const InputFile& file() const { return file_; }

  /// Throws InvalidInput with the file and the line before `cause`.
  [[noreturn]] void fail(std::string_view cause) const { fail_at(line_number_, cause); }
  [[noreturn]] void fail_at(std::int64_t line, std::string_view cause) const;

 private:
  bool fill();

  InputFile& file_;
  std::optional<Grid> sheet_;
  bool unended_ = false;
  std::optional<Decoder> decoder_;
  std::string buffer_;
  std::size_t at_ = 0;
  bool has_returns_ = false;
  bool after_return_ = false;
  std::int64_t line_number_ = 0;
};

}  // namespace spintomo::client
