#pragma once

#include <functional>
#include <ostream>
#include <string>
#include <vector>

#include "spintomo/client/input_files.h"

namespace spintomo::client {

/// Writes to a temporary file beside `path`, syncs it and renames it, so that `path` is never half written.
/// A path of "-" is standard output.
void write_file(const std::string& path, const std::function<void(std::ostream&)>& write);

/// Throws InvalidInput if write_file could not write `path`. For use before long work.
void check_writable(const std::string& path);

/// Named columns of numbers, made a row at a time.
struct Table {
  /// Lines such as "spin: 7/2", which CSV carries as comments.
  std::vector<std::string> notes;
  std::vector<std::string> columns;
  std::int64_t rows = 0;
  std::function<void(std::int64_t row, std::vector<double>& cells)> fill;
  /// Columns of users' text.
  struct Labels {
    std::string name;
    std::function<std::string_view(std::int64_t row)> at;
    /// The index of the column of numbers that it stands before. Without one, it comes after them all.
    std::optional<std::size_t> before = std::nullopt;
  };
  std::vector<Labels> labels = {};
};

/// These lose no digits.
void write_csv(const Table& table, std::ostream& out);
/// An object with a list for each column.
void write_json(const Table& table, std::ostream& out);
/// A rows × columns array. Throws InvalidInput if a label is no number.
void write_npy(const Table& table, std::ostream& out);

/// The tables refer to their arguments, which must outlive them.
Table axes_table(const v1::Axes& axes);
Table map_table(const v1::ComputeMapResponse& map, v1::MapKind kind);
/// The long form, with its labels.
Table batch_table(const v1::Batch& batch, int two_j);
/// Makes such a table read back as one of that many particles.
void mark_as_particles(Table& table, int particles);
/// The columns m_row, m_column, re, im.
Table matrix_table(const v1::ComplexMatrix& matrix);
/// The columns m_in_row, m_out_row, m_in_column, m_out_column, re, im.
Table choi_table(const v1::ComplexMatrix& choi);

void write_npy(const v1::ComplexMatrix& matrix, std::ostream& out);
/// Transitions are one matrix if `times` is empty, and otherwise one for each time.
Table transition_table(const v1::ComputeTransitionsResponse& transitions, const std::vector<double>& times);
void write_npy(const v1::ComputeTransitionsResponse& transitions, const std::vector<double>& times, std::ostream& out);
std::string to_json(const v1::ComputeTransitionsResponse& transitions, const std::vector<double>& times);

/// One entry of a list of estimates.
v1::Quantity entry_of(const v1::Estimates& estimates, int index);

/// {"re": [[...]], "im": [[...]]}
std::string to_json(const v1::ComplexMatrix& matrix);
std::string to_json(const v1::Run& run);
/// The keys are listed in docs/cli.md. A figure that cannot be had is left out.
std::string to_json(const v1::Reconstruction& result);
/// With what was read, as "input".
std::string to_json(const v1::Reconstruction& result, const FileSummary& input);
std::string to_json(const v1::Run& run, const FileSummary& input);
std::string to_json(const FileSummary& input);
std::string to_json(const v1::PlanRunResponse& plan);

/// {"series": [...]}, where each point has its "labels", and the keys of a reconstruction or an "error". `input` may be
/// null.
void write_json(const v1::Series& series, const FileSummary* input, std::ostream& out);
/// A row for each point: its labels, and each quantity's estimate, standard error and interval.
void write_csv(const v1::Series& series, std::ostream& out);
/// An array of each point's ρ or Choi matrix, with NaN for a point that has none. Throws InvalidInput if no point has
/// one.
void write_npy(const v1::Series& series, std::ostream& out);

}  // namespace spintomo::client
