#pragma once

// Lines into cells, and cells into numbers.

#include <array>
#include <complex>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "spintomo/client/input_files.h"

namespace spintomo::client {

inline constexpr auto kNowhere = std::string_view::npos;

/// A space stands for any run of spaces and tabs.
inline constexpr std::array kDelimiters = {';', '\t', ',', '|', ' '};

/// What a format that has types says of a cell.
enum CellType : char { kTextCell = 't', kNumberCell = 'n' };

/// It stands in a cell whose formula was saved without a value.
inline constexpr std::string_view kUncalculated = "=a formula that was never worked out";
inline constexpr std::string_view kUncalculatedAdvice =
    "is a formula that was never worked out; open the workbook in a spreadsheet, recalculate it and save it";

struct Cells {
  /// Trimmed, and without their quotes.
  std::vector<std::string_view> texts;
  /// A CellType for each; empty in plain text.
  std::string_view types;
  bool first_quoted = false;
  /// The line ended inside quotes.
  bool open_quote = false;
};

void split_cells(std::string_view line, char delimiter, Cells& cells);

/// Without the empty cells and the comment that may end a row.
std::size_t used_cells(const Cells& cells);

/// What follows the comment sign (#, %, // or !), if the line starts with one.
std::optional<std::string_view> comment_in(std::string_view line);

/// Whether the line holds nothing but delimiters, quotes and rules such as "-----".
bool is_blank(std::string_view line);

/// UTF-8 with look-alikes made plain: minus signs, spaces, full-width forms, π and ½.
std::string plain_text(std::string_view cell);

/// Whether a column's numbers can be large enough to have thousands separators.
enum class Magnitude { kSmall, kAny };

/// A finite number, in any usual spelling: "1,5", "1 234", "−2e-3", "1.0D+00", "7/2", "3pi/4", "12.5%".
/// Nothing if the cell is not one. Throws InvalidInput for "1,234" while the decimal mark is unknown.
std::optional<double> cell_number(std::string_view cell, DecimalMark mark, Magnitude magnitude);

/// The same, or "(0.5-0.1j)", "0.5 - 0.1i" or "i", as NumPy, MATLAB and people write them.
std::optional<std::complex<double>> cell_complex(std::string_view cell, DecimalMark mark);

/// The quick way for most cells: a minus sign, up to 15 digits and the decimal mark, if that is known. Otherwise NaN.
double short_number(std::string_view cell, DecimalMark mark);

/// The decimal mark that a cell proves, or kDetect.
DecimalMark decimal_mark_in(std::string_view cell, Magnitude magnitude);

}  // namespace spintomo::client
