/* The model as one C99 translation unit. It mirrors the Python package tes_fmu.model file by file, and the
 * reasons are given there. constants.h is generated from that package, and is the same for every tank.
 */
#include <math.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

typedef struct {
    unsigned reference;
    const char *name, *unit;
    double minimum, maximum;
    bool integer, is_temperature, is_share;
} Variable;

#include "constants.h"

#include "maths.c"
#include "errors.c"
#include "variables.c"
#include "design.c"
#include "correlations.c"
#include "fluids.c"
#include "transport.c"
#include "pcm.c"
#include "memory.c"
#include "shapes.c"
#include "buoyancy.c"
#include "films.c"
#include "pipes.c"
#include "passages.c"
#include "stores.c"
#include "bath.c"
#include "refrigerant_coil.c"
#include "secondary_coil.c"
#include "valves.c"
#include "melt.c"
#include "capsule.c"
#include "system.c"
#include "network.c"
#include "rates.c"
#include "outputs.c"
#include "radau.c"
#include "trace.c"
#include "drives.c"
#include "accelerated.c"
#include "zones.c"
#include "bypass.c"
#include "tank.c"
