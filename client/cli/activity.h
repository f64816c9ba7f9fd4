#pragma once

#include <chrono>
#include <mutex>
#include <optional>
#include <string>

#include "spintomo/client/client.h"

namespace spintomo::cli {

/// What a command is doing, for another thread to show.
class Activity {
 public:
  struct Step {
    std::string words;
    /// How much of it is done, from 0 to 1, if that is known.
    std::optional<double> share = std::nullopt;
    /// Such as "3 of 10 points".
    std::string detail = {};
  };

  void set(Step step);
  /// While there is a client, any long search that its calls wait for gives the step its share and detail.
  void follow(std::optional<client::Client> client);
  /// It may ask the server.
  Step now();

 private:
  std::mutex mutex_;
  Step step_;
  std::optional<client::Client> followed_;
  std::optional<Step> search_;
  std::chrono::steady_clock::time_point asked_;
};

}  // namespace spintomo::cli
