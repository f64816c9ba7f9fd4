#include "layout/named_columns.h"

#include "conditions.h"
#include "text/cells.h"

namespace spintomo::client {

std::vector<std::string> named_columns(const ReadOptions& options) {
  std::vector<std::string> names;
  for (const std::vector<std::string>* list : {&options.by, &options.ignore, &options.labels})
    names.insert(names.end(), list->begin(), list->end());
  if (!options.repeats.empty()) names.push_back(options.repeats);
  for (const std::string& condition : options.where) names.push_back(detail::Condition(condition).column());
  for (std::string& name : names) name = plain_text(name);
  return names;
}

}  // namespace spintomo::client
