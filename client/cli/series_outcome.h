#pragma once

#include "outputs.h"

namespace spintomo::cli {

/// A series, and how it came about.
class SeriesOutcome {
 public:
  /// The other arguments are as in Outcome.
  SeriesOutcome(v1::Series series, const v1::ReconstructOptions& options, std::string source,
                const client::FileSummary* input = nullptr);

  /// Writes the files that -o and --report name, if any.
  void save(const client::Client& client, const Arguments& arguments, const Output& output) const;
  /// The table, or with --json all of it.
  void print(const Arguments& arguments, std::ostream& out) const;
  /// Each code once.
  Warnings warnings() const;
  /// Saves, prints and warns. Throws InvalidInput if no point has a result.
  void deliver(const client::Client& client, const Arguments& arguments, const Output& output) const;

 private:
  void write(const Arguments& arguments, const Output& output) const;
  void print_table(const Arguments& arguments, std::ostream& out) const;

  v1::Series series_;
  const v1::ReconstructOptions& options_;
  std::string source_;
  const client::FileSummary* input_;
};

}  // namespace spintomo::cli
