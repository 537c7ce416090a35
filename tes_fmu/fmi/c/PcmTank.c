/* The PcmTank FMU as one C99 translation unit: compile this file alone and link the maths library.
 *
 * generated.h holds this tank's choices, start values and fluid tables. The other files are the same for every tank.
 */
#if !defined(FMI2_FUNCTION_PREFIX) && !defined(FMI2_OVERRIDE_FUNCTION_PREFIX)
#define FMI2_FUNCTION_PREFIX PcmTank_
#endif
#include "fmi2Functions.h"

#include <float.h>
#include <stdlib.h>

#include "model/model.c"

#include "interface.h"
#include "fmi/tank_data.c"

#ifndef ONLY_CODE
#include "generated.h"
#endif

#ifndef ONLY_DATA
#include "fmi/references.c"
#include "fmi/snapshot.c"
#if MODEL_EXCHANGE
#include "fmi/continuation.c"
#include "fmi/instance.c"
#include "fmi/trials.c"
#include "fmi/model_exchange.c"
#include "fmi/directional_derivative.c"
#else
#include "fmi/instance.c"
#include "fmi/co_simulation.c"
#endif
#include "fmi/common.c"
#endif
