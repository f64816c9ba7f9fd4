// Stands in for libFuzzer in the ordinary build: it runs a target on each line of a file of cases.
// usage: TARGET CASES [FOLDER]; with a folder, it writes the cases there as a corpus.

#include <cstdint>
#include <fstream>
#include <iostream>
#include <string>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size);

int main(int argc, char** argv) {
  std::ifstream cases(argc > 1 ? argv[1] : "");
  int count = 0;
  for (std::string line; std::getline(cases, line); ++count) {
    // \n is a line end and \xHH any byte.
    std::string bytes;
    for (std::size_t k = 0; k < line.size(); ++k) {
      if (line[k] != '\\') {
        bytes += line[k];
      } else if (line[++k] == 'n') {
        bytes += '\n';
      } else {
        bytes += static_cast<char>(std::stoi(line.substr(k + 1, 2), nullptr, 16));
        k += 2;
      }
    }
    if (argc > 2)
      std::ofstream(std::string(argv[2]).append("/").append(std::to_string(count)), std::ios::binary) << bytes;
    std::cout << line << std::endl;
    LLVMFuzzerTestOneInput(reinterpret_cast<const std::uint8_t*>(bytes.data()), bytes.size());
  }
  return count > 0 ? 0 : 1;
}
