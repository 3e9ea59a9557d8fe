/* The rounds in which workers deliver their messages and learn GVT.
 *
 * A window reaches from GVT for the lookahead, so no message sent in it is due in it, and empty
 * stretches of time cost nothing (Nicol, "The Cost of Conservative Synchronization in Parallel
 * Discrete Event Simulations"). It always holds the wave at GVT, which is safe at any lookahead.
 *
 * Threads overlap rounds with work: each reports halfway through its window, and goes on. The round
 * has mostly closed by the window's end, so neither its latency nor a short delay of another thread
 * is waited for.
 *
 * The lookahead may be a guess, and a stop may fall within a window. So a straggler sets a limit as
 * a stop does: all before it is right, and the leg ends there. If some worker has gone further, the
 * leg has *overshot*, and the controlling thread must go back to a snapshot. */
#ifndef MW_CORE_ENGINE_CONSERVATIVE_ROUNDS_H
#define MW_CORE_ENGINE_CONSERVATIVE_ROUNDS_H

#include "state.h"

/* A worker that has not finished its window joins a round all the same after so many nanoseconds.
 */
enum { MW_ROUND_PERIOD = 1000000 };

/* Takes part in a round, and sets the worker's limit anew. `has_work` means that the limit has not
 * been reached. False if the leg is over. */
bool mw_windows_round(mw_worker *worker, bool has_work);

#endif
