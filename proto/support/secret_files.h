#pragma once

#include <algorithm>
#include <fstream>
#include <string>

#include "spintomo/error.h"
#include "support/text.h"

// The files that secure a connection, for both of its ends. No error shows their content.
namespace spintomo::detail {

inline std::string read_secret(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  std::string content(1U << 20U, '\0');
  file.read(content.data(), std::ssize(content));
  if (!file.is_open() || file.bad()) throw InvalidInput(text("cannot read ", path, "; check its name and permissions"));
  content.resize(file.gcount());
  return content;
}

/// Empty if `path` is.
inline std::string read_pem(const std::string& path) {
  if (path.empty()) return "";
  std::string content = read_secret(path);
  if (content.find("-----BEGIN ") == std::string::npos) throw InvalidInput(text(path, ": it is not a PEM file"));
  return content;
}

inline bool is_token(std::string_view words) {
  return !words.empty() && words.size() <= 4096 &&
         std::ranges::all_of(words, [](char letter) { return letter > ' ' && letter <= '~'; });
}

/// Empty if `path` is.
inline std::string read_token(const std::string& path) {
  if (path.empty()) return "";
  std::string token = read_secret(path);
  if (token.starts_with("\xEF\xBB\xBF")) token.erase(0, 3);
  token.erase(token.find_last_not_of(" \t\r\n") + 1);
  token.erase(0, token.find_first_not_of(" \t\r\n"));
  if (!is_token(token)) {
    throw InvalidInput(text(path, ": a token file must hold one line of visible ASCII characters"));
  }
  return token;
}

}  // namespace spintomo::detail
