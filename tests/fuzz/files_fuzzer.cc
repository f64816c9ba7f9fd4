// Any bytes, as any kind of input file, must be read or refused with one of our own errors.

#include <sys/mman.h>
#include <unistd.h>

#include "spintomo/client/input_files.h"
#include "spintomo/error.h"

namespace {

class Discard final : public spintomo::client::BatchSink {
  void begin(spintomo::Spin /*spin*/) override {}
  void add(spintomo::v1::Batch /*batch*/) override {}
};

template <typename Read>
void attempt(const Read& read) {
  try {
    read();
  } catch (const spintomo::InvalidInput&) {
  } catch (const spintomo::LimitExceeded&) {
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace spintomo::client;
  static const int file = memfd_create("input", 0);
  static const std::string path = std::string("/proc/self/fd/").append(std::to_string(file));
  if (ftruncate(file, 0) != 0 || pwrite(file, data, size, 0) < 0) std::abort();

  // The length picks the flags, so that an input stays a plain file.
  ReadOptions options;
  if (size % 3 == 1) options.spin = spintomo::Spin::from_two_j(1 + static_cast<int>(size % 4));
  if (size % 7 == 1) options.levels = Levels::kAscending;
  if (size % 11 == 1) options.decimal = DecimalMark::kComma;
  if (size % 13 == 1) options.up = "r";
  if (size % 17 <= 1) options.lost = "x";
  if (size % 19 == 1) options.columns = size % 2 == 0 ? "bitstring=2:3" : "bitstring=register_2";
  if (size % 23 == 1) options.columns = "theta=a,phi=b,count=c";
  if (size % 4 == 1) options.by = {"a"};
  if (size % 8 == 2) options.where = {"a>0"};
  if (size % 16 <= 2) options.repeats = "b";
  options.degrees = size % 5 == 1;
  Discard sink;
  attempt([&] { read_measurements(path, options, sink); });
  attempt([&] { read_axes(path, options); });
  attempt([&] { read_readout(path, options); });
  attempt([&] { read_named_readout(path, options); });
  attempt([&] { read_response(path, options); });
  attempt([&] { read_settings(path, options); });
  attempt([&] { read_state(path, options); });
  attempt([&] { read_states(path, options); });
  attempt([&] { read_preparations(path, options); });
  attempt([&] { read_coherent_preparations(path, options); });
  options.process = true;
  attempt([&] { read_measurements(path, options, sink); });
  return 0;
}
