#include "text/encoding.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cerrno>
#include <cstdint>
#include <map>

namespace spintomo::client {

using namespace std::string_view_literals;

Decoder::Decoder(const char* encoding)
    : converter_(iconv_open("UTF-8", encoding)),
      unit_(std::string_view(encoding).starts_with("UTF-16")   ? 2
            : std::string_view(encoding).starts_with("UTF-32") ? 4
                                                               : 1) {}

Decoder::~Decoder() {
  if (usable()) iconv_close(converter_);
}

bool Decoder::usable() const { return reinterpret_cast<std::intptr_t>(converter_) != -1; }

void Decoder::decode(std::string_view bytes, std::string& out) {
  constexpr std::string_view kReplacement = "\uFFFD";
  pending_ += bytes;
  char* from = pending_.data();
  std::size_t left = pending_.size();
  std::size_t room = 3 * left + 4;
  out.resize(out.size() + room);
  char* to = out.data() + out.size() - room;
  while (left > 0 && iconv(converter_, &from, &left, &to, &room) == static_cast<std::size_t>(-1) && errno == EILSEQ &&
         room >= kReplacement.size()) {
    const std::size_t skipped = std::min(unit_, left);
    from += skipped;
    left -= skipped;
    to = std::ranges::copy(kReplacement, to).out;
    room -= kReplacement.size();
  }
  out.resize(out.size() - room);
  pending_.erase(0, pending_.size() - left);
}

Signature signature_of(std::string_view start) {
  static constexpr auto kKnown = std::to_array<std::pair<std::string_view, Signature>>({
      {"\xEF\xBB\xBF"sv, {nullptr, 3}},
      {"\xFF\xFE\0\0"sv, {"UTF-32LE", 4}},
      {"\0\0\xFE\xFF"sv, {"UTF-32BE", 4}},
      {"\xFF\xFE"sv, {"UTF-16LE", 2}},
      {"\xFE\xFF"sv, {"UTF-16BE", 2}},
  });
  for (const auto& [magic, signature] : kKnown) {
    if (start.starts_with(magic)) return signature;
  }
  // UTF-16 without a mark: every other byte of mostly ASCII text is zero.
  start = start.substr(0, 512);
  std::array<std::size_t, 2> zeros{};
  for (std::size_t k = 0; k < start.size(); ++k) zeros[k % 2] += start[k] == '\0' ? 1 : 0;
  if (zeros[1] > start.size() / 4 && zeros[0] < zeros[1] / 4) return {"UTF-16LE"};
  if (zeros[0] > start.size() / 4 && zeros[1] < zeros[0] / 4) return {"UTF-16BE"};
  return {};
}

void append_character(double code, std::string& out) {
  const bool valid = code >= 0 && code <= 0x10FFFF && (code < 0xD800 || code > 0xDFFF);
  const auto point = valid ? static_cast<std::uint32_t>(code) : std::uint32_t{'?'};
  if (point == 0) return;
  constexpr std::array kLeads = {0x00U, 0xC0U, 0xE0U, 0xF0U};
  const unsigned followers = point < 0x80 ? 0 : point < 0x800 ? 1 : point < 0x10000 ? 2 : 3;
  out += static_cast<char>(kLeads[followers] | point >> (6 * followers));
  for (unsigned k = followers; k > 0; --k) out += static_cast<char>(0x80U | (point >> (6 * (k - 1)) & 0x3FU));
}

bool is_utf8(std::string_view bytes) {
  for (std::size_t at = 0; at < bytes.size();) {
    const auto lead = static_cast<unsigned char>(bytes[at++]);
    if (lead < 0x80) continue;
    if (lead < 0xC2 || lead > 0xF4) return false;
    const int length = std::countl_one(lead);
    std::uint32_t code = lead & (0x7FU >> static_cast<unsigned>(length));
    for (int k = 1; k < length; ++k, ++at) {
      if (at == bytes.size() || (static_cast<unsigned char>(bytes[at]) & 0xC0U) != 0x80U) return false;
      code = code << 6U | (static_cast<unsigned char>(bytes[at]) & 0x3FU);
    }
    const std::uint32_t least = length == 4 ? 0x10000 : length == 3 ? 0x800 : 0x80;
    if (code < least || code > 0x10FFFF || (code >= 0xD800 && code <= 0xDFFF)) return false;
  }
  return true;
}

std::string to_utf8(std::string_view bytes, const char* code_page) {
  if (is_utf8(bytes)) return std::string(bytes);
  std::string out;
  // The system unloads a code page with its last converter, and loading it again takes far longer than a line does.
  thread_local std::map<std::string, Decoder> loaded;
  loaded.try_emplace(code_page, code_page);
  if (Decoder decoder(code_page); decoder.usable()) {
    decoder.decode(bytes, out);
  } else {
    for (const char byte : bytes) out += static_cast<unsigned char>(byte) < 0x80 ? byte : '?';
  }
  return out;
}

}  // namespace spintomo::client
