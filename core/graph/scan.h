/* Cuts the text of a network's file into words, and finds their values, so that a reader need not
 * make a string of each. The text has `\n` line ends, and ends at its first zero byte. A scan
 * serves one thread at a time. */
#ifndef MW_CORE_GRAPH_SCAN_H
#define MW_CORE_GRAPH_SCAN_H

#include <stdbool.h>
#include <stdint.h>

#pragma GCC visibility push(default)
/* ffi: begin */
typedef struct mw_word {
    int32_t start, size; /* without its quotes */
    double number;       /* NaN unless it is a plain decimal of at most 15 digits */
    bool quoted;
} mw_word;

typedef struct mw_scan {
    const char *text;
    int32_t start, stop; /* of the latest line, without its end */
    int32_t next;        /* where scanning goes on */
    int32_t line;        /* the number of the latest line, from 1 */
    int32_t count;       /* its words, of which the first `room` are in `words` */
    int32_t braces;      /* where a word starts with `{`, which ends the words; or -1 */
    bool plain; /* it has no empty word, odd quote, bracket, comment mark or no-break space */
    int32_t room;
    mw_word *words;
} mw_scan;

/* Reads a line. A space as the separator stands for any run of blanks. False at the text's end. */
bool mw_scan_line(mw_scan *scan, int separator);
/* Reads a bracket, a string or a word of GML into words[0], past any comments, and sets `line` to
 * where it ends. Returns its first byte; 0 at the text's end, or -1 for a quote left open. */
int mw_scan_token(mw_scan *scan);
/* ffi: end */
#pragma GCC visibility pop

#endif
