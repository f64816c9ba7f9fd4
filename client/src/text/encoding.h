#pragma once

#include <iconv.h>

#include <optional>
#include <string>
#include <string_view>

namespace spintomo::client {

/// Converts a stream of bytes to UTF-8.
class Decoder {
 public:
  explicit Decoder(const char* encoding);
  ~Decoder();
  Decoder(const Decoder&) = delete;
  Decoder& operator=(const Decoder&) = delete;

  /// False if the system does not know the encoding.
  bool usable() const;
  /// Appends to `out`. An unfinished character waits for the next call, and an invalid one becomes U+FFFD.
  void decode(std::string_view bytes, std::string& out);
  bool unfinished() const { return !pending_.empty(); }

 private:
  iconv_t converter_;
  std::size_t unit_;
  std::string pending_;
};

/// What the first bytes of a file say about it.
struct Signature {
  /// The name of a UTF-16 or UTF-32 encoding; null for UTF-8 and code pages.
  const char* wide_encoding = nullptr;
  std::size_t mark_length = 0;
};

Signature signature_of(std::string_view start);

/// Appends the character with this code in UTF-8: nothing for 0, and "?" for what is no character.
void append_character(double code, std::string& out);

bool is_utf8(std::string_view bytes);

/// `bytes` if they are UTF-8; otherwise read in the code page.
std::string to_utf8(std::string_view bytes, const char* code_page = "CP1252");

}  // namespace spintomo::client
