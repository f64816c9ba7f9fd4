#pragma once

#include <functional>
#include <ostream>
#include <string>
#include <vector>

#include "activity.h"

namespace spintomo::cli {

using Warnings = google::protobuf::RepeatedPtrField<v1::Warning>;

/// Where all that a command gives goes: to a terminal and the disk, or into the answer to a request.
class Console {
 public:
  virtual ~Console() = default;

  /// Throws InvalidInput if `path` cannot be written, or is one of `inputs`.
  virtual void check_output(const std::string& path, const std::vector<std::string>& inputs) const = 0;
  /// A path of "-" is standard output.
  virtual void write_file(const std::string& path, const std::function<void(std::ostream&)>& content) = 0;
  /// Whole lines, which are no part of the result.
  virtual void remark(const std::string& words) = 0;
  virtual void warn(const Warnings& warnings) = 0;
  /// Whether a line of progress is to be drawn on standard error.
  virtual bool draws_progress() const = 0;

  Activity activity;
};

/// That of this process.
Console& terminal();

/// Those that are harmless stand among the notes of the result, and are left out.
std::string warnings_in_words(const Warnings& warnings);

}  // namespace spintomo::cli
