#pragma once

#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace spintomo::cli {

/// The words that were typed for the options of the core's tables, by their names there.
class TypedOptions {
 public:
  void set(std::string_view name, std::vector<std::string> words) { typed_[std::string(name)] = std::move(words); }

  std::vector<std::string> list(std::string_view name) const {
    const auto found = typed_.find(name);
    return found == typed_.end() ? std::vector<std::string>() : found->second;
  }
  /// Empty if the option was not given.
  std::string word(std::string_view name) const {
    const std::vector<std::string> words = list(name);
    return words.empty() ? "" : words.front();
  }
  bool has(std::string_view name) const { return !word(name).empty(); }

 private:
  std::map<std::string, std::vector<std::string>, std::less<>> typed_;
};

}  // namespace spintomo::cli
