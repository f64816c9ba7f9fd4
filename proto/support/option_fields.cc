#include "option_fields.h"

#include <algorithm>
#include <stdexcept>

namespace spintomo::detail {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

constexpr const char* kApparatus = "apparatus";

double number_in_field(const Message& message, const FieldDescriptor* field) {
  const google::protobuf::Reflection& reflection = *message.GetReflection();
  if (field->type() == FieldDescriptor::TYPE_BOOL) return reflection.GetBool(message, field) ? 1 : 0;
  if (field->type() == FieldDescriptor::TYPE_INT32) return reflection.GetInt32(message, field);
  return reflection.GetDouble(message, field);
}

}  // namespace

void read_plain_options(const Message& message, const OptionTable& table) {
  std::vector<const FieldDescriptor*> fields;
  message.GetReflection()->ListFields(message, &fields);
  for (const FieldDescriptor* field : fields) {
    if (field->name() == kApparatus) read_plain_options(message.GetReflection()->GetMessage(message, field), table);
    const auto option = std::ranges::find(table, field->name(), &Option::name);
    if (option == table.end() || !option->is_plain()) continue;
    // The wire carries −0 as a value.
    if (const double value = number_in_field(message, field); value != 0) option->set(value);
  }
}

void write_plain_option(const Option& option, double value, Message& message) {
  if (value == 0) return;
  const google::protobuf::Reflection& reflection = *message.GetReflection();
  const FieldDescriptor* field = message.GetDescriptor()->FindFieldByName(std::string(option.name));
  if (field == nullptr) {
    const FieldDescriptor* apparatus = message.GetDescriptor()->FindFieldByName(kApparatus);
    if (apparatus == nullptr) throw std::logic_error("the wire has no field for " + option.flag());
    write_plain_option(option, value, *reflection.MutableMessage(&message, apparatus));
  } else if (field->type() == FieldDescriptor::TYPE_BOOL) {
    reflection.SetBool(&message, field, true);
  } else if (field->type() == FieldDescriptor::TYPE_INT32) {
    reflection.SetInt32(&message, field, static_cast<int>(value));
  } else {
    reflection.SetDouble(&message, field, value);
  }
}

}  // namespace spintomo::detail
