/* The optimum over every split of the jobs and every order on each machine: no code of the library.
 *
 * Times are whole ticks below 2^63, and the weights add up to less than 2^62. */

#include <stdint.h>
#include <stdlib.h>

typedef __int128 Cost;
typedef struct { int64_t end; Cost cost; } Outcome;
typedef struct { int64_t duration, weight, due, release; } Job;
typedef struct { int64_t start, pace, cap, allowed; } Machine; /* `allowed` has a bit for each job */
enum { LARGEST_LATENESS, TARDINESS, TARDY };

#define NEVER ((Cost)1 << 125)

static Cost joined(int goal, Cost a, Cost b) {
    return goal != LARGEST_LATENESS ? a + b : a > b ? a : b;
}

static Cost job_cost(int goal, const Job *job, int64_t end) {
    Cost lateness = (Cost)end - job->due;
    if (goal == LARGEST_LATENESS) return lateness;
    return lateness <= 0 ? 0 : goal == TARDY ? job->weight : job->weight * lateness;
}

/* Add an outcome to a list in which none beats another in both end and cost. Return its length. */
static size_t with_outcome(Outcome *list, size_t length, Outcome next) {
    size_t kept = 0;
    for (size_t k = 0; k < length; k++)
        if (list[k].end <= next.end && list[k].cost <= next.cost) return length;
    for (size_t k = 0; k < length; k++)
        if (list[k].end < next.end || list[k].cost < next.cost) list[kept++] = list[k];
    list[kept] = next;
    return kept + 1;
}

static void *grown(void *block, size_t bytes) {
    if (!(block = realloc(block, bytes))) abort();
    return block;
}

/* Write the least cost of each set of jobs on one machine. */
static void alone(int goal, int count, const Job *jobs, const Machine *machine, Cost *least) {
    size_t room = 1, *first = grown(NULL, ((1u << count) + 1) * sizeof *first);
    Outcome *outcomes = grown(NULL, sizeof *outcomes);
    least[0] = goal == LARGEST_LATENESS ? -NEVER : 0;
    outcomes[0] = (Outcome){machine->start, least[0]};
    first[0] = 0, first[1] = 1;
    for (unsigned set = 1; set < 1u << count; set++) {
        size_t length = 0;
        int held = !(set & ~machine->allowed) && __builtin_popcount(set) <= machine->cap;
        for (unsigned rest = held ? set : 0; rest; rest &= rest - 1) {
            const Job *last = jobs + __builtin_ctz(rest);
            unsigned before = set ^ (rest & -rest);
            for (size_t k = first[before]; k < first[before + 1]; k++) {
                Outcome next = outcomes[k];
                if (next.end < last->release) next.end = last->release;
                next.end += machine->pace * last->duration;
                next.cost = joined(goal, next.cost, job_cost(goal, last, next.end));
                if (first[set] + length == room)
                    outcomes = grown(outcomes, (room *= 2) * sizeof *outcomes);
                length = with_outcome(outcomes + first[set], length, next);
            }
        }
        first[set + 1] = first[set] + length;
        least[set] = NEVER;
        for (size_t k = first[set]; k < first[set + 1]; k++)
            if (outcomes[k].cost < least[set]) least[set] = outcomes[k].cost;
    }
    free(first), free(outcomes);
}

static Cost best_split(int goal, unsigned set, const Cost *earlier, const Cost *own) {
    Cost best = earlier[set];
    for (unsigned part = set; part; part = (part - 1) & set) {
        Cost cost = joined(goal, earlier[set ^ part], own[part]);
        if (cost < best) best = cost;
    }
    return best;
}

/* Write the high and the low 64 bits of the optimum. */
void optimum(int goal, int count, const Job *jobs, int machines, const Machine *fleet, int64_t *out) {
    unsigned all = (1u << count) - 1;
    Cost *best = grown(NULL, 2 * (all + 1) * sizeof *best), *own = best + all + 1;
    for (int i = 0; i < machines; i++) {
        if (!i || __builtin_memcmp(fleet + i, fleet + i - 1, sizeof *fleet))
            alone(goal, count, jobs, fleet + i, own);
        /* Downwards, so that the subsets still hold the costs without this machine. */
        for (unsigned set = all + 1; set-- > (i + 1 < machines ? 0 : all);)
            best[set] = i ? best_split(goal, set, best, own) : own[set];
    }
    out[0] = (int64_t)(best[all] >> 64), out[1] = (int64_t)best[all];
    free(best);
}
