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
};

/// Receives a measurement file's axes, in order, while the file is read.
class BatchSink {
 public:
  virtual ~BatchSink() = default;
  /// Called before the first batch. If a late row changes what the file means (a larger |m|, say), it is called
  /// again: forget all batches so far.
  virtual void begin(Spin spin) = 0;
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
};

FileSummary read_measurements(const std::string& path, const ReadOptions& options, BatchSink& sink);

/// A whole measurement file as the batches of one request.
v1::ReconstructRequest read_measurements(const std::string& path, const ReadOptions& options = {});

/// Adds the axes of `part` to `whole`. Both must be valid, and of one kind.
void extend_batch(v1::Batch& whole, v1::Batch part, Spin spin);

/// The directions, and weights if there are any, of a file with one row an axis or of a measurement file.
v1::Axes read_axes(const std::string& path, const ReadOptions& options = {});

/// The axes of a measurement file or an axes file. If the file holds counts, the weights are the axes' shots.
v1::Axes read_measured_axes(const std::string& path, const ReadOptions& options = {});

/// A bare square matrix, row by row, from a text file or .npy.
std::vector<double> read_readout(const std::string& path, const ReadOptions& options = {});

/// A density matrix or ket from .json, .npy or .csv.
v1::State read_state(const std::string& path);

}  // namespace spintomo::client
