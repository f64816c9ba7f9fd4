#include "openapi.h"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "embedded_files.h"
#include "form.h"

namespace spintomo::web {
namespace {

using Json = nlohmann::ordered_json;

Json reference(const std::string& component) { return {{"$ref", "#/components/" + component}}; }

Json repeated_if(bool is_repeatable, Json schema) {
  return is_repeatable ? Json{{"type", "array"}, {"items", std::move(schema)}} : schema;
}

// A number is text too, as it may be 7/2 or pi/2. The page takes its controls from here.
Json with_help(const cli::Flag& flag, Json entry) {
  entry.update({{"description", flag.help}, {"x-group", flag.group}});
  if (!flag.is_switch && flag.choices.empty()) entry["x-placeholder"] = flag.placeholder;
  return entry;
}

Json parameter_of(const cli::Flag& flag) {
  Json schema = {{"type", flag.is_switch ? "boolean" : "string"}};
  if (!flag.choices.empty()) schema["enum"] = flag.choices;
  return with_help(flag, {{"name", flag.name},
                          {"in", "query"},
                          {"required", flag.is_required},
                          {"schema", repeated_if(flag.is_repeatable, schema)}});
}

Json parameters_of(const Route& route) {
  Json parameters = Json::array({reference("parameters/RequestId")});
  if (route.path.find("{name}") != std::string::npos) parameters.push_back(reference("parameters/Name"));
  for (const cli::Flag& flag : route.about.flags) {
    if (!flag.group.empty() && !flag.takes_only_file()) parameters.push_back(parameter_of(flag));
  }
  if (route.body == Route::Body::kMeasurements) parameters.push_back(reference("parameters/Part"));
  if (route.formats.empty()) return parameters;
  Json formats = route.formats;
  formats.insert(formats.begin(), "json");
  parameters.push_back({{"name", "format"},
                        {"in", "query"},
                        {"description", "what the answer is, as the ending of -o or --report would choose"},
                        {"schema", {{"type", "string"}, {"enum", formats}, {"default", "json"}}}});
  return parameters;
}

// Null if the route takes no file.
Json body_of(const Route& route) {
  const Json file = {{"type", "string"}, {"format", "binary"}};
  const bool has_measurements = route.body == Route::Body::kMeasurements;
  Json form = {{"type", "object"}};
  for (const cli::Flag& flag : route.about.flags) {
    if (flag.may_take_file()) form["properties"][flag.name] = with_help(flag, repeated_if(flag.is_repeatable, file));
  }
  if (route.method != "POST" || (!has_measurements && !form.contains("properties"))) return nullptr;
  Json content;
  if (has_measurements) {
    form["properties"]["file"] = repeated_if(true, file);
    form["required"] = Json::array({"file"});
    content["application/octet-stream"]["schema"] = file;
    content["application/json"]["schema"] = reference("schemas/Arrays");
  }
  content["multipart/form-data"]["schema"] = form;
  return {{"required", has_measurements}, {"content", content}};
}

Json responses_of(const Route& route) {
  Json answer = reference("schemas/" + route.answer);
  if (std::ranges::count(route.formats, "all") > 0)
    answer = {{"anyOf", Json::array({answer, reference("schemas/Everything")})}};
  Json content;
  for (const std::string& format : route.formats) content[media_type_of(type_of_format(format))] = Json::object();
  content["application/json"]["schema"] = answer;
  Json responses;
  responses["200"] = {{"description", "What `spintomo " + route.command + "` gives"},
                      {"headers", {{"Spintomo-Warnings", reference("headers/Warnings")}}},
                      {"content", content}};
  for (const std::string status : {"400", "401", "403", "404", "409", "413", "503"})
    responses[status] = reference("responses/" + status);
  return responses;
}

Json operation_of(const Route& route) {
  std::string id = detail::lower_case(route.method) + ' ' + route.command;
  std::ranges::replace(id, ' ', '_');
  Json operation = {{"operationId", id}, {"summary", route.about.summary}, {"parameters", parameters_of(route)}};
  if (const Json body = body_of(route); !body.is_null()) operation["requestBody"] = body;
  operation["responses"] = responses_of(route);
  return operation;
}

}  // namespace

std::string openapi_json(const std::vector<Route>& routes) {
  Json description = Json::parse(embedded_files().at("openapi.json"));
  description["info"]["version"] = SPINTOMO_VERSION;
  for (const Route& route : routes)
    description["paths"][route.path][detail::lower_case(route.method)] = operation_of(route);
  return description.dump() + '\n';
}

}  // namespace spintomo::web
