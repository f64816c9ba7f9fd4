#pragma once

#include <functional>
#include <ostream>
#include <string>
#include <vector>

#include "arguments.h"
#include "spintomo/client/client.h"
#include "spintomo/client/output_files.h"

namespace spintomo::cli {

/// Where a command's result goes, and in which format. Made before the work, so that a bad -o fails at once.
class Output {
 public:
  /// `formats` are the file endings that the command knows. The first is for standard output.
  Output(const Arguments& arguments, const std::vector<std::string>& formats);

  bool is(std::string_view format) const { return format_ == format; }
  bool to_file() const { return path_ != "-"; }
  void write(const std::function<void(std::ostream&)>& content) const { console_->write_file(path_, content); }
  /// As csv, json or npy.
  void write(const client::Table& table) const;
  void write(const v1::ComplexMatrix& matrix) const;
  /// The same for another file, whose ending must be one of the formats.
  Output copy_at(const std::string& path) const;

 private:
  Console* console_;
  std::string path_;
  std::string format_;
};

/// Puts flags for the options that its messages name.
void name_flags(v1::Reconstruction& result);

/// A reconstruction, and how it came about.
struct Outcome {
  v1::Reconstruction result;
  const v1::ReconstructOptions& options;
  /// What was read, in words and, for a file, in full.
  std::string source;
  const client::FileSummary* input = nullptr;

  /// With flags for the options that its messages name, and without a scan that only the report wants.
  v1::Reconstruction shown(const Arguments& arguments) const;
  std::string json(const Arguments& arguments) const;
};

/// Writes the files that -o and --report name, if any.
void save(const client::Client& client, const Outcome& outcome, const Arguments& arguments, const Output& output);

/// Prints it, and writes those files.
void deliver(const client::Client& client, const Outcome& outcome, const Arguments& arguments, const Output& output);

}  // namespace spintomo::cli
