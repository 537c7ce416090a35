/* The PcmTank FMU as one C99 translation unit: compile this file alone and link the maths library.
 *
 * model/ mirrors the Python package tes_fmu.model file by file; the reasons are given there.
 * generated.h holds the variables, the constants and the fluid tables.
 */
#if !defined(FMI2_FUNCTION_PREFIX) && !defined(FMI2_OVERRIDE_FUNCTION_PREFIX)
#define FMI2_FUNCTION_PREFIX PcmTank_
#endif
#include "fmi2Functions.h"

#include <math.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "model/design.h"
#include "generated.h"

#include "model/maths.c"
#include "model/errors.c"
#include "model/variables.c"
#include "model/correlations.c"
#include "model/fluids.c"
#include "model/pcm.c"
#include "model/shapes.c"
#include "model/films.c"
#include "model/bath.c"
#include "model/pipes.c"
#include "model/refrigerant_coil.c"
#include "model/secondary_coil.c"
#include "model/capsule.c"
#include "model/system.c"
#include "model/network.c"
#include "model/rates.c"
#include "model/outputs.c"
#if !MODEL_EXCHANGE
#include "model/radau.c"
#include "model/accelerated.c"
#endif
#include "model/tank.c"

#include "fmi/snapshot.c"
#include "fmi/instance.c"
#include "fmi/common.c"
#if MODEL_EXCHANGE
#include "fmi/model_exchange.c"
#else
#include "fmi/co_simulation.c"
#endif
