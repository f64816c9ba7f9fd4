#pragma once

#include <list>
#include <map>
#include <memory>
#include <mutex>

#include "pictures/curves.h"
#include "spintomo/client/client.h"

namespace spintomo::web {

/// As JSON, with the run that changed last in front.
std::string names_of_runs(const client::Client& client);

/// What the page shows of a run, as JSON. Each view is made once, however many pages ask for it.
class LiveView {
 public:
  /// The page's choices change `defaults`.
  explicit LiveView(v1::ReconstructOptions defaults) : defaults_(std::move(defaults)) {}

  /// `choices` are the fields of the page's form, and "run". If "shown" is the present version, only that is returned.
  /// The server is always asked for the run first, so a kept view reaches only those whom it lets in.
  std::string view(const client::Client& client, const std::map<std::string, std::string>& choices);

 private:
  struct Kept {
    std::string version;
    std::string json;
    std::vector<client::HistoryPoint> history;
  };
  /// A slow view holds up only those who want the same.
  struct Slot {
    std::string key;
    std::mutex mutex;
    Kept kept;
  };
  v1::ReconstructOptions options_for(const std::map<std::string, std::string>& choices) const;
  std::shared_ptr<Slot> slot_for(const std::string& key);
  static void renew(const client::Client& client, const v1::Run& run, const v1::ReconstructOptions& options,
                    const std::string& quantity, Kept& kept);

  v1::ReconstructOptions defaults_;
  std::mutex mutex_;
  std::list<std::shared_ptr<Slot>> slots_;
};

}  // namespace spintomo::web
