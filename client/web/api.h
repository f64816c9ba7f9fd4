#pragma once

#include "answer_console.h"
#include "router.h"
#include "routes.h"
#include "sources/fork_server.h"

namespace spintomo::web {

/// The routes under /v1. Each runs a command for its caller, who lends it their token and their files.
class Api {
 public:
  Api(client::Client client, client::ForkServer& readers, const HttpLimits& limits);

  /// This must outlive the router's use.
  void add_to(Router& router);

 private:
  class Listing;
  Response call(const Route& route, const Request& request, const std::string& run_name);
  Response progress_of(const std::string& id);

  client::Client client_;
  client::ForkServer& readers_;
  std::int64_t most_answer_bytes_;
  cli::NamedFlags grammar_;
  std::vector<Route> routes_;
  std::mutex mutex_;
  /// By the ids that their callers gave them.
  std::multimap<std::string, std::shared_ptr<AnswerConsole>> running_;
};

}  // namespace spintomo::web
