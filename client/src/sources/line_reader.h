#pragma once

#include <optional>

#include "sources/npy.h"
#include "text/encoding.h"

namespace spintomo::client {

/// A file of any format, line by line. Text may have any line ends. UTF-16 and UTF-32 arrive as UTF-8; code pages
/// arrive as they are.
class LineReader {
 public:
  LineReader(const std::string& path, Wanted wanted, const ReadOptions& options);

  /// What the format said beside the rows.
  const Rows& source() const { return source_; }
  bool is_text() const { return source_.format == "text"; }
  /// The matrix, if the format holds arrays. Then there are no lines.
  std::optional<NumberArray> matrix();
  /// Whether the last line that was returned had no line end.
  bool unended() const { return unended_; }

  /// The view holds until the next call.
  bool next(std::string_view& line);
  void rewind();

  /// Of the last line returned, from 1.
  std::int64_t line_number() const { return line_number_; }
  const InputFile& file() const { return file_; }
  InputFile& file() { return file_; }

  /// Throws InvalidInput with the file and the line before `cause`.
  [[noreturn]] void fail(std::string_view cause) const { fail_at(line_number_, cause); }
  [[noreturn]] void fail_at(std::int64_t line, std::string_view cause) const;

 private:
  bool fill();

  InputFile file_;
  Rows source_;
  bool holds_matrix_ = false;
  bool unended_ = false;
  std::optional<Decoder> decoder_;
  std::string buffer_;
  std::size_t at_ = 0;
  bool has_returns_ = false;
  bool after_return_ = false;
  std::int64_t line_number_ = 0;
};

}  // namespace spintomo::client
