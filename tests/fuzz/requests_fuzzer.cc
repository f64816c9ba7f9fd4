// Any request must be refused with one of our own errors, or get an answer in which every number is finite.
// The input is the request in protobuf's text format, whose numbers mutate well; its first letter picks the call.

#include <google/protobuf/stubs/logging.h>
#include <google/protobuf/text_format.h>

#include <iostream>
#include <sstream>

#include "operations/operations.h"
#include "spintomo/error.h"
#include "spintomo/work_scope.h"

namespace {

using namespace spintomo;

// A label may well be "nan", and a point's error may quote one.
std::string without_users_text(const std::string& answer) {
  std::istringstream lines(answer);
  std::string kept;
  for (std::string line; std::getline(lines, line);) {
    const auto has = [&line](const char* words) { return line.find(words) != std::string::npos; };
    if (!has(" labels: \"") && !has(" label_names: \"") && !has(" error: \"") && !has("splits the data"))
      kept.append(line).append("\n");
  }
  return kept;
}

template <typename Request, typename Response>
void attempt(const std::string& words) {
  static server::Resources resources([] {
    server::Limits limits;
    limits.max_two_j = 12;
    limits.max_map_points = 3000;
    return limits;
  }());
  const google::protobuf::LogSilencer quiet;
  Request request;
  Response response;
  if (!google::protobuf::TextFormat::ParseFromString(words, &request)) return;
  try {
    const WorkScope scope([polls = 0]() mutable { return ++polls > 400; });
    server::answer(request, resources, response);
  } catch (const InvalidInput&) {
    return;
  } catch (const LimitExceeded&) {
    return;
  } catch (const Cancelled&) {
    return;
  }
  const std::string answer = without_users_text(response.DebugString());
  for (const char* bad : {" nan", " -nan", " inf\n", " -inf", " inf "}) {
    if (answer.find(bad) == std::string::npos) continue;
    std::cerr << answer.substr(answer.find(bad) - std::min<std::size_t>(answer.find(bad), 200), 300);
    std::abort();
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  if (size == 0) return 0;
  const std::string words(data + 1, data + size);
  if (data[0] == 'R') attempt<v1::ReconstructRequest, v1::ReconstructResponse>(words);
  if (data[0] == 'M') attempt<v1::ComputeMapRequest, v1::ComputeMapResponse>(words);
  if (data[0] == 'S') attempt<v1::SimulateRequest, v1::SimulateResponse>(words);
  if (data[0] == 'A') attempt<v1::GenerateAxesRequest, v1::GenerateAxesResponse>(words);
  if (data[0] == 'O') attempt<v1::ComputeOperatorRequest, v1::ComputeOperatorResponse>(words);
  if (data[0] == 'T') attempt<v1::ComputeTransitionsRequest, v1::ComputeTransitionsResponse>(words);
  return 0;
}
