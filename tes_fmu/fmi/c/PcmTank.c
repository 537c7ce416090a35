/* The PcmTank FMU as one C99 translation unit: compile this file alone and link the maths library.
 *
 * model/ is the same for every tank. generated.h holds this one's choices, start values and fluid tables.
 */
#if !defined(FMI2_FUNCTION_PREFIX) && !defined(FMI2_OVERRIDE_FUNCTION_PREFIX)
#define FMI2_FUNCTION_PREFIX PcmTank_
#endif
#include "fmi2Functions.h"

#include <float.h>
#include <stdlib.h>

#include "model/model.c"

#include "fmi/references.c"
#include "generated.h"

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
