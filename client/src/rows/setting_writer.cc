#include "rows/setting_writer.h"

#include "model/pulses.h"
#include "support/text.h"

namespace spintomo::client {

using detail::in_quotes;
using detail::text;

void SettingWriter::check(Direction axis, std::int64_t line) {
  const auto number = static_cast<std::size_t>(TableReader::number_of_setting(axis));
  if (number >= is_checked_.size()) is_checked_.resize(number + 1);
  if (is_checked_[number]) return;
  is_checked_[number] = true;
  const std::string& name = table_.name_of_setting(axis);
  const std::string column = table_.header().columns[table_.header().find(role_).value_or(0)].name;
  const bool is_like_an_axis = named_axis(name).has_value();
  const std::string hint = is_like_an_axis ? text(". If these are axes, give --columns axis=", column) : "";
  try {
    if (role_ == Role::kPulses) {
      detail::parse_pulses(Spin::from_two_j(two_j_ > 0 && two_j_ < Spin::kMaxTwoJ ? two_j_ : Spin::kMaxTwoJ), name);
      names_levels_ = names_levels_ || name.find('(') != std::string::npos;
      return;
    }
    detail::check_label_text(name, "the setting");
    if (options_.settings.empty() && is_like_an_axis && !options_.for_run)
      throw InvalidInput(text("the setting ", in_quotes(name), " has no matrix; give those with --settings"));
    if (!options_.settings.empty() && std::ranges::count(options_.settings, name) == 0) {
      throw InvalidInput(text("the setting ", in_quotes(name), " is not in the file of --settings, which has ",
                              detail::listed_in_words(options_.settings)));
    }
  } catch (const InvalidInput& error) {
    table_.fail_at(line, error.what() + hint);
  }
}

std::vector<std::string> SettingWriter::doubts() const {
  if (options_.levels != Levels::kAscending || !(names_levels_ || role_ == Role::kSetting)) return {};
  return {
      "--levels ascending applies to the outcomes alone. In pulses and matrices, level 0 was taken for m = +j. If one "
      "numbering holds for all, give --levels descending."};
}

}  // namespace spintomo::client
