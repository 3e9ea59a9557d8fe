/* LuaJIT compiles x^2 to x*x but interprets it with pow, whose last bit may differ, so a replay
 * could differ from the first execution. This points LuaJIT's own import of pow at one that
 * multiplies. Defining the symbol would not do: under plain luajit it is bound before this module
 * loads. */
#include "pow.h"

#include <link.h>
#include <lua.h>
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

typedef struct image {
    uintptr_t base;
    const ElfW(Dyn) * dynamic;
    uintptr_t sealed, sealed_end; /* the pages made read-only after relocation */
} image;

static double exact_pow(double base, double exponent) {
    return exponent == 2 ? base * base : pow(base, exponent);
}

static void *at(uintptr_t address) {
    return (void *)address; // NOLINT(performance-no-int-to-ptr)
}

static uintptr_t page_of(uintptr_t address) {
    return address & -(uintptr_t)getpagesize();
}

static uintptr_t dynamic_value(const image *image, ElfW(Sxword) tag) {
    for (const ElfW(Dyn) *entry = image->dynamic; entry->d_tag != DT_NULL; entry++)
        if (entry->d_tag == tag) return entry->d_un.d_val;
    return 0;
}

/* Some loaders relocate these addresses in place, and some do not. */
static const void *dynamic_table(const image *image, ElfW(Sxword) tag) {
    uintptr_t address = dynamic_value(image, tag);
    return at(address < image->base ? address + image->base : address);
}

static void redirect(const image *image, ElfW(Sxword) table_tag, ElfW(Sxword) size_tag) {
    const ElfW(Sym) *symbols = dynamic_table(image, DT_SYMTAB);
    const char *names = dynamic_table(image, DT_STRTAB);
    const ElfW(Rela) *relocations = dynamic_table(image, table_tag);
    for (size_t i = 0; i < dynamic_value(image, size_tag) / sizeof *relocations; i++) {
        if (strcmp(names + symbols[ELF64_R_SYM(relocations[i].r_info)].st_name, "pow") != 0)
            continue;
        uintptr_t slot = image->base + relocations[i].r_offset;
        bool sealed = slot >= image->sealed && slot < image->sealed_end;
        if (sealed && mprotect(at(page_of(slot)), 1, PROT_READ | PROT_WRITE)) continue;
        *(double (**)(double, double))at(slot) = exact_pow;
        if (sealed) mprotect(at(page_of(slot)), 1, PROT_READ);
    }
}

static int redirect_if_luajit(struct dl_phdr_info *info, size_t size, void *unused) {
    (void)size, (void)unused;
    image image = {.base = info->dlpi_addr};
    bool is_luajit = false;
    for (const ElfW(Phdr) *part = info->dlpi_phdr; part != info->dlpi_phdr + info->dlpi_phnum;
         part++) {
        uintptr_t start = image.base + part->p_vaddr;
        if (part->p_type == PT_LOAD) is_luajit |= (uintptr_t)lua_gettop - start < part->p_memsz;
        if (part->p_type == PT_DYNAMIC) image.dynamic = at(start);
        if (part->p_type != PT_GNU_RELRO) continue;
        image.sealed = page_of(start);
        image.sealed_end = page_of(start + part->p_memsz);
    }
    if (!is_luajit || !image.dynamic) return 0;
    redirect(&image, DT_RELA, DT_RELASZ);
    redirect(&image, DT_JMPREL, DT_PLTRELSZ);
    return 1;
}

void native_bind_pow(void) {
    dl_iterate_phdr(redirect_if_luajit, NULL);
}
