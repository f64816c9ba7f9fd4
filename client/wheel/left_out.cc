// Takes the place of what the wheel's programs leave out. The linker then has no need of those files of the server, nor
// of their libraries.

#include "service/metrics.h"
#include "spintomo/error.h"
#include "store/sql.h"

namespace spintomo::server {
namespace {

[[noreturn]] void refuse(const std::string& feature) {
  throw InvalidInput("the wheel's programs have no " + feature + "; use the Debian package or the container");
}

}  // namespace

SqlDatabase postgres_database(const std::string& /*url*/) { refuse("PostgreSQL"); }

struct Metrics::Parts {};
Metrics::Metrics(const std::string& /*address*/, const Resources& /*resources*/) { refuse("metrics"); }
Metrics::~Metrics() = default;
int Metrics::port() const { return 0; }
void Metrics::record(const CallRecord& /*call*/) {}

}  // namespace spintomo::server
