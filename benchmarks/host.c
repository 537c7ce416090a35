/* A small FMI 2.0 co-simulation host with no Python in it, for the tests and the benchmark.
 *
 *     host LIBRARY GUID RESOURCE_URI LOADS RUNS START_CHARGE_RATIO < periods
 *
 * Each line of input is a number of steps, their length, and the six inputs. The library is loaded
 * LOADS times, and run RUNS times at each. The last run prints charge_ratio, T_bath and E_stored after
 * each period. The final line is the least time that a run's steps took, in seconds.
 */
#define _POSIX_C_SOURCE 199309L
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "fmi2FunctionTypes.h"

typedef void (*Function)(void);

#ifdef _WIN32
#include <windows.h>
static void *load(const char *path) { return LoadLibraryA(path); }
static void unload(void *library) { FreeLibrary(library); }
static const char *load_error(void) { return "the library did not load"; }
static Function find(void *library, const char *name) { return (Function)GetProcAddress(library, name); }
static double now(void) { return GetTickCount64() / 1e3; }
#else
#include <dlfcn.h>
#include <time.h>
static void *load(const char *path) { return dlopen(path, RTLD_NOW | RTLD_LOCAL); }
static void unload(void *library) { dlclose(library); }
static const char *load_error(void) { return dlerror(); }
static Function find(void *library, const char *name) { return (Function)dlsym(library, name); }
static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + time.tv_nsec / 1e9;
}
#endif

#define FMI(name) ((name##TYPE *)find(library, #name))

enum { INPUTS = 6, OUTPUTS = 3, MAX_PERIODS = 10000 };

typedef struct {
    long steps;
    double step, inputs[INPUTS], outputs[OUTPUTS];
} Period;

static void logger(void *environment, const char *name, fmi2Status status, const char *category, const char *format,
                   ...) {
    va_list arguments;
    (void)environment, (void)status, (void)category;
    va_start(arguments, format);
    fprintf(stderr, "[%s] ", name);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
}

static void check(int failed, const char *what) {
    if (!failed) return;
    fprintf(stderr, "host: %s\n", what);
    exit(1);
}

static double run(void *library, const char *guid, const char *resources, double charge, Period *periods, int count) {
    const fmi2CallbackFunctions callbacks = {logger, calloc, free, NULL, NULL};
    const fmi2ValueReference inputs[INPUTS] = {0, 1, 2, 3, 4, 5}, outputs[OUTPUTS] = {100, 101, 115}, start = 201;
    fmi2SetRealTYPE *set_real = FMI(fmi2SetReal);
    fmi2GetRealTYPE *get_real = FMI(fmi2GetReal);
    fmi2DoStepTYPE *do_step = FMI(fmi2DoStep);

    fmi2Component tank = FMI(fmi2Instantiate)("tank", fmi2CoSimulation, guid, resources, &callbacks, 0, fmi2True);
    check(!tank, "fmi2Instantiate failed");
    check(set_real(tank, &start, 1, &charge), "fmi2SetReal failed");
    check(FMI(fmi2SetupExperiment)(tank, fmi2False, 0, 0, fmi2False, 0), "fmi2SetupExperiment failed");
    check(FMI(fmi2EnterInitializationMode)(tank), "fmi2EnterInitializationMode failed");
    check(FMI(fmi2ExitInitializationMode)(tank), "fmi2ExitInitializationMode failed");
    double time = 0;
    const double started = now();
    for (Period *period = periods; period < periods + count; period++)
        for (long k = 0; k < period->steps; k++, time += period->step) {
            check(set_real(tank, inputs, INPUTS, period->inputs), "fmi2SetReal failed");
            check(do_step(tank, time, period->step, fmi2True), "fmi2DoStep failed");
            check(get_real(tank, outputs, OUTPUTS, period->outputs), "fmi2GetReal failed");
        }
    const double seconds = now() - started;
    check(FMI(fmi2Terminate)(tank), "fmi2Terminate failed");
    FMI(fmi2FreeInstance)(tank);
    return seconds;
}

static int read_period(Period *period) {
    if (scanf("%ld %lf", &period->steps, &period->step) != 2) return 0;
    for (int i = 0; i < INPUTS; i++) check(scanf("%lf", &period->inputs[i]) != 1, "a period lacks an input");
    return 1;
}

int main(int argc, char **argv) {
    static Period periods[MAX_PERIODS];
    check(argc != 7, "usage: host LIBRARY GUID RESOURCE_URI LOADS RUNS START_CHARGE_RATIO < periods");
    int count = 0;
    while (read_period(&periods[count])) check(++count == MAX_PERIODS, "too many periods");

    double least = 1e300;
    for (int loads = atoi(argv[4]); loads > 0; loads--) {
        void *library = load(argv[1]);
        if (!library) check(1, load_error());
        for (int runs = atoi(argv[5]); runs > 0; runs--) {
            const double seconds = run(library, argv[2], argv[3], atof(argv[6]), periods, count);
            if (seconds < least) least = seconds;
        }
        unload(library);
    }
    for (Period *period = periods; period < periods + count; period++)
        printf("%.17g %.17g %.17g\n", period->outputs[0], period->outputs[1], period->outputs[2]);
    printf("%.9f\n", least);
    return 0;
}
