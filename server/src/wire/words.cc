#include "wire/words.h"

#include "figure_words.h"
#include "leading_figures.h"

namespace spintomo::server {
namespace {

void put_in_words(v1::Quantity& quantity) {
  quantity.set_figure_words(wording::figure_in_words(quantity));
  quantity.set_interval_words(wording::interval_in_words(quantity));
}

void put_in_words(const std::vector<std::string>& wanted, v1::Reconstruction& result) {
  for (v1::Quantity& quantity : *result.mutable_quantities()) put_in_words(quantity);
  for (const v1::Quantity* quantity : wording::leading_quantities(result, wanted))
    result.add_leading_quantities(quantity->name());
  if (const std::string open = wording::undetermined_in_words(result); !open.empty()) result.add_summary(open);
  result.add_summary(wording::summary_in_words(result));
  if (result.repeat_count() > 0) result.add_summary(wording::scatter_in_words(result, wanted));
  if (wording::leads_with_a_bound(result, wanted)) result.add_summary(wording::assumptions_of_bounds(result));
  if (const std::string fit = wording::fit_in_words(result.fit()); !fit.empty()) result.add_summary("Fit: " + fit);
}

void put_in_words(const std::vector<std::string>& wanted, v1::Series& series) {
  for (v1::SeriesPoint& point : *series.mutable_points()) {
    if (point.has_reconstruction()) put_in_words(wanted, *point.mutable_reconstruction());
  }
  for (const std::string& name : wording::leading_names(series, wanted)) series.add_leading_quantities(name);
}

}  // namespace

std::vector<std::string> wanted_in(const google::protobuf::Message& request) {
  const auto* field = request.GetDescriptor()->FindFieldByName("options");
  if (field == nullptr) return {};
  const auto& options =
      dynamic_cast<const v1::ReconstructOptions&>(request.GetReflection()->GetMessage(request, field));
  return {options.quantities().begin(), options.quantities().end()};
}

void add_words(const std::vector<std::string>& wanted, google::protobuf::Message& response) {
  const google::protobuf::Reflection& reflection = *response.GetReflection();
  std::vector<const google::protobuf::FieldDescriptor*> fields;
  reflection.ListFields(response, &fields);
  for (const auto* field : fields) {
    if (field->message_type() == nullptr || field->is_repeated()) continue;
    google::protobuf::Message* part = reflection.MutableMessage(&response, field);
    if (auto* quantity = dynamic_cast<v1::Quantity*>(part)) put_in_words(*quantity);
    if (auto* result = dynamic_cast<v1::Reconstruction*>(part)) put_in_words(wanted, *result);
    if (auto* series = dynamic_cast<v1::Series*>(part)) put_in_words(wanted, *series);
  }
}

}  // namespace spintomo::server
