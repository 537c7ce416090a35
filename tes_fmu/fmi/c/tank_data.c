/* All that the code knows of one tank. generated.h defines it, as TANK_DATA.
 *
 * tes-fmu compiles the code once for all tanks, with ONLY_CODE, and links it to each tank's data, which it compiles
 * with ONLY_DATA. With neither, both are one translation unit.
 */

/* Value references that follow each other, as their entries do. */
typedef struct {
    unsigned length;
    int entry;
} Run;

/* The entries of the low value references, or -1, and the runs of the others in rising order. */
typedef struct {
    int low[TABULATED_REFERENCES];
    const unsigned *firsts; /* of each run */
    const Run *runs;
    size_t run_count; /* a power of two, which keeps the search short */
} EntryTable;

#if defined(ONLY_CODE) || defined(ONLY_DATA)
#define TANK_DATA
#pragma GCC visibility push(hidden) /* so that the code reaches it directly */
extern const char FMU_GUID[], IDENTITY[];
extern const size_t IDENTITY_SIZE;
extern const Packed *const DESIGN_PARTS;

/* The entries are the kernel's values, then time and mode. The states are the enthalpies and three energies. */
extern const int ENTRY_COUNT, TIME_ENTRY, MODE_ENTRY, ENTHALPY_COUNT, STATE_COUNT, STATE_ENTRIES[];
extern const Variable ENTRIES[];
extern const double STARTS[];
extern const EntryTable VISIBLE_ENTRIES, SAVED_ENTRIES;

#if MODEL_EXCHANGE
extern const EntryTable VISIBLE_PLACES; /* with the derivatives, which follow the entries */
extern const double STATE_NOMINALS[];
extern const int ENTRY_STATES[];       /* an entry's number among the states, or -1 */
extern const unsigned INPUTS_BEHIND[]; /* a bit for each input on which an entry depends */
#endif
#pragma GCC visibility pop
#else
#define TANK_DATA static
#endif
