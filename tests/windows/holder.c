// Keeps a file open, as a player does, until standard input ends. It prints a line once it has it.
#include <stdio.h>

int main(int count, char **words) {
  if (count != 2 || !fopen(words[1], "rb")) return 1;
  puts("open");
  fflush(stdout);
  while (getchar() != EOF) {}
}
