#pragma once

#include <filesystem>
#include <fstream>
#include <random>

namespace spintomo {

/// A folder that is removed with this object.
class Scratch {
 public:
  Scratch()
      : folder_(std::filesystem::temp_directory_path() / ("spintomo-test-" + std::to_string(std::random_device()()))) {
    std::filesystem::create_directory(folder_);
  }
  ~Scratch() { std::filesystem::remove_all(folder_); }
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;

  std::string path(const std::string& name) const { return folder_ / name; }
  std::string file(const std::string& content, const std::string& name = "data.csv") const {
    std::ofstream(path(name), std::ios::binary) << content;
    return path(name);
  }

 private:
  std::filesystem::path folder_;
};

}  // namespace spintomo
