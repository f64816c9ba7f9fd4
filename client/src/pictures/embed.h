#pragma once

/// Puts the bytes of the file at `path` into the program, from name_begin to name_end.
#define SPINTOMO_EMBED_BYTES(name, path)                                                           \
  asm(".pushsection .rodata\n" #name "_begin: .incbin \"" path "\"\n" #name "_end:\n.popsection"); \
  extern "C" __attribute__((visibility("hidden"))) const char name##_begin[], name##_end[];
