#pragma once

// From the words of the command line to the parts of a request.

#include "arguments.h"
#include "spintomo/client/input_files.h"

namespace spintomo::cli {

/// The guesses that were made in reading a command's files.
class Doubts {
 public:
  void add(const std::string& doubt);
  /// About the order of a matrix's rows, which matters only if the outcomes are levels.
  void add_for_levels(const std::string& doubt) { for_levels_.push_back(doubt); }
  /// As DOUBTFUL_INPUT, before the others.
  void put_into(v1::Reconstruction& result) const;
  void put_into(v1::Series& series) const;
  void print(Console& console, bool outcomes_are_levels = true) const;
  Warnings warnings_for(bool outcomes_are_levels) const;

 private:
  std::vector<std::string> doubts_;
  std::vector<std::string> for_levels_;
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
/// Makes them expect the names and the kind of values of that apparatus. `Message` is v1::Definitions,
/// v1::ReconstructOptions or v1::SimulateRequest.
template <typename Message>
void read_as_defined_by(const Message& apparatus, client::ReadOptions& options) {
  const bool has_response = apparatus.response().ByteSizeLong() > 0;
  const auto& outcomes = has_response ? apparatus.response().outcomes() : apparatus.readout_outcomes();
  options.outcomes.assign(outcomes.begin(), outcomes.end());
  for (const v1::NamedUnitary& unitary : apparatus.settings()) options.settings.push_back(unitary.name());
  for (const v1::NamedState& state : apparatus.preparations()) options.preparations.push_back(state.name());
  options.process = options.process || !options.preparations.empty();
  if (has_response && options.kind == v1::VALUE_KIND_UNSPECIFIED) options.kind = v1::VALUE_KIND_SIGNALS;
  // Each row of the detector has a value for each level.
  const int values = has_response       ? apparatus.response().values_size()
                     : outcomes.empty() ? 0
                                        : apparatus.readout_size();
  if (values > 0) options.likely_two_j = values / std::max(outcomes.size(), 1) - 1;
}
/// A name, or the content of the file that `words` names.
v1::State state_of(const std::string& words, const Arguments& arguments, Doubts& doubts);
/// The same for a state or a gate, whose name is its pulses.
v1::State target_of(const std::string& words, const Arguments& arguments, Doubts& doubts);
/// Empty if the axes are left out, and `reading` knows unitaries to take their place.
v1::Axes axes_of(const Arguments& arguments, const client::ReadOptions& reading);
/// From --readout, --response and --settings, and the states of --preparations, as far as they are given.
v1::Definitions definitions_of(const Arguments& arguments, Doubts& doubts);

}  // namespace spintomo::cli
