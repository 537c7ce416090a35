/* A function that can fail returns false, with the reason in an Error. */

typedef struct {
    char text[ERROR_SIZE];
} Error;

#ifdef __GNUC__
__attribute__((format(printf, 2, 3), cold))
#endif
static bool
refuse(Error *error, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->text, sizeof error->text, format, arguments);
    va_end(arguments);
    return false;
}
