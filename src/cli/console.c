#include "cli/console.h"

#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

Console console_open(void) {
    const char *kind = getenv("TERM");
    return (Console){.terminal = isatty(STDERR_FILENO) && !(kind && strcmp(kind, "dumb") == 0),
                     .start = now()};
}

void console_clear(Console *console) {
    if (console->showing)
        fputs("\r\033[K", stderr);
    console->showing = false;
}

void console_listen(ioncloud_message_kind kind, const char *message, void *context) {
    Console *console = context;
    if (kind == IONCLOUD_WARNING) {
        console_clear(console);
        fprintf(stderr, "ioncloud: warning: %s.\n", message);
    } else if (console->terminal) {
        /* A line that wrapped could not be erased. */
        struct winsize window = {0};
        const int columns = ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col > 12
                                ? window.ws_col
                                : 80;
        fprintf(stderr, "\r%6.1f s  %.*s\033[K", now() - console->start, columns - 12, message);
        console->showing = true;
    }
}
