#pragma once

#include <openssl/evp.h>

#include <initializer_list>
#include <memory>
#include <string>

#include "spintomo/error.h"

namespace spintomo::server {

/// The 32 bytes of SHA-256 over the parts, one after another.
inline std::string digest_of(std::initializer_list<std::string_view> parts) {
  const std::unique_ptr<EVP_MD_CTX, void (*)(EVP_MD_CTX*)> context(EVP_MD_CTX_new(), EVP_MD_CTX_free);
  bool sound = context && EVP_DigestInit_ex(context.get(), EVP_sha256(), nullptr) == 1;
  for (const std::string_view part : parts)
    sound = sound && EVP_DigestUpdate(context.get(), part.data(), part.size()) == 1;
  std::string digest(32, '\0');
  if (!sound || EVP_DigestFinal_ex(context.get(), reinterpret_cast<unsigned char*>(digest.data()), nullptr) != 1)
    throw Error("SHA-256 is not available");
  return digest;
}

}  // namespace spintomo::server
