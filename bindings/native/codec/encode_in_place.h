/* The twin of encode.h that reads values in place. It gives the same bytes. */
#ifndef MW_BINDINGS_CODEC_ENCODE_IN_PLACE_H
#define MW_BINDINGS_CODEC_ENCODE_IN_PLACE_H

#include "state.h"

/* Encodes the values into `out`. False if it cannot, for any reason: its twin tells which. */
bool codec_encode_in_place(codec *codec, const raw_value *values, size_t count, bool as_state);

#endif
