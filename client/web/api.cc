#include "api.h"

#include <nlohmann/json.hpp>

#include "invocation.h"
#include "openapi.h"
#include "sources/uploads.h"
#include "spintomo/work_scope.h"

namespace spintomo::web {

// Lists a request among those that are running, while it lives.
class Api::Listing {
 public:
  Listing(Api& api, const std::string& id, const std::shared_ptr<AnswerConsole>& console) : api_(api) {
    const std::lock_guard lock(api_.mutex_);
    entry_ = api_.running_.emplace(id, console);
  }
  ~Listing() {
    const std::lock_guard lock(api_.mutex_);
    api_.running_.erase(entry_);
  }
  Listing(const Listing&) = delete;
  Listing& operator=(const Listing&) = delete;

 private:
  Api& api_;
  decltype(running_)::iterator entry_;
};

Api::Api(client::Client client, client::ForkServer& readers, const HttpLimits& limits)
    : client_(std::move(client)),
      readers_(readers),
      most_answer_bytes_(limits.max_held_bytes),
      routes_(routes_of(grammar_)) {}

void Api::add_to(Router& router) {
  for (const Route& route : routes_) {
    router.add(route.method, route.path, route.needed,
               [this, &route](const Request& request, const std::string& name) { return call(route, request, name); });
  }
  router.add("GET", "/v1/progress/{id}", detail::Access::kRead,
             [this](const Request& /*request*/, const std::string& id) { return progress_of(id); });
  router.add_fixed("/v1/openapi.json", {openapi_json(routes_)});
}

Response Api::call(const Route& route, const Request& request, const std::string& run_name) {
  const Invocation invocation(route, request);
  cli::Arguments arguments = grammar_.arguments_of(route.command, invocation.flags);
  arguments.name = run_name;
  arguments.files = invocation.files;
  arguments.typed = invocation.command_line(run_name);
  arguments.client = client_.on_behalf_of({token_of(request), request.stop});
  const auto console = std::make_shared<AnswerConsole>(most_answer_bytes_);
  console->prepare(invocation.format, route.about.has_json, arguments);

  const Listing listing(*this, request.header("x-request-id"), console);
  const client::Uploads uploads{invocation.uploads, &readers_};
  const client::UploadScope only_uploads(uploads);
  const WorkScope while_caller_waits([&request] { return request.stop.stop_requested(); });
  route.run(arguments);
  return console->take_answer(arguments);
}

Response Api::progress_of(const std::string& id) {
  std::unique_lock lock(mutex_);
  const auto found = running_.find(id);
  const std::shared_ptr<AnswerConsole> console = found == running_.end() ? nullptr : found->second;
  lock.unlock();
  nlohmann::json progress = {{"running", console != nullptr}};
  if (console != nullptr) {
    const cli::Activity::Step step = console->activity.now();
    progress["activity"] = step.detail.empty() ? step.words : step.words + ": " + step.detail;
    if (step.share) progress["share"] = *step.share;
  }
  return {progress.dump() + '\n'};
}

}  // namespace spintomo::web
