#pragma once

#include "arguments.h"

namespace spintomo::cli {

void run_reconstruct(const Arguments& arguments);
void run_map(const Arguments& arguments);
void run_simulate(const Arguments& arguments);
void run_axes(const Arguments& arguments);
void run_operator(const Arguments& arguments);
void run_transition(const Arguments& arguments);
void run_info(const Arguments& arguments);

}  // namespace spintomo::cli
