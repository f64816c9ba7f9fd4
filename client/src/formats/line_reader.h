#pragma once

#include <optional>

#include "formats/encoding.h"
#include "formats/input_file.h"

namespace spintomo::client {

/// A text file line by line, with any line ends. UTF-16 and UTF-32 arrive as UTF-8; code pages arrive as they are.
class LineReader {
 public:
  explicit LineReader(const std::string& path);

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

  InputFile file_;
  std::optional<Decoder> decoder_;
  std::string buffer_;
  std::size_t at_ = 0;
  bool has_returns_ = false;
  bool after_return_ = false;
  std::int64_t line_number_ = 0;
};

}  // namespace spintomo::client
