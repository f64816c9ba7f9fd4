#pragma once

// From the words of the command line to the parts of a request.

#include "arguments.h"
#include "spintomo/client/input_files.h"

namespace spintomo::cli {

/// The guesses that were made in reading a command's files.
class Doubts {
 public:
  void add(const std::string& doubt);
  /// As DOUBTFUL_INPUT, before the others.
  void put_into(v1::Reconstruction& result) const;
  void put_into(v1::Series& series) const;
  void print() const;

 private:
  google::protobuf::RepeatedPtrField<v1::Warning> warnings_;
};

/// Gathers a whole file into one batch.
class BatchJoiner final : public client::BatchSink {
 public:
  void begin(Spin spin) override { begin_system({spin.two_j()}); }
  void begin_system(const client::MeasuredSystem& system) override;
  void add(v1::Batch batch) override;

  v1::Batch whole;
  /// Those without axes, which list the points of a series.
  std::vector<v1::Batch> points;

 private:
  std::int64_t two_j_ = 0;
};

double number_in(std::string_view words, std::string_view flag);
/// From `least` to `most` numbers with commas between; none if `words` is empty.
std::vector<double> numbers_in(const std::string& words, std::string_view flag, std::size_t least, std::size_t most);
/// 0 if it is not given.
double number_or_zero(const std::string& words, std::string_view flag);
double positive_or_zero(const std::string& words, std::string_view flag);

/// From --spin or --particles; 0 if neither is given.
int two_j_of(const Arguments& arguments);
/// What was typed for an option that names columns, in UTF-8.
std::vector<std::string> names_in(const Arguments& arguments, std::string_view option);
/// `doubts` must outlive the result.
client::ReadOptions read_options(const Arguments& arguments, Doubts& doubts);
/// Makes them read a file as more of a run whose values are of that kind.
void read_as_more_of(const std::string& value_kind, client::ReadOptions& options);
/// A name, or the content of the file that `words` names.
v1::State state_of(const std::string& words, const Arguments& arguments, Doubts& doubts);
v1::Axes axes_of(const Arguments& arguments, Doubts& doubts);
/// Empty if --readout is not given.
std::vector<double> readout_of(const Arguments& arguments, Doubts& doubts);

}  // namespace spintomo::cli
