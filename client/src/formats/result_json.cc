#include <nlohmann/json.hpp>

#include "spintomo/client/output_files.h"

namespace spintomo::client {
namespace {

using Json = nlohmann::ordered_json;
using Doubles = google::protobuf::RepeatedField<double>;

Json list_of(const Doubles& values) { return std::vector<double>(values.begin(), values.end()); }

Json rows_of(const Doubles& values, int columns) {
  Json rows = Json::array();
  for (int first = 0; columns > 0 && first + columns <= values.size(); first += columns) {
    rows.push_back(std::vector<double>(values.begin() + first, values.begin() + first + columns));
  }
  return rows;
}

Json matrix_json(const v1::ComplexMatrix& matrix) {
  return {{"re", rows_of(matrix.re(), matrix.dimension())}, {"im", rows_of(matrix.im(), matrix.dimension())}};
}

std::string dumped(const Json& json) { return json.dump(-1, ' ', false, Json::error_handler_t::replace); }

}  // namespace

std::string to_json(const v1::ComplexMatrix& matrix) { return dumped(matrix_json(matrix)); }

std::string to_json(const v1::Reconstruction& result) {
  Json json = {{"two_j", result.two_j()},
               {"method", result.method()},
               {"value_kind", result.value_kind()},
               {"axis_count", result.axis_count()}};
  if (result.shot_count() > 0) json["shot_count"] = result.shot_count();
  json["determined_parameters"] = result.determined_parameters();
  json["warnings"] = Json::array();
  for (const v1::Warning& warning : result.warnings())
    json["warnings"].push_back({{"code", warning.code()}, {"message", warning.message()}});
  json["compute_seconds"] = result.compute_seconds();
  if (!result.eigenvalues().empty()) json["eigenvalues"] = list_of(result.eigenvalues());
  json["rho"] = matrix_json(result.rho());
  return dumped(json);
}

}  // namespace spintomo::client
