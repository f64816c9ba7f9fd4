#pragma once

#include <cstddef>
#include <list>
#include <memory>
#include <mutex>
#include <utility>

namespace spintomo::detail {

/// Keeps the most recently used values within a number of bytes and of entries. Safe to share between threads.
/// `Value` has a `bytes()` method.
template <typename Key, typename Value>
class BoundedCache {
 public:
  explicit BoundedCache(std::size_t most_bytes) : most_bytes_(most_bytes) {}

  /// `make` runs without the lock, so a slow value holds up no other caller.
  template <typename Make>
  std::shared_ptr<const Value> get(const Key& key, const Make& make) {
    {
      const std::lock_guard lock(mutex_);
      for (auto entry = entries_.begin(); entry != entries_.end(); ++entry) {
        if (entry->first == key) {
          entries_.splice(entries_.begin(), entries_, entry);
          return entry->second;
        }
      }
    }
    std::shared_ptr<const Value> value = make();
    if (value->bytes() > most_bytes_) return value;
    const std::lock_guard lock(mutex_);
    entries_.emplace_front(key, value);
    bytes_ += value->bytes();
    while (bytes_ > most_bytes_ || entries_.size() > kMostEntries) {
      bytes_ -= entries_.back().second->bytes();
      entries_.pop_back();
    }
    return value;
  }

 private:
  static constexpr std::size_t kMostEntries = 32;
  std::size_t most_bytes_;
  std::size_t bytes_ = 0;
  std::mutex mutex_;
  std::list<std::pair<Key, std::shared_ptr<const Value>>> entries_;
};

}  // namespace spintomo::detail
