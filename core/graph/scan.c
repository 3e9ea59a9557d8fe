#include "scan.h"

#include <math.h>
#include <string.h>

enum { EXACT_DIGITS = 15 };

static bool is_blank(char c) {
    return c == ' ' || c == '\t' || c == '\f' || c == '\v';
}

/* The digits and the power of ten are both exact, so their quotient is correctly rounded. */
static double plain_number(const char *at, const char *end) {
    bool negative = at < end && *at == '-';
    int64_t whole = 0;
    int64_t scale = 0;
    int digits = 0;
    for (at += negative; at < end; at++) {
        if (*at == '.' && !scale && digits) {
            scale = 1;
        } else if (*at >= '0' && *at <= '9' && ++digits <= EXACT_DIGITS) {
            whole = 10 * whole + (*at - '0');
            scale *= 10;
        } else {
            return NAN;
        }
    }
    if (!digits) return NAN;
    double size = scale ? (double)whole / (double)scale : (double)whole;
    return negative ? -size : size;
}

static void add_word(mw_scan *scan, const char *start, const char *end, bool quoted) {
    if (scan->count < scan->room) {
        scan->words[scan->count] = (mw_word){.start = (int32_t)(start - scan->text),
                                             .size = (int32_t)(end - start),
                                             .number = plain_number(start, end),
                                             .quoted = quoted};
    }
    scan->count++;
}

static bool separates(char c, int separator) {
    return separator == ' ' ? is_blank(c) : c == separator;
}

static const char *skip_blanks(const char *at, int separator) {
    while (is_blank(*at) && (separator == ' ' || *at != separator)) at++;
    return at;
}

/* Returns the separator or line end that follows the word. */
static const char *read_word(mw_scan *scan, const char *start, const char *stop, int separator) {
    const char *close = *start == '"' ? memchr(start + 1, '"', (size_t)(stop - start - 1)) : NULL;
    const char *at = close ? close + 1 : start;
    for (; at < stop && !separates(*at, separator); at++) {
        if (*at == '#' || *at == '"' || *at == '{' || *at == '(' || *at == '\xA0')
            scan->plain = false;
    }
    const char *end = at;
    while (end > start && is_blank(end[-1])) end--;
    bool quoted = close && end == close + 1;
    if (quoted) {
        start++;
        end--;
    }
    if (end == start || (close && !quoted) || is_blank(*start) || is_blank(end[-1]))
        scan->plain = false;
    add_word(scan, start, end, quoted);
    return at;
}

bool mw_scan_line(mw_scan *scan, int separator) {
    const char *at = scan->text + scan->next;
    if (!*at) return false;
    const char *stop = strchrnul(at, '\n');
    scan->start = scan->next;
    scan->stop = (int32_t)(stop - scan->text);
    scan->next = scan->stop + (*stop != 0);
    scan->line++;
    scan->count = 0;
    scan->braces = -1;
    at = skip_blanks(at, separator);
    scan->plain = *at != '%' && *at != '/';
    while (at < stop) {
        if (*at == '{' && scan->count >= 2) {
            scan->braces = (int32_t)(at - scan->text);
            break;
        }
        at = read_word(scan, at, stop, separator);
        if (at < stop) at = skip_blanks(at + 1, separator);
    }
    return true;
}

int mw_scan_token(mw_scan *scan) {
    const char *at = scan->text + scan->next;
    if (scan->line == 0) scan->line = 1;
    while (is_blank(*at) || *at == '\n' || *at == '#') {
        scan->line += *at == '\n';
        at = *at == '#' ? strchrnul(at, '\n') : at + 1;
    }
    const char *end = at + (*at != 0);
    scan->count = 0;
    if (*at == '"') {
        int32_t lines = 0;
        for (; *end && *end != '"'; end++) lines += *end == '\n';
        if (!*end) return -1;
        scan->line += lines;
        add_word(scan, at + 1, end++, true);
    } else {
        bool single = !*at || *at == '[' || *at == ']';
        while (!single && *end && !is_blank(*end) && *end != '\n' && *end != '[' && *end != ']' &&
               *end != '"')
            end++;
        add_word(scan, at, end, false);
    }
    scan->next = (int32_t)(end - scan->text);
    return (unsigned char)*at;
}
