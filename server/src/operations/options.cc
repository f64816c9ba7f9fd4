#include "operations/options.h"

#include "admission/costs.h"
#include "analysis/option_table.h"
#include "option_fields.h"
#include "support/text.h"
#include "wire/channels.h"
#include "wire/experiments.h"

namespace spintomo::server {
namespace {

using detail::text;

Method read_method(v1::Method method) {
  switch (method) {
    case v1::METHOD_UNSPECIFIED:
    case v1::METHOD_LINEAR:
      return Method::kLinear;
    case v1::METHOD_PROJECTED:
      return Method::kProjected;
    case v1::METHOD_MLE:
      return Method::kMaximumLikelihood;
    case v1::METHOD_MOMENTS:
      return Method::kMoments;
    default:
      throw InvalidInput(text("the method ", method, " is not a Method"));
  }
}

void read_matrices(const v1::ReconstructOptions& options, Spin spin, ReconstructOptions& read) {
  // Until the points are known, the first of their targets stands for all.
  const v1::State& target = options.targets().empty() ? options.target() : options.targets(0);
  if (is_given(target) || !options.targets().empty())
    read.target = at_place([] { return "the target"; }, [&] { return read_target(target, options, spin); });
  read.readout = read_readout(options.readout(), options.readout_outcomes(), spin);
  read.response = read_response(options.response(), spin);
  read.settings = read_unitaries(options.settings(), spin);
  read.preparations = read_preparations(options.preparations(), spin);
  for (const v1::ComplexMatrix& matrix : options.observables()) {
    read.observables.push_back(at_place([&] { return text("observable ", read.observables.size() + 1); },
                                        [&] { return read_matrix(matrix); }));
  }
}

// LabVIEW sends the inner messages even when they are empty, so only values count.
void clear_empty_parts(google::protobuf::Message& message) {
  const google::protobuf::Reflection& reflection = *message.GetReflection();
  std::vector<const google::protobuf::FieldDescriptor*> fields;
  reflection.ListFields(message, &fields);
  for (const auto* field : fields) {
    if (field->message_type() == nullptr || field->is_repeated()) continue;
    google::protobuf::Message& part = *reflection.MutableMessage(&message, field);
    clear_empty_parts(part);
    if (part.ByteSizeLong() == 0) reflection.ClearField(&message, field);
  }
}

}  // namespace

ReconstructOptions read_options(const v1::ReconstructOptions& options, const System& system, Resources& resources) {
  ReconstructOptions read;
  read.method = read_method(options.method());
  detail::read_plain_options(options, detail::option_table(read));
  read.particles = options.particles();
  read.flips = read_flips(options.apparatus());
  read.calibrate_area = options.calibrate_area();
  read.calibrate_detuning = options.calibrate_detuning();
  if (options.contrast() != 0 || options.contrast_error() != 0)
    read.contrast = {options.contrast(), options.contrast_error()};
  if (options.error_bars() == v1::ERROR_BARS_ADAPTED) read.error_bars = ErrorBars::kAdapted;
  read.quantities.assign(options.quantities().begin(), options.quantities().end());

  if (!options.targets().empty() && (options.by().empty() || is_given(options.target())))
    throw InvalidInput("`targets` has a state for each point of a series; give it with `by`, and without `target`");

  const bool matrices = is_given(options.target()) || !options.targets().empty() || !options.readout().empty() ||
                        !options.observables().empty() || options.response().ByteSizeLong() > 0 ||
                        !options.settings().empty() || !options.preparations().empty();
  if (!system.spin) {
    if (read.method != Method::kMoments) read_system(system.two_j, options, resources.limits);
    if (matrices)
      throw InvalidInput(
          "the method of moments gives no state; drop `target`, `observable`, `readout`, `response` and `settings`");
    read.check();
    return read;
  }
  constexpr int kFewDefinitions = 1000;
  const int definitions = options.settings_size() + options.preparations_size();
  // Making a large target or inverting a large readout matrix is a computation of its own.
  if ((system.spin->dimension() > 128 && matrices) || definitions > kFewDefinitions) {
    const Cost each = matrix_cost(*system.spin);
    resources.pool.run({each.operations * (1 + definitions), each.bytes}, ComputePool::Caller::kUnary,
                       [&] { read_matrices(options, *system.spin, read); });
  } else {
    read_matrices(options, *system.spin, read);
  }
  read.check(*system.spin);
  return read;
}

std::string canonical_form(v1::ReconstructOptions options) {
  options.DiscardUnknownFields();
  clear_empty_parts(options);
  return options.SerializeAsString();
}

}  // namespace spintomo::server
