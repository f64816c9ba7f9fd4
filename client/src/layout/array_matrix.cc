#include "layout/array_matrix.h"

#include <algorithm>
#include <set>

#include "layout/matrix_labels.h"
#include "layout/outcome_side.h"
#include "spintomo/error.h"
#include "support/text.h"
#include "text/cells.h"

namespace spintomo::client {
namespace {

using detail::in_quotes;
using detail::text;

bool is_named(const Array& array, std::string_view names) {
  return std::ranges::count(detail::split(names, ' '), detail::lower_case(leaf_of(array))) > 0;
}

bool has_role(const Array& array, Role role) { return parse_column(leaf_of(array)).role == role; }

const Array* sibling(const Source& source, const Array& array, Role role) {
  const auto is_it = [&](const Array& other) { return group_of(other) == group_of(array) && has_role(other, role); };
  const auto found = std::ranges::find_if(source.contents.arrays, is_it);
  return found == source.contents.arrays.end() ? nullptr : &*found;
}

// Our own results have a rho among many other arrays.
std::vector<Array> candidates_in(const Source& source, MatrixForm form) {
  std::vector<Array> arrays = arrays_in_part(source);
  if (source.contents.format != "JSON" || !source.file.part().empty() || form == MatrixForm::kReadout) return arrays;
  for (const std::string name : {"rho", "ket", "blocks"}) {
    std::vector<Array> within;
    std::ranges::copy_if(arrays, std::back_inserter(within), [&name](const Array& array) {
      return array.path == name || array.path.starts_with(name + '/');
    });
    if (within.empty()) continue;
    if (name == "blocks") source.file.fail("this result has no rho, as its largest spin has next to no weight");
    return within;
  }
  return arrays;
}

Array chosen_matrix(const Source& source, MatrixForm form) {
  const std::vector<Array> arrays = candidates_in(source, form);
  std::vector<Array> data;
  std::ranges::copy_if(arrays, std::back_inserter(data), [&source](const Array& array) {
    const auto is_labelled_by_it = [&array](const Array& other) {
      return other.path != array.path && std::ranges::count(other.dimensions, array.path) > 0;
    };
    const bool is_label = is_named(array, "m m_row m_column labels levels index") ||
                          std::ranges::any_of(source.contents.arrays, is_labelled_by_it);
    return size_of(array.shape) != 1 && !has_role(array, Role::kIm) && !is_label;
  });
  const auto is_square = [](const Array& array) {
    const std::vector<std::size_t> sides = squeezed(array);
    return sides.size() == 2 && sides[0] == sides[1];
  };
  const auto has_usual_name = [](const Array& array) {
    return is_named(array,
                    "rho ket psi state states targets kets readout confusion observable re real amplitude amplitudes");
  };
  // An attribute is the matrix only if nothing else can be.
  if (!std::ranges::all_of(data, &Array::is_note) && source.contents.format != "JSON")
    std::erase_if(data, std::mem_fn(&Array::is_note));
  if (arrays.size() == 1) return arrays[0];
  // What was meant may be the one that cannot be read.
  for (const Array& array : arrays) {
    if (!array.fault.empty() && has_usual_name(array)) return array;
  }
  if (data.size() == 1) return data[0];
  if (std::ranges::count_if(data, is_square) == 1) return *std::ranges::find_if(data, is_square);
  if (std::ranges::count_if(data, has_usual_name) == 1) return *std::ranges::find_if(data, has_usual_name);
  source.file.fail(text("it holds ", listed(arrays), "; choose the matrix by writing FILE::NAME"));
}

std::vector<double> numbers_of(const Array& array, const ArrayValues& values, const InputFile& file) {
  const std::size_t width = squeezed(array).size() == 2 ? squeezed(array)[1] : 1;
  for (std::size_t k = 0; k < values.size(); ++k) {
    if (std::isfinite(values.re[k])) continue;
    refuse_array(array.path,
                 text("has ", values.is_missing(k) ? "no value" : in_quotes(values.cell(k)), " in row ", k / width + 1,
                      ", column ", k % width + 1, "; give a finite number"),
                 file);
  }
  return values.re;
}

// "rho_re" goes with "rho_im", as "re" does with "im".
const Array* imaginary_part(const Source& source, const Array& real) {
  if (has_role(real, Role::kRe)) return sibling(source, real, Role::kIm);
  for (const auto& [of_real, of_imaginary] : {std::pair("_re", "_im"), {"_real", "_imag"}}) {
    if (!real.path.ends_with(of_real)) continue;
    const std::string path = real.path.substr(0, real.path.rfind('_')) + of_imaginary;
    const auto found = std::ranges::find(source.contents.arrays, path, &Array::path);
    if (found != source.contents.arrays.end()) return &*found;
  }
  return nullptr;
}

// Row by row.
std::vector<std::complex<double>> elements_of(const Source& source, const Array& matrix) {
  ArrayValues values = values_of(matrix, source.file);
  if (values.size() == 0) source.file.fail("its array is empty");
  values.im.resize(values.size());
  for (std::size_t k = 0; k < values.size(); ++k) {
    const auto number = values.is_text(k) ? cell_complex(values.texts[k], DecimalMark::kDetect) : std::nullopt;
    if (!number) continue;
    values.re[k] = number->real();
    values.im[k] = number->imag();
  }
  const std::vector<double> re = numbers_of(matrix, values, source.file);
  if (const Array* imaginary = imaginary_part(source, matrix)) {
    values.im = numbers_of(*imaginary, values_of(*imaginary, source.file), source.file);
    if (squeezed(*imaginary) != squeezed(matrix)) source.file.fail("the real and imaginary parts differ in shape");
    if (imaginary->dimensions != matrix.dimensions && squeezed(matrix).size() > 1 && !matrix.dimensions.empty() &&
        std::ranges::is_permutation(imaginary->dimensions, matrix.dimensions))
      source.file.fail("the real and imaginary parts have their dimensions in different orders");
  } else if (has_role(matrix, Role::kRe)) {
    for (const Array& other : source.contents.arrays) {
      const bool is_twin =
          other.path != matrix.path && group_of(other) == group_of(matrix) && other.shape == matrix.shape;
      if (is_twin && !other.is_note && !is_name_of_levels(leaf_of(other)))
        source.file.fail(text("beside ", in_quotes(name_of(matrix)), ", the imaginary parts must be named 'im'"));
    }
  }
  std::vector<std::complex<double>> elements;
  for (std::size_t k = 0; k < re.size(); ++k) elements.emplace_back(re[k], values.im[k]);
  return elements;
}

// The labels of one side; none if the file has none. `other_names` are the words for the other side.
std::vector<std::string> labels_along(const Source& source, const Array& matrix, const Side& side, int other_side) {
  std::vector<std::string> labels;
  for (const Array* list : lists_along(source, matrix, side)) {
    const std::string name = detail::lower_case(leaf_of(*list));
    const bool is_coordinate = list->path == side.dimension;
    if (!is_coordinate && (has_role(*list, Role::kIm) || side_of_matrix(name) == other_side)) continue;
    const bool is_stated = is_coordinate || is_name_of_levels(name) || side_of_matrix(name) != 0;
    ArrayValues values;
    try {
      values = values_of(*list, source.file);
    } catch (const Error&) {
      if (is_stated) throw;
      continue;
    }
    const bool names_m = LevelLabels(values, false).is_whole_spin();
    if (!names_m && !(is_stated && labels.empty())) continue;
    labels.clear();
    for (std::size_t k = 0; k < values.size(); ++k) labels.push_back(values.cell(k));
    if (names_m) break;
  }
  return labels;
}

// The second side of a ket has the size 1.
MatrixLabels labels_of(const Source& source, const Array& matrix, std::span<const Side> sides, MatrixForm form) {
  MatrixLabels labels(form == MatrixForm::kReadout);
  labels.see_sides(name_of(sides[0]), name_of(sides[1]));
  // The names of the dimensions, or else the convention, say which side a list such as "prepared" labels.
  const int first_side = labels.is_transposed() ? kColumnSide : kRowSide;
  for (const std::string& label : labels_along(source, matrix, sides[0], -first_side)) labels.see_row(label);
  if (sides[1].size > 1) {
    for (const std::string& label : labels_along(source, matrix, sides[1], first_side)) labels.see_column(label);
  }
  return labels;
}

std::vector<Array> arrays_with_sides(const Source& source, std::size_t count) {
  std::vector<Array> arrays = arrays_in_part(source);
  std::erase_if(arrays, [count](const Array& array) { return array.is_note || squeezed(array).size() != count; });
  return arrays;
}

// A list of so many texts; or else one that is named for what it labels. Empty if there is none.
std::vector<std::string> names_beside(const Source& source, std::size_t count, std::string_view usual_names) {
  std::vector<std::string> names;
  for (const Array& list : arrays_with_sides(source, 1)) {
    if (size_of(list.shape) != count || !list.fault.empty()) continue;
    const ArrayValues values = values_of(list, source.file);
    const bool is_usual = is_named(list, usual_names);
    if (!is_usual && (!values.is_text(0) || !names.empty() || LevelLabels(values, false).is_whole_spin())) continue;
    names.clear();
    for (std::size_t k = 0; k < count; ++k) names.push_back(values.cell(k));
    if (is_usual) break;
  }
  return names;
}

// "x90/re" and "x90_re" are both of the setting x90.
std::string name_of_setting(const Source& source, const Array& matrix) {
  std::string name = name_of(matrix);
  if (has_role(matrix, Role::kRe) && !group_of(matrix).empty()) {
    name.erase(name.rfind('/'));
  } else if (imaginary_part(source, matrix) != nullptr && name.find('_') != kNowhere) {
    name.erase(name.rfind('_'));
  }
  return name.substr(name.rfind('/') + 1);
}

bool is_square(const Array& matrix) { return squeezed(matrix)[0] == squeezed(matrix)[1]; }

std::vector<Array> without_imaginary_parts(const Source& source, std::vector<Array> arrays) {
  std::set<std::string> imaginary;
  for (const Array& array : arrays) {
    if (const Array* part = imaginary_part(source, array)) imaginary.insert(part->path);
  }
  std::erase_if(arrays, [&imaginary](const Array& array) { return imaginary.contains(array.path); });
  return arrays;
}

NamedArrays named_layers(const Source& source, const ReadOptions& options, std::string_view usual_names) {
  std::vector<NumberArray> stack = stack_of_arrays(source, options);
  const std::vector<std::string> names = names_beside(source, stack.size(), usual_names);
  NamedArrays named;
  for (std::size_t k = 0; k < stack.size(); ++k)
    named.emplace_back(names.empty() ? std::to_string(k) : names[k], std::move(stack[k]));
  return named;
}

NamedArrays each_by_name(const Source& source, const ReadOptions& options, const std::vector<Array>& arrays,
                         std::string_view what) {
  for (const Array& array : arrays_in_part(source)) {
    if (!array.fault.empty() && !array.is_note) values_of(array, source.file);
  }
  if (arrays.empty())
    source.file.fail(text("it holds ", listed(arrays_in_part(source)), "; give ", what, " under each name"));
  NamedArrays named;
  std::size_t elements = 0;
  for (const Array& array : arrays) {
    std::vector<Side> sides = sides_of(array);
    sides.resize(2, Side{1});
    elements += size_of(array.shape);
    if (elements > kMostElements) refuse_as_too_large(source.file);
    const NumberArray found{sides[0].size, sides[1].size, elements_of(source, array)};
    named.emplace_back(name_of_setting(source, array),
                       labels_of(source, array, sides, MatrixForm::kOperator)
                           .arranged(found, source.file.name(), named.empty() ? options : ReadOptions()));
  }
  return named;
}

}  // namespace

std::optional<NumberArray> named_rows_of_arrays(const Source& source, const ReadOptions& options) {
  const std::vector<Array> matrices = arrays_with_sides(source, 2);
  if (matrices.size() == 1) {
    const std::vector<Side> sides = sides_of(matrices[0]);
    NumberArray found{sides[0].size, sides[1].size, elements_of(source, matrices[0]),
                      names_beside(source, sides[0].size, "outcome outcomes name names labels")};
    if (found.row_names.empty()) return std::nullopt;
    MatrixLabels labels(/*of_readout=*/true);
    for (const std::string& label : labels_along(source, matrices[0], sides[1], kRowSide)) labels.see_column(label);
    return labels.with_levels_in_order(std::move(found), source.file.name(), options);
  }
  const std::vector<Array> rows = arrays_with_sides(source, 1);
  NumberArray found{rows.size(), rows.empty() ? 0 : size_of(rows[0].shape), {}};
  const auto is_row = [&](const Array& row) {
    return size_of(row.shape) == found.columns && !is_name_of_levels(leaf_of(row));
  };
  if (!matrices.empty() || rows.size() < 2 || !std::ranges::all_of(rows, is_row)) return std::nullopt;
  for (const Array& row : rows) {
    std::ranges::copy(elements_of(source, row), std::back_inserter(found.values));
    found.row_names.push_back(leaf_of(row));
  }
  return found;
}

NamedArrays named_matrices_of(const Source& source, const ReadOptions& options) {
  if (!arrays_with_sides(source, 3).empty()) return named_layers(source, options, "setting settings name names");
  const std::vector<Array> matrices = without_imaginary_parts(source, arrays_with_sides(source, 2));
  for (const Array& matrix : matrices) {
    if (!is_square(matrix))
      source.file.fail(text("the setting ", listed(matrix), " is not square, so it is not unitary"));
  }
  return each_by_name(source, options, matrices, "a square matrix");
}

NamedArrays named_states_of(const Source& source, const ReadOptions& options) {
  std::vector<Array> states = without_imaginary_parts(source, arrays_with_sides(source, 2));
  const bool is_table_of_kets = states.size() == 1 && !is_square(states[0]);
  if (is_table_of_kets || !arrays_with_sides(source, 3).empty())
    return named_layers(source, options, "prepared preparation preparations name names");
  for (const Array& matrix : states) {
    if (!is_square(matrix)) source.file.fail(text("the preparation ", listed(matrix), " is neither a ket nor square"));
  }
  for (const Array& ket : without_imaginary_parts(source, arrays_with_sides(source, 1))) {
    // A list beside them may label their levels.
    if (!is_named(ket, "m level levels")) states.push_back(ket);
  }
  return each_by_name(source, options, states, "a ket or a density matrix");
}

NumberArray matrix_of_arrays(const Source& source, MatrixForm form, const ReadOptions& options) {
  const Array matrix = chosen_matrix(source, form);
  std::vector<Side> sides = sides_of(matrix);
  if (sides.size() > 2)
    source.file.fail(text("its array has ", sides.size(), " dimensions; give a matrix or a vector"));
  const bool is_list = sides.size() < 2;
  sides.resize(2, Side{1});
  NumberArray found{sides[0].size, sides[1].size, elements_of(source, matrix)};
  const Array* rows = sibling(source, matrix, Role::kRow);
  const Array* columns = sibling(source, matrix, Role::kColumn);
  if (is_list && rows != nullptr && columns != nullptr) {
    return listed_matrix(numbers_of(*rows, values_of(*rows, source.file), source.file),
                         numbers_of(*columns, values_of(*columns, source.file), source.file), found.values,
                         source.file);
  }
  if (!is_list && found.rows != found.columns) return found;

  return labels_of(source, matrix, sides, form).arranged(found, source.file.name(), options);
}

std::vector<NumberArray> stack_of_arrays(const Source& source, const ReadOptions& options) {
  const Array stack = chosen_matrix(source, MatrixForm::kOperator);
  std::vector<Side> sides;
  for (std::size_t k = 0; k < stack.shape.size(); ++k)
    sides.push_back({stack.shape[k], k < stack.dimensions.size() ? stack.dimensions[k] : ""});
  // QuTiP's kets are columns.
  if (sides.size() == 3 && sides[2].size == 1) sides.pop_back();
  const bool has_three = sides.size() == 3;
  // MATLAB stacks along the last side.
  const bool runs_last = has_three && sides[0].size == sides[1].size &&
                         (sides[1].size != sides[2].size || source.contents.format == "MAT");
  if (sides.size() != 2 && !(has_three && (runs_last || sides[1].size == sides[2].size)))
    source.file.fail(text("it holds ", listed(stack), "; give a square matrix for each point, or a row with its ket"));
  const std::size_t count = sides[runs_last ? 2 : 0].size;
  sides.erase(runs_last ? sides.end() - 1 : sides.begin());
  sides.resize(2, Side{1});
  const MatrixLabels labels = labels_of(source, stack, sides, MatrixForm::kOperator);
  const std::vector<std::complex<double>> elements = elements_of(source, stack);
  const std::size_t each = sides[0].size * sides[1].size;
  if (each < 2) source.file.fail(text("it holds ", listed(stack), ", which is no stack of states"));
  std::vector<NumberArray> states;
  for (std::size_t layer = 0; layer < count; ++layer) {
    NumberArray found{sides[0].size, sides[1].size, {}};
    for (std::size_t k = 0; k < each; ++k)
      found.values.push_back(elements[runs_last ? k * count + layer : layer * each + k]);
    states.push_back(labels.arranged(found, source.file.name(), layer == 0 ? options : ReadOptions()));
  }
  return states;
}

}  // namespace spintomo::client
