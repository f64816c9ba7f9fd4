#pragma once

#include "arguments.h"

namespace spintomo::cli {

void run_reconstruct(const Arguments& arguments);
void run_process(const Arguments& arguments);
void run_read(const Arguments& arguments);
void run_web(const Arguments& arguments);
void run_dashboard(const Arguments& arguments);
void run_map(const Arguments& arguments);
void run_simulate(const Arguments& arguments);
void run_axes(const Arguments& arguments);
void run_operator(const Arguments& arguments);
void run_transition(const Arguments& arguments);
void run_info(const Arguments& arguments);
void run_health(const Arguments& arguments);

// The commands under `spintomo run`.
void run_create(const Arguments& arguments);
void run_append(const Arguments& arguments);
void run_retract(const Arguments& arguments);
void run_estimate(const Arguments& arguments);
void run_watch(const Arguments& arguments);
void run_plan(const Arguments& arguments);
void run_export(const Arguments& arguments);
void run_list(const Arguments& arguments);
void run_show(const Arguments& arguments);
void run_delete(const Arguments& arguments);

}  // namespace spintomo::cli
