/* The two of a Modelica tool's utilities that the package uses. tool.c has them. */
#include <stddef.h>

void ModelicaFormatError(const char *format, ...);
char *ModelicaAllocateString(size_t length);
