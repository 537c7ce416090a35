/* What the package's external functions call. The library knows nothing of the Modelica tool, so that one binary links
 * with any: whatever needs the tool's utilities is here. */
#ifndef ${library}_H
#define ${library}_H

#include <stddef.h>
#include <string.h>

#include "ModelicaUtilities.h"

#ifdef __cplusplus
extern "C" {
#endif
void *${library}_create(const double *parameters, size_t count, size_t states);
const char *${library}_refusal(void *object);
void ${library}_destroy(void *object);
void ${library}_start(void *object, double *x);
void ${library}_rates(void *object, const double *x, const double *u, double *der_x);
double ${library}_result(void *object, const double *x, const double *u, int reference);
const char *${library}_fault(void *object, const double *x, const double *u);
#ifdef __cplusplus
}
#endif

static void *${library}_construct(const char *name, const double *parameters, size_t count, int states) {
    char reason[1024] = "There is not enough memory.";
    void *object = ${library}_create(parameters, count, (size_t)states);
    if (object && !${library}_refusal(object)) return object;
    if (object) {
        reason[0] = '\0';
        strncat(reason, ${library}_refusal(object), sizeof reason - 1);
        ${library}_destroy(object);
    }
    ModelicaFormatError("%s: %s", name, reason);
    return NULL;
}

static double ${library}_faulty(void *object, const double *x, const double *u) {
    return ${library}_fault(object, x, u) ? 1.0 : 0.0;
}

static const char *${library}_reason(void *object, const double *x, const double *u) {
    const char *fault = ${library}_fault(object, x, u);
    return fault ? strcpy(ModelicaAllocateString(strlen(fault)), fault) : "";
}

static int ${library}_fail(void *object, const double *x, const double *u, const char *name) {
    const char *fault = ${library}_fault(object, x, u);
    if (fault) ModelicaFormatError("%s: %s", name, fault);
    return 0;
}

#endif
