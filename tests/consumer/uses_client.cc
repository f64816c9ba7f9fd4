#include <spintomo/client/client.h>

#include <cmath>
#include <iostream>
#include <utility>

int main(int argc, char** argv) {
  if (argc != 2) return 2;
  spintomo::client::ClientOptions options;
  options.address = argv[1];
  spintomo::client::ReconstructionStream stream = spintomo::client::Client(options).start_reconstruction(1);
  spintomo::v1::Batch batch;
  batch.set_kind(spintomo::v1::VALUE_KIND_COUNTS);
  batch.add_theta(0);
  batch.add_phi(0);
  batch.add_values(80);
  batch.add_values(20);
  stream.send(std::move(batch));
  const double upper = stream.finish().rho().re(0);
  std::cout << upper << '\n';
  return std::abs(upper - 0.8) < 1e-12 ? 0 : 1;
}
