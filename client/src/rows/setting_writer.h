#pragma once

#include "layout/table_reader.h"

namespace spintomo::client {

/// Puts the settings of a table into a message as the table gives them: as angles, as pulses or as names.
class SettingWriter {
 public:
  /// `two_j` is 0 if it is not known.
  SettingWriter(const TableReader& table, std::int64_t two_j, const ReadOptions& options)
      : table_(table), role_(table.setting_role()), two_j_(two_j), options_(options) {}

  /// `Message` is v1::Axes or v1::Batch, and `axis` is from TableReader::direction. Throws InvalidInput with that line
  /// for pulses or a name that are unknown.
  template <typename Message>
  void add(Direction axis, std::int64_t line, Message& out) {
    if (role_ == Role::kUnknown) {
      out.add_theta(axis.theta);
      out.add_phi(axis.phi);
      return;
    }
    check(axis, line);
    *(role_ == Role::kPulses ? out.add_pulses() : out.add_settings()) = table_.name_of_setting(axis);
  }

  std::vector<std::string> doubts() const;

 private:
  void check(Direction axis, std::int64_t line);

  const TableReader& table_;
  Role role_;
  std::int64_t two_j_;
  const ReadOptions& options_;
  std::vector<bool> is_checked_;
  bool names_levels_ = false;
};

}  // namespace spintomo::client
