// The least frei0r host: filters one RGBA frame, and unloads the plugin. Each NUMBER sets the next parameter.
// usage: frei0r-host LIBRARY WIDTH HEIGHT IN OUT NUMBER...
#include <stdio.h>
#include <stdlib.h>
#include <windows.h>

#define CALL(type, name) ((type)(void *)GetProcAddress(library, #name))

int main(int count, char **words) {
  HMODULE library = count >= 6 ? LoadLibraryA(words[1]) : NULL;
  if (!library || !CALL(int (*)(void), f0r_init)()) return fputs("cannot load the plugin\n", stderr), 1;
  unsigned width = atoi(words[2]), height = atoi(words[3]), area = width * height;
  void *frame = malloc(4 * area), *result = malloc(4 * area);
  FILE *in = fopen(words[4], "rb"), *out = fopen(words[5], "wb");
  if (!in || !out || fread(frame, 4, area, in) != area) return fputs("cannot open the frames\n", stderr), 1;

  void *instance = CALL(void *(*)(unsigned, unsigned), f0r_construct)(width, height);
  for (int index = 6; index < count; index++) {
    double number = atof(words[index]);
    CALL(void (*)(void *, void *, int), f0r_set_param_value)(instance, &number, index - 6);
  }
  CALL(void (*)(void *, double, void *, void *), f0r_update)(instance, 0, frame, result);
  CALL(void (*)(void *), f0r_destruct)(instance);
  CALL(void (*)(void), f0r_deinit)();
  FreeLibrary(library);
  if (!GetModuleHandleA(words[1])) return fputs("the plugin has not stayed loaded\n", stderr), 1;
  return fwrite(result, 4, area, out) != area || fclose(out);
}
