/* The generator, its seeding and the uniform draws. */
#include "fit.h"

#include "core/random/generator.h"

enum { DRAWS = 400000 };

/* The authors' implementation gives these from the state {1, 2}. */
static void matches_reference_outputs(void) {
    static const uint64_t outputs[] = {393217U, 669327710093319U, 1732421326133921491U,
                                       11394790081659126983U, 9555452776773192676U};
    mw_random random = {{1, 2}};
    for (size_t i = 0; i < 5; i++) CHECK(mw_random_bits(&random) == outputs[i]);
}

/* Models number their streams and seeds consecutively, so neighbours must be unrelated. */
static void neighbouring_streams_are_independent(uint64_t seed_step, uint64_t stream_step) {
    histogram firsts = {0};
    histogram pairs = {0};
    double previous = 0;
    for (uint64_t i = 0; i < DRAWS; i++) {
        mw_random random;
        mw_random_seed(&random, i * seed_step, i * stream_step);
        double first = mw_random_unit(&random);
        tally(&firsts, first);
        if (i % 2) tally(&pairs, (floor(previous * 10) + first) / 10);
        previous = first;
    }
    CHECK(is_flat(&firsts) && is_flat(&pairs));
}

static void integers_are_uniform(double low, double high) {
    mw_random random = stream(1);
    histogram counts = {0};
    double odd = 0;
    for (int i = 0; i < DRAWS; i++) {
        double value = mw_random_integer(&random, low, high);
        CHECK(value >= low && value <= high && value == floor(value));
        tally(&counts, (value - low + mw_random_unit(&random)) / (high - low + 1));
        odd += fabs(fmod(value, 2));
    }
    CHECK(is_flat(&counts));
    CHECK(fabs(odd - DRAWS / 2.0) < 2.5 * sqrt(DRAWS));
}

/* Without rejection, half of these draws would be multiples of 3. */
static void rejection_removes_the_bias(void) {
    mw_random random = stream(2);
    double multiples = 0;
    for (int i = 0; i < DRAWS; i++) multiples += random_below(&random, UINT64_C(3) << 62) % 3 == 0;
    CHECK(fabs(multiples / DRAWS - 1.0 / 3) < 0.004);
}

static void uniform_excludes_its_upper_end(void) {
    mw_random random = stream(3);
    histogram counts = {0};
    for (int i = 0; i < DRAWS; i++) tally(&counts, (mw_random_uniform(&random, -3, 5) + 3) / 8);
    CHECK(is_flat(&counts));
    for (int i = 0; i < 100; i++) CHECK(mw_random_uniform(&random, 1, nextafter(1, 2)) == 1);
}

static void domains(void) {
    mw_random random = stream(4);
    CHECK(mw_random_integer(&random, -7, -7) == -7);
    CHECK(mw_random_uniform(&random, 2.5, 2.5) == 2.5);
    static const double integers[][2] = {{2, 1}, {0.5, 3}, {1, 2.5}, {0, 0x1p54}, {NAN, 1}};
    for (size_t i = 0; i < 5; i++) {
        CHECK_REFUSED(random, mw_random_integer(&random, integers[i][0], integers[i][1]));
    }
    CHECK_REFUSED(random, mw_random_uniform(&random, 2, 1));
    CHECK_REFUSED(random, mw_random_uniform(&random, 0, INFINITY));
}

int main(void) {
    matches_reference_outputs();
    neighbouring_streams_are_independent(0, 1);
    neighbouring_streams_are_independent(1, 0);
    neighbouring_streams_are_independent(1, 1);
    integers_are_uniform(1, 6);
    integers_are_uniform(-500, 499);
    integers_are_uniform(-0x1p53, 0x1p53);
    rejection_removes_the_bias();
    uniform_excludes_its_upper_end();
    domains();
    return 0;
}
