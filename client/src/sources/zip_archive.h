#pragma once

#include <memory>

#include "sources/source.h"

struct zip;

namespace spintomo::client {

class ZipArchive {
 public:
  explicit ZipArchive(InputFile& file);

  std::vector<std::string> names() const;
  bool has(const std::string& name) const;
  /// The first `most` bytes of a member; by default all, with their checksum checked. All that is read together is
  /// within kMostUnpackedBytes.
  std::string read(const std::string& name, std::size_t most = std::string::npos);

 private:
  const InputFile& file_;
  std::unique_ptr<zip, void (*)(zip*)> archive_;
  std::size_t unpacked_ = 0;
};

std::vector<Sheet> xlsx_sheets(const std::shared_ptr<ZipArchive>& archive, const InputFile& file);

}  // namespace spintomo::client
