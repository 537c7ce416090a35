/* Calls the native FMU wrongly in every way, to be run under the sanitizers. */
#include <stdlib.h>

static long allocations, failing_allocation = -1;
#define malloc(size) (allocations++, malloc(size))
#define calloc(count, size) (allocations++ == failing_allocation ? NULL : calloc(count, size))
#define realloc(memory, size) (allocations++, realloc(memory, size))
#define FMI2_OVERRIDE_FUNCTION_PREFIX
#include "PcmTank.c"

enum { DERIVATIVE_OFFSET = 100000 }; /* from a state's value reference */

static long messages, successes, failures, steps, accepted_damage, stepping_allocations;
static uint64_t seed = 1;

static unsigned below(unsigned limit) {
    seed = seed * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return (unsigned)(seed >> 33) % limit;
}

static void logger(void *environment, const char *name, fmi2Status status, const char *category, const char *format,
                   ...) {
    char text[2048];
    va_list arguments;
    (void)environment, (void)name, (void)category;
    va_start(arguments, format);
    messages += status == fmi2Error && vsnprintf(text, sizeof text, format, arguments) > 0;
    va_end(arguments);
}

static double any_number(void) {
    const double numbers[] = {0, 1, -1, 0.01, 0.5, 95, 250, 300, 126500, 255000, 1e-310, 1e300, -1e300, INFINITY, NAN};
    return numbers[below(sizeof numbers / sizeof *numbers)];
}

static fmi2ValueReference any_reference(void) {
    const unsigned known = ENTRIES[below(ENTRY_COUNT)].reference;
    const unsigned choices[] = {below(6),  known,         known, known + 1, known + DERIVATIVE_OFFSET,
                                ~below(9), below(1 << 30)};
    return choices[below(7)];
}

/* In a block of its exact size, so that reading past it is seen. Half get a valid checksum again. */
static fmi2Status load_damaged_state(fmi2Component tank) {
    unsigned char whole[SERIALIZED_SIZE + 8];
    memset(whole, 0, sizeof whole);
    fmi2FMUstate state = NULL;
    if (fmi2GetFMUstate(tank, &state) != fmi2OK) return fmi2Error; /* late parameters that start no tank */
    fmi2SerializeFMUstate(tank, state, (fmi2Byte *)whole, SERIALIZED_SIZE);
    fmi2FreeFMUstate(tank, &state);
    const size_t size = below(2) ? SERIALIZED_SIZE : below(SERIALIZED_SIZE + 8);
    const bool resealed = below(2) && size >= HEADER_SIZE + CHECKSUM_SIZE;
    if (resealed) put_number(whole + 12, size, 4);
    whole[below(3) ? below(SERIALIZED_SIZE) : below(HEADER_SIZE)] ^= (unsigned char)(1 + below(255));
    if (resealed) put_number(whole + size - 4, checksum(whole, size - 4), 4);
    fmi2Byte *bytes = malloc(size + (size == 0));
    memcpy(bytes, whole, size);
    fmi2Status status = fmi2DeSerializeFMUstate(tank, bytes, size, &state);
    accepted_damage += status == fmi2OK && !resealed;
    if (status == fmi2OK) status = fmi2SetFMUstate(tank, state);
    fmi2FreeFMUstate(tank, &state);
    free(bytes);
    return status;
}

static fmi2Status move_on(Instance *tank) {
    const long before = allocations;
#if MODEL_EXCHANGE
    double vector[STATE_COUNT];
    fmi2Boolean flag;
    fmi2Status status = fmi2GetContinuousStates(tank, vector, below(9) ? (unsigned)STATE_COUNT : below(99));
    vector[below(STATE_COUNT)] = any_number();
    if (status == fmi2OK) status = fmi2SetContinuousStates(tank, vector, STATE_COUNT);
    if (status == fmi2OK) status = fmi2GetDerivatives(tank, vector, STATE_COUNT);
    const fmi2ValueReference unknown = any_reference(), knowns[2] = {any_reference(), below(INPUT_COUNT)};
    if (status == fmi2OK && below(2)) {
        const double seeds[2] = {any_number(), any_number()};
        status = fmi2GetDirectionalDerivative(tank, &unknown, 1, knowns, below(3), seeds, below(9) ? vector : NULL);
    }
    if (status == fmi2OK && !below(4)) status = fmi2SetTime(tank, any_number());
    if (status == fmi2OK) status = fmi2CompletedIntegratorStep(tank, fmi2True, &flag, below(9) ? &flag : NULL);
#else
    const double time = below(9) ? tank->now->values[TIME_ENTRY] : any_number();
    const fmi2Status status = fmi2DoStep(tank, time, any_number(), fmi2True);
#endif
    stepping_allocations += allocations - before;
    steps += status == fmi2OK;
    return status;
}

static fmi2Status any_call(fmi2Component tank) {
    const fmi2ValueReference references[2] = {any_reference(), any_reference()};
    const size_t count = below(3);
    double reals[2] = {any_number(), any_number()};
    fmi2Integer integers[2] = {(int)below(5) - 1, (int)below(1 << 30)};
    fmi2String strings[2];
    switch (below(16)) {
    case 0: return fmi2SetupExperiment(tank, fmi2True, any_number(), any_number(), fmi2False, 0);
    case 1: return fmi2EnterInitializationMode(tank);
    case 2: return fmi2ExitInitializationMode(tank);
    case 3: return below(4) ? fmi2SetFMUstate(tank, NULL) : below(2) ? fmi2Terminate(tank) : fmi2Reset(tank);
    case 4: return fmi2GetReal(tank, references, count, below(9) ? reals : NULL);
    case 5: return fmi2GetInteger(tank, below(9) ? references : NULL, count, integers);
    case 6:
    case 7: return fmi2SetReal(tank, references, count, below(9) ? reals : NULL);
    case 8: return fmi2SetInteger(tank, references, count, integers);
    case 9:
        return below(2) ? fmi2GetString(tank, references, count, strings)
                        : fmi2SetBoolean(tank, references, count, integers);
    case 10: return load_damaged_state(tank);
    case 11: return fmi2SerializeFMUstate(tank, ((Instance *)tank)->now, (fmi2Byte *)reals, sizeof reals);
    default: return move_on(tank);
    }
}

/* Each of its allocations fails in turn. What was allocated before must not leak. */
static bool survives_short_memory(const fmi2CallbackFunctions *callbacks, fmi2Type type) {
    for (long sound = 0;; sound++) {
        const long before = messages;
        failing_allocation = allocations + sound;
        fmi2Component tank = fmi2Instantiate("a", type, FMU_GUID, NULL, callbacks, 0, 0);
        const bool has_failed = allocations > failing_allocation;
        const bool is_made = tank != NULL;
        fmi2FreeInstance(tank);
        failing_allocation = -1;
        if (!has_failed) return is_made && sound > 0;
        if (is_made || messages != before + 1) return false;
    }
}

int main(void) {
    const fmi2CallbackFunctions callbacks = {logger, NULL, NULL, NULL, NULL};
    const fmi2Type type = MODEL_EXCHANGE ? fmi2ModelExchange : fmi2CoSimulation;
    if (fmi2Instantiate("a", type, "{other}", NULL, &callbacks, 0, 0) ||
        fmi2Instantiate(NULL, type, NULL, NULL, NULL, 0, 0) ||
        fmi2Instantiate("a", (fmi2Type)!type, FMU_GUID, NULL, &callbacks, 0, 0) ||
        fmi2GetReal(NULL, NULL, 0, NULL) != fmi2Error || fmi2Terminate(NULL) != fmi2Error ||
        fmi2Reset(NULL) != fmi2Error || !survives_short_memory(&callbacks, type))
        return 1;
    fmi2FreeInstance(NULL);
    messages = 0;
    for (int round = 0; round < 2000; round++) {
        fmi2Component tank = fmi2Instantiate("tank", type, FMU_GUID, NULL, &callbacks, 0, 0);
        if (below(2) && (fmi2EnterInitializationMode(tank) || fmi2ExitInitializationMode(tank))) return 1;
        for (int call = 0; call < 60; call++) {
            const fmi2Status status = any_call(tank);
            successes += status == fmi2OK;
            failures += status == fmi2Error;
        }
        fmi2FreeInstance(tank);
    }
    printf("%ld %ld %ld %ld %ld %ld\n", successes, failures, messages, steps, accepted_damage, stepping_allocations);
    return 0;
}
