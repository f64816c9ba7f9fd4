#pragma once

// Which of a file's arrays belong together, and what their names say.

#include "layout/header.h"
#include "sources/source.h"

namespace spintomo::client {

/// An array as a column of a table.
struct Member {
  Array array;
  Column column;
};

Header header_of(const std::vector<Member>& members);

/// Those of the part that FILE::PART names, or all. Throws InvalidInput if there are none.
std::vector<Array> arrays_in_part(const Source& source);

/// The arrays of the one group that names a direction, or those that --columns names with the others beside them.
std::vector<Member> members_of(const Source& source, const std::vector<ColumnChoice>& choices);

/// Whether `other` lies in the group of `array` or in one around that, or is its attribute.
bool is_beside(const Array& other, const Array& array);

/// The nearest array of one element beside `array` that has this name, in any letter case; null if there is none.
const Array* stated_beside(const Source& source, const Array& array, std::string_view name);

/// Such as "'theta' (9), 'counts' (9 by 3)".
std::string listed(std::span<const Array> arrays);

/// "It holds ...; name them, as in --columns ..."
std::string arrays_in_words(const Source& source);

}  // namespace spintomo::client
