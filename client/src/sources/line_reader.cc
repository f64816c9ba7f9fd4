#include "sources/line_reader.h"

#include <algorithm>

#include "spintomo/error.h"
#include "support/text.h"

namespace spintomo::client {
namespace {
constexpr std::size_t kBlock = 1U << 17U;
constexpr std::size_t kLongestLine = 1U << 22U;
}  // namespace

LineReader::LineReader(InputFile& file, std::optional<Grid> sheet) : file_(file), sheet_(std::move(sheet)) {
  if (sheet_) buffer_ = std::move(sheet_->text);
  rewind();
}

void LineReader::rewind() {
  at_ = 0;
  line_number_ = 0;
  if (sheet_) return;
  file_.rewind();
  decoder_.reset();
  buffer_.clear();
  after_return_ = unended_ = false;
  std::string start;
  while (start.size() < 512 && file_.read(start, kBlock)) {
  }
  const Signature signature = signature_of(start);
  start.erase(0, signature.mark_length);
  if (signature.wide_encoding == nullptr) {
    buffer_ = std::move(start);
  } else {
    if (!decoder_.emplace(signature.wide_encoding).usable())
      file_.fail("this system cannot decode it; save it as UTF-8");
    decoder_->decode(start, buffer_);
  }
  has_returns_ = buffer_.find('\r') != std::string::npos;
}

bool LineReader::fill() {
  if (sheet_) return false;
  buffer_.erase(0, at_);
  at_ = 0;
  if (buffer_.size() > kLongestLine)
    fail_at(line_number_ + 1, "the line is over 4 MB long; this is not a table of text");
  bool more = false;
  if (decoder_) {
    std::string bytes;
    more = file_.read(bytes, kBlock);
    decoder_->decode(bytes, buffer_);
    if (!more && decoder_->unfinished() && !buffer_.empty())
      fail_at(line_number_ + 1, "the file ends within a character; it was cut short");
  } else {
    more = file_.read(buffer_, kBlock);
  }
  has_returns_ = buffer_.find('\r') != std::string::npos;
  return more;
}

bool LineReader::next(std::string_view& line) {
  for (bool more = true;; more = fill()) {
    if (after_return_ && at_ < buffer_.size()) {
      // Python's csv module on Windows writes \r\r\n.
      if (buffer_.compare(at_, 2, "\r\n") == 0) ++at_;
      if (buffer_[at_] == '\n') ++at_;
      after_return_ = false;
    }
    const std::string_view rest = std::string_view(buffer_).substr(at_);
    const std::size_t end =
        has_returns_ ? std::ranges::find_if(rest, [](char c) { return c == '\n' || c == '\r'; }) - rest.begin()
                     : std::min(rest.find('\n'), rest.size());
    if (end == rest.size() && more) continue;
    line = rest.substr(0, end);
    at_ += std::min(end + 1, rest.size());
    if (end < rest.size()) {
      after_return_ = rest[end] == '\r';
    } else {
      // DOS ends a file with Ctrl-Z, and preallocating loggers with zeros.
      while (!line.empty() && (line.back() == '\x1A' || line.back() == '\0')) line.remove_suffix(1);
      if (line.empty()) return false;
      unended_ = true;
    }
    if (line.starts_with("\xEF\xBB\xBF")) line.remove_prefix(3);  // Where files were joined.
    ++line_number_;
    return true;
  }
}

void LineReader::fail_at(std::int64_t line, std::string_view cause) const {
  file_.fail_at(is_text() ? "line" : "row", line, cause);
}

}  // namespace spintomo::client
