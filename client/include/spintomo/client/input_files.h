#pragma once

// Readers for the files that docs/files.md describes. A path of "-" is standard input. Each throws InvalidInput
// that names the file, the line and the cause.

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "spintomo/spin/spin.h"
#include "spintomo/v1/spintomo.pb.h"

namespace spintomo::client {

/// What a column of level numbers means.
enum class Levels {
  /// The column holds m itself.
  kNone,
  /// Level 0 is m = +j.
  kDescending,
  /// Level 0 is m = −j.
  kAscending,
};

enum class DecimalMark { kDetect, kPoint, kComma };

/// When shots are sent as outcomes, whose m may be any real number, rather than as counts of levels.
enum class RealOutcomes { kNever, kIfNeeded, kIfPossible };

/// What settles a file that is ambiguous by itself.
struct ReadOptions {
  std::optional<Spin> spin;
  bool degrees = false;
  Levels levels = Levels::kNone;
  DecimalMark decimal = DecimalMark::kDetect;
  /// What the values are, whatever the header says.
  v1::ValueKind kind = v1::VALUE_KIND_UNSPECIFIED;
  /// What a wide form holds if it does not say, and its numbers allow that.
  v1::ValueKind likely_kind = v1::VALUE_KIND_UNSPECIFIED;
  /// Told now and then how many bytes have been read, and the file's size (0 if unknown).
  std::function<void(std::int64_t done, std::int64_t total)> progress;
  /// The number of two-level particles. It takes the place of `spin`.
  std::optional<std::int64_t> particles = std::nullopt;
  RealOutcomes real_outcomes = RealOutcomes::kNever;
  /// As the flag --columns: NAME=COLUMN,...
  std::string columns = {};
  /// "rad", "deg", "pi" or "turns"; or two of them with a comma between, one for each angle.
  std::string angle_unit = {};
  /// Told of each guess that could change the result. read_measurements also lists them in its summary.
  std::function<void(const std::string& doubt)> on_doubt = nullptr;
  /// In bit strings, the character that means up. The other one that occurs means down. By default 0 is up and 1 down.
  std::string up = {};
  /// Shots whose bit string holds this character are dropped. Several have commas between.
  std::string lost = {};
  /// As the flags of these names. Rows that fail `where` are dropped here. The columns of `by`, `repeats` and `labels`
  /// become labels of the batches, and with `by` a batch without axes lists the points before their data come.
  std::vector<std::string> where = {};
  std::vector<std::string> by = {};
  std::string repeats = {};
  std::vector<std::string> ignore = {};
  std::vector<std::string> labels = {};
  /// The data are for a stored run, which changes the advice on a column that splits them.
  bool for_run = false;
  /// The names of the rows of the readout matrix or the response, if they are known. The column "outcome" must then
  /// hold those, and columns of those names hold the values of a wide form.
  std::vector<std::string> outcomes = {};
  /// The names of the unitaries, if they are known. The column "setting" then takes the place of any direction.
  std::vector<std::string> settings = {};
  /// What the size of a detector's matrix shows, for a file of names or signals that does not say.
  std::optional<std::int64_t> likely_two_j = std::nullopt;
  /// The rows are of a channel, and say what was prepared: in the columns prep_theta and prep_phi, or prepared.
  bool process = false;
  /// The names of the preparations, if they are known. The column "prepared" then takes the place of any angles.
  std::vector<std::string> preparations = {};
};

/// What a file measures.
struct MeasuredSystem {
  /// Or the number of particles; 0 if only the shots give it.
  std::int64_t two_j = 0;
  bool particles = false;
  /// Every shot has its own number of particles, which needs the method of moments.
  bool particles_vary = false;
  /// The values are means and variances, which need that method too.
  bool of_summaries = false;
};

/// Receives a measurement file's axes, in order, while the file is read.
class BatchSink {
 public:
  virtual ~BatchSink() = default;
  /// Called before the first batch. If a late row changes what the file means (a larger |m|, say), it is called
  /// again: forget all batches so far.
  virtual void begin(Spin spin) = 0;
  /// Override this one instead to take particles too.
  virtual void begin_system(const MeasuredSystem& system) { begin(Spin::from_two_j(system.two_j)); }
  virtual void add(v1::Batch batch) = 0;
};

/// What was read.
struct FileSummary {
  int two_j = 0;
  std::int64_t rows = 0;
  /// Such as "long form".
  std::string form;
  /// The names of the columns that were not used.
  std::vector<std::string> ignored_columns;
  MeasuredSystem system = {};
  /// Such as "text" or "HDF5".
  std::string format = {};
  /// The meaning and the name of each column that was used.
  std::vector<std::pair<std::string, std::string>> columns = {};
  /// Guesses that could change the result.
  std::vector<std::string> doubts = {};
  /// With ReadOptions::lost: the share of the shots that were dropped.
  std::optional<double> lost_share = std::nullopt;
  /// With ReadOptions::where: how many of the rows were dropped.
  std::optional<std::int64_t> rows_dropped = std::nullopt;
};

/// The file's name is one more column, "file".
FileSummary read_measurements(const std::string& path, const ReadOptions& options, BatchSink& sink);

/// One after another, as one measurement. They must be of one system and one kind.
FileSummary read_measurement_files(const std::vector<std::string>& paths, const ReadOptions& options, BatchSink& sink);

/// A whole measurement file as the batches of one request.
v1::ReconstructRequest read_measurements(const std::string& path, const ReadOptions& options = {});

/// Adds the axes of `part` to `whole`. Both must be valid, and of one kind. Throws InvalidInput unless both give their
/// axes in the same way. The definitions of `part` are not kept.
void extend_batch(v1::Batch& whole, v1::Batch part, Spin spin);

/// The same for any number of particles.
void extend_batch(v1::Batch& whole, v1::Batch part, std::int64_t two_j);

/// The directions or settings, and weights or planned shots if there are any, of a file with one row an axis or of a
/// measurement file.
v1::Axes read_axes(const std::string& path, const ReadOptions& options = {});

/// The axes of a measurement file or an axes file. If the file holds counts, the weights are the axes' shots.
v1::Axes read_measured_axes(const std::string& path, const ReadOptions& options = {});

/// A square matrix, row by row, with m = +j first.
std::vector<double> read_readout(const std::string& path, const ReadOptions& options = {});

/// A real matrix with a column for each level, m = +j first.
struct DetectorMatrix {
  /// Row by row.
  std::vector<double> values;
  /// The name of each row; empty if it is square and its rows are the levels.
  std::vector<std::string> outcomes;
};
/// A readout matrix, which may have any number of rows if they have names.
DetectorMatrix read_named_readout(const std::string& path, const ReadOptions& options = {});

/// A named row for each signal, or one bare row or column.
v1::Response read_response(const std::string& path, const ReadOptions& options = {});

/// A square matrix under each name, or a stack of them. Those are named by a list beside it, or else from 0.
std::vector<v1::NamedUnitary> read_settings(const std::string& path, const ReadOptions& options = {});

/// A ket or a density matrix under each name, or a stack of them, which is named like that of read_settings.
std::vector<v1::NamedState> read_preparations(const std::string& path, const ReadOptions& options = {});
/// The directions in the columns prep_theta and prep_phi, or else those of an axes file. Nothing for a file of states.
std::optional<v1::Axes> read_coherent_preparations(const std::string& path, const ReadOptions& options = {});

/// A density matrix or a ket.
v1::State read_state(const std::string& path);
/// Of the options, only `on_doubt` and the decimal mark count.
v1::State read_state(const std::string& path, const ReadOptions& options);

/// A stack of density matrices or of kets, or a text with the name of a state on each line.
std::vector<v1::State> read_states(const std::string& path, const ReadOptions& options = {});

}  // namespace spintomo::client
