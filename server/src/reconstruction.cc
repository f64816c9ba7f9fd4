#include "reconstruction.h"

#include <chrono>

#include "conversions.h"
#include "costs.h"
#include "results.h"
#include "support/text.h"

namespace spintomo::server {

using detail::text;

ReconstructOptions read_options(const v1::ReconstructOptions& options, Spin spin, Resources& resources) {
  if (!v1::Method_IsValid(options.method()))
    throw InvalidInput(text("the method ", options.method(), " is not a Method"));
  ReconstructOptions read;
  if (options.method() == v1::METHOD_PROJECTED) read.method = Method::kProjected;
  if (options.method() == v1::METHOD_MLE) read.method = Method::kMaximumLikelihood;
  if (options.tolerance() != 0) read.tolerance = options.tolerance();
  if (options.max_iterations() != 0) read.max_iterations = options.max_iterations();
  if (options.max_rank() != 0) read.max_rank = options.max_rank();
  const auto read_matrices = [&] {
    if (is_given(options.target()))
      read.target = at_place([] { return "the target"; }, [&] { return read_state(options.target(), spin); });
    read.readout = read_readout(options.readout(), spin);
  };
  // Making a large target or inverting a large readout matrix is a computation of its own.
  if (spin.dimension() > 128 && (is_given(options.target()) || !options.readout().empty())) {
    resources.pool.run(matrix_cost(spin), ComputePool::Caller::kUnary, read_matrices);
  } else {
    read_matrices();
  }
  read.rho_only = options.rho_only();
  read.all_quantities = options.all_quantities();
  read.multipoles = options.multipoles();
  read.elements = options.elements();
  read.residuals = options.residuals();
  read.check(spin);
  return read;
}

void write_reconstruction(const Intake& intake, const ReconstructOptions& options, ComputePool& pool,
                          ComputePool::Caller caller, v1::Reconstruction& out) {
  const auto write = [&](const auto& data) {
    pool.run(reconstruction_cost(intake, options), caller, [&] {
      const auto start = std::chrono::steady_clock::now();
      write_result(reconstruct(data, options), data.directions(), out);
      out.set_compute_seconds(std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
    });
    out.set_value_kind(std::string(name_of(data.kind())));
    out.set_axis_count(data.size());
  };
  if (intake.map() != nullptr) {
    write(*intake.map());
  } else {
    write(intake.measurements());
    out.set_shot_count(static_cast<std::int64_t>(intake.measurements().shot_count()));
  }
  out.set_two_j(intake.spin().two_j());
  out.set_method(std::string(name_of(options.method)));
}

void StreamIntake::add(const v1::ReconstructStreamRequest& message) {
  at_place([number = ++messages_] { return text("batch ", number); },
           [&] {
             if (!intake_) intake_.emplace(read_spin(message.two_j(), resources_.limits), resources_);
             if (message.two_j() != 0 && message.two_j() != intake_->spin().two_j()) {
               throw InvalidInput(
                   text("two_j is ", message.two_j(), " but the stream began with ", intake_->spin().two_j()));
             }
             // LabVIEW sends the inner messages even when they are empty, so only values count.
             v1::ReconstructOptions given = message.options();
             if (!is_given(given.target())) given.clear_target();
             if (given.has_target() && given.target().matrix().ByteSizeLong() == 0)
               given.mutable_target()->clear_matrix();
             std::string on_wire = given.SerializeAsString();
             if (on_wire.empty() || on_wire == options_on_wire_) return;
             if (!options_on_wire_.empty())
               throw InvalidInput("its options differ from an earlier message's; set them once");
             const std::int64_t matrices = (given.has_target() ? 2 : 0) + (given.readout().empty() ? 0 : 2);
             options_memory_.grow_to(std::ssize(on_wire) +
                                     8 * matrices * intake_->spin().dimension() * intake_->spin().dimension());
             options_ = read_options(given, intake_->spin(), resources_);
             options_on_wire_ = std::move(on_wire);
           });
  intake_->add(message.batch());
  if (intake_->map() != nullptr) check_options_for_map(options_);
}

const Intake& StreamIntake::intake() const {
  if (!intake_) throw InvalidInput("the stream was empty; send two_j and at least one batch");
  return *intake_;
}

}  // namespace spintomo::server
