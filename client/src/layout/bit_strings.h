#pragma once

#include "layout/table_reader.h"

namespace spintomo::client {

/// The shots of particles, however they are spelled: "0110", "0b0110", "0x6", "[0, 1, 1, 0]", "rggr", or a column for
/// each particle. A **sign** is what stands for one particle.
class BitStrings {
 public:
  /// `stated_size` is the number of particles, if the file or a flag gives it. Throws InvalidInput.
  BitStrings(const TableReader& table, const ReadOptions& options, std::optional<std::int64_t> stated_size);

  /// How many particles of the table's row are down, which is its level; nothing if one was lost.
  /// Throws InvalidInput.
  std::optional<int> downs();
  /// The number of particles, once a row was read.
  std::optional<std::int64_t> size() const { return size_; }
  /// About the rows so far.
  std::vector<std::string> doubts() const;

 private:
  void split_row();
  bool split_hexadecimal(std::string_view bits);
  void split_list(std::string_view list);
  void split_string(std::string_view bits);
  void check_length(std::size_t length, bool may_lack_zeros);
  bool is_named(std::string_view sign) const;
  bool is_down(std::string_view sign);
  [[noreturn]] void refuse(std::string_view cause) const;

  const TableReader& table_;
  std::vector<std::size_t> columns_;
  std::string up_;
  std::string down_;
  std::vector<std::string> lost_;
  bool up_is_given_;
  bool particles_are_given_;
  bool size_is_stated_;
  std::optional<std::int64_t> size_;
  std::vector<std::string_view> signs_;
  // The first row that had several registers, and the first of each spelling.
  std::string with_registers_;
  std::string hexadecimal_;
  bool any_binary_ = false;
};

}  // namespace spintomo::client
