// One call over HTTP, beside the same over gRPC and the reading of its file. tests/benchmarks/web_front.py starts the
// programs, and says what to call in the environment.

#include <curl/curl.h>

#include <fstream>
#include <sstream>

#include "fixtures.h"
#include "spintomo/client/client.h"
#include "spintomo/client/input_files.h"
#include "support/text.h"

namespace spintomo {
namespace {

std::string setting_named(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

// It keeps its connection, as a browser does.
class HttpCall {
 public:
  HttpCall(const std::string& url, const std::string& headers, const std::string& path) {
    for (const std::string_view line : detail::split(headers, '\n'))
      headers_ = curl_slist_append(headers_, std::string(line).c_str());
    size_t (*const discard)(char*, size_t, size_t, void*) = [](char*, size_t, size_t count, void*) { return count; };
    curl_easy_setopt(curl_, CURLOPT_URL, url.c_str());
    curl_easy_setopt(curl_, CURLOPT_NOPROXY, "*");
    curl_easy_setopt(curl_, CURLOPT_FAILONERROR, 1L);
    curl_easy_setopt(curl_, CURLOPT_HTTPHEADER, headers_);
    curl_easy_setopt(curl_, CURLOPT_WRITEFUNCTION, discard);
    if (path.empty()) return;
    body_ = (std::ostringstream() << std::ifstream(path, std::ios::binary).rdbuf()).str();
    curl_easy_setopt(curl_, CURLOPT_POSTFIELDSIZE, static_cast<long>(body_.size()));
    curl_easy_setopt(curl_, CURLOPT_POSTFIELDS, body_.data());
  }
  ~HttpCall() {
    curl_easy_cleanup(curl_);
    curl_slist_free_all(headers_);
  }
  HttpCall(const HttpCall&) = delete;
  HttpCall& operator=(const HttpCall&) = delete;

  void operator()() const {
    if (const CURLcode code = curl_easy_perform(curl_); code != CURLE_OK) throw Error(curl_easy_strerror(code));
  }

 private:
  CURL* curl_ = curl_easy_init();
  curl_slist* headers_ = nullptr;
  std::string body_;
};

// The peer is the reading and two calls over gRPC, so a ratio of 1 is the target. Without a file, it estimates a run.
void over_http(benchmark::State& state) {
  if (setting_named("BENCH_URL").empty()) return state.SkipWithError("./run bench web sets this up");
  const std::string path = setting_named("BENCH_FILE");
  const HttpCall call(setting_named("BENCH_URL"), setting_named("BENCH_HEADERS"), path);
  client::ClientOptions connection;
  connection.address = setting_named("BENCH_SERVER");
  const client::Client server(connection);
  const auto peer = [&] {
    const v1::ReconstructRequest request = path.empty() ? v1::ReconstructRequest() : client::read_measurements(path);
    for (int twice = 0; twice < 2; ++twice) {
      if (path.empty()) {
        server.estimate_run("bench");
      } else {
        server.reconstruct(request);
      }
    }
  };
  // What the front tidies up after a call must not slow the peer.
  time_beside(state, std::cref(call), peer, std::chrono::milliseconds(20));
}
BENCHMARK(over_http)->UseManualTime()->Iterations(21);

}  // namespace
}  // namespace spintomo
