#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace spintomo::detail {

/// One entry of the option `where`, such as "herald=1" or "wait_us<20".
///
/// A number is compared as one, with true as 1 and false as 0, and anything else as text. An empty label or "nan" is
/// neither below nor above a number.
class Condition {
 public:
  /// Throws InvalidInput.
  explicit Condition(std::string_view words);

  const std::string& column() const { return column_; }
  /// As it was given.
  const std::string& words() const { return words_; }
  /// Throws InvalidInput if the label is text that cannot be ordered against a number.
  bool holds(std::string_view label) const;

 private:
  // Which of the three outcomes of a comparison meet it.
  bool if_below_ = false;
  bool if_equal_ = false;
  bool if_above_ = false;
  std::string words_;
  std::string column_;
  std::string value_;
  std::optional<double> number_;
};

}  // namespace spintomo::detail
