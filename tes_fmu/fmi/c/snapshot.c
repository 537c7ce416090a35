/* The saved state and its serialized form. snapshot.py describes the bytes. */

typedef struct {
    double values[ENTRY_COUNT];
} Snapshot;

enum {
    HEADER_SIZE = 20,
    ENTRY_SIZE = 12,
    CHECKSUM_SIZE = 4,
    IDENTITY_SIZE = sizeof IDENTITY - 1,
    SERIALIZED_SIZE = HEADER_SIZE + IDENTITY_SIZE + ENTRY_COUNT * ENTRY_SIZE + CHECKSUM_SIZE
};

static uint32_t checksum(const unsigned char *bytes, size_t size) { /* CRC-32 */
    uint32_t crc = UINT32_MAX;
    for (size_t i = 0; i < size; i++) {
        crc ^= bytes[i];
        for (int bit = 0; bit < 8; bit++) crc = (crc >> 1) ^ (crc & 1 ? UINT32_C(0xEDB88320) : 0);
    }
    return ~crc;
}

static unsigned char *put_number(unsigned char *bytes, uint64_t number, int size) {
    for (int i = 0; i < size; i++) bytes[i] = (unsigned char)(number >> 8 * i);
    return bytes + size;
}

static uint64_t get_number(const unsigned char *bytes, int size) {
    uint64_t number = 0;
    for (int i = 0; i < size; i++) number |= (uint64_t)bytes[i] << 8 * i;
    return number;
}

static void serialize(const Snapshot *snapshot, unsigned char *bytes) {
    memcpy(bytes, MARK, sizeof MARK);
    unsigned char *next = put_number(bytes + sizeof MARK, STATE_FORMAT, 4);
    next = put_number(put_number(next, SERIALIZED_SIZE, 4), IDENTITY_SIZE, 4);
    memcpy(next, IDENTITY, IDENTITY_SIZE);
    next += IDENTITY_SIZE;
    for (int entry = 0; entry < ENTRY_COUNT; entry++) {
        uint64_t bits;
        memcpy(&bits, &snapshot->values[entry], sizeof bits);
        next = put_number(put_number(next, ENTRIES[entry].reference, 4), bits, 8);
    }
    put_number(next, checksum(bytes, SERIALIZED_SIZE - CHECKSUM_SIZE), CHECKSUM_SIZE);
}

static int line_length(const char *text, size_t size) {
    size_t length = 0;
    while (length < size && length < 200 && text[length] != '\n') length++;
    return (int)length;
}

static bool check_identity(const char *stored, size_t size, Error *error) {
    size_t line = 0;
    for (size_t i = 0; i < IDENTITY_SIZE; i++) {
        if (i >= size || stored[i] != IDENTITY[i])
            return refuse(error, "The serialized state is from an FMU with %.*s; this one has %.*s.",
                          line_length(stored + line, size - line), stored + line,
                          line_length(&IDENTITY[line], IDENTITY_SIZE - line), &IDENTITY[line]);
        if (stored[i] == '\n') line = i + 1;
    }
    return true;
}

static bool read_entries(const unsigned char *bytes, double *values) {
    for (int entry = 0; entry < ENTRY_COUNT; entry++, bytes += ENTRY_SIZE) {
        const uint64_t bits = get_number(bytes + 4, 8);
        memcpy(&values[entry], &bits, sizeof bits);
        if (get_number(bytes, 4) != ENTRIES[entry].reference) return false;
        if (entry >= FIRST_OUTPUT && !isfinite(values[entry])) return false;
    }
    const double mode = values[MODE_ENTRY];
    return mode == INSTANTIATED || mode == INITIALIZING || mode == RUNNING || mode == TERMINATED;
}

static bool deserialize(const unsigned char *bytes, size_t given, Snapshot *snapshot, Error *error) {
    if (given > 0 && memcmp(bytes, MARK, given < sizeof MARK ? given : sizeof MARK) != 0)
        return refuse(error, "The serialized state is not a PcmTank state.");
    if (given < HEADER_SIZE + CHECKSUM_SIZE)
        return refuse(error, "The serialized state is truncated: it has only %lu bytes.", (unsigned long)given);
    const unsigned long version = (unsigned long)get_number(bytes + 8, 4);
    const size_t size = (size_t)get_number(bytes + 12, 4), text_size = (size_t)get_number(bytes + 16, 4);
    if (version != STATE_FORMAT)
        return refuse(error, "The serialized state has format %lu; this FMU reads format %d.", version, STATE_FORMAT);
    if (given < size)
        return refuse(error, "The serialized state is truncated: it has %lu of %lu bytes.", (unsigned long)given,
                      (unsigned long)size);
    const size_t end = given - CHECKSUM_SIZE;
    if (given > size || text_size > end - HEADER_SIZE || get_number(bytes + end, 4) != checksum(bytes, end))
        return refuse(error, "The serialized state is damaged: its size or checksum is wrong.");
    if (!check_identity((const char *)bytes + HEADER_SIZE, text_size, error)) return false;
    if (size != SERIALIZED_SIZE || text_size != IDENTITY_SIZE ||
        !read_entries(bytes + HEADER_SIZE + IDENTITY_SIZE, snapshot->values))
        return refuse(error, "The serialized state is damaged: its values are not those of a tank.");
    return true;
}
