#include "reconstruction.h"

#include <chrono>

#include "conversions.h"
#include "support/text.h"

namespace spintomo::server {

using detail::text;

ReconstructOptions read_options(const v1::ReconstructOptions& options, Spin /*spin*/) { return {options.rho_only()}; }

void write_reconstruction(const Intake& intake, const ReconstructOptions& options, v1::Reconstruction& out) {
  const auto start = std::chrono::steady_clock::now();
  const Measurements& data = intake.measurements();
  const Reconstruction result = reconstruct(data, options);
  out.set_two_j(data.spin().two_j());
  out.set_method("linear");
  out.set_value_kind(std::string(name_of(data.kind())));
  out.set_axis_count(data.size());
  out.set_shot_count(static_cast<std::int64_t>(data.shot_count()));
  write_matrix(result.rho, *out.mutable_rho());
  write_values(result.eigenvalues, *out.mutable_eigenvalues());
  out.set_determined_parameters(result.determined_parameters);
  write_warnings(result.warnings, *out.mutable_warnings());
  out.set_compute_seconds(std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
}

void StreamIntake::add(const v1::ReconstructStreamRequest& message) {
  at_place([number = ++messages_] { return text("batch ", number); },
           [&] {
             if (!intake_) intake_.emplace(read_spin(message.two_j(), limits_), limits_);
             if (message.two_j() != 0 && message.two_j() != intake_->spin().two_j()) {
               throw InvalidInput(
                   text("two_j is ", message.two_j(), " but the stream began with ", intake_->spin().two_j()));
             }
             // LabVIEW sends the inner messages even when they are empty, so only values count.
             v1::ReconstructOptions given = message.options();
             std::string on_wire = given.SerializeAsString();
             if (on_wire.empty() || on_wire == options_on_wire_) return;
             if (!options_on_wire_.empty())
               throw InvalidInput("its options differ from an earlier message's; set them once");
             options_ = read_options(given, intake_->spin());
             options_on_wire_ = std::move(on_wire);
           });
  intake_->add(message.batch());
}

const Intake& StreamIntake::intake() const {
  if (!intake_) throw InvalidInput("the stream was empty; send two_j and at least one batch");
  return *intake_;
}

}  // namespace spintomo::server
