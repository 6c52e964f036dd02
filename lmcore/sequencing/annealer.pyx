"""Simulated annealing, whatever the form of the schedule. It finds schedules, and proves nothing.

It follows a *guide*: a cost in doubles, in which what breaks a condition is fined.
"""

cimport cython
from libc.math cimport INFINITY, fabs

from lawlermoore._lmcore.base cimport Block, Control, i32, i64, poll, scramble, u64

import numpy as np

cdef extern from *:
    """
    #ifndef LM_CHECKED
    #define LM_CHECKED 0
    #endif
    """
    const bint CHECKED "LM_CHECKED"

cdef enum:
    MOVE_WORK = 100
    TURN_WORK = 5000  # a turn makes moves of one kind, which the processor predicts better
    TURNS_A_DRAW = 512

cdef double FALL = 0.9985  # of a fine, each time that its job is found on time

# What the end of a job costs.
cdef struct Stake:
    i64 due, limit
    double flow  # for each unit of time until it ends
    double rate, step  # for each unit after `due`, and once
    double fine  # for each unit after `limit`, and for `grace` more; it adapts
    double grace  # or a near miss would hardly count
    double forfeit  # if not 0, the limit is its due date, and it may be dropped for this

# Of some jobs.
cdef struct Account:
    double guide, fines
    double loss  # the cost without fines
    double missed  # by how much hard limits are passed


cdef inline double fine(const Stake* stake, i64 end) noexcept nogil:
    return stake.fine * (max(end - stake.limit, 0) + stake.grace * (end > stake.limit))


cdef inline double time_cost(const Stake* stake, i64 end) noexcept nogil:
    cdef double late = stake.rate * max(end - stake.due, 0)
    return late + fine(stake, end) + (stake.flow * end + stake.step * (end > stake.due))


cdef class Annealer:
    """`plain` says that the loss is the cost; otherwise the evaluator's totals decide what is best.

    `memoryless` says that a machine's time and family are all that later jobs see.
    """

    cdef Control control
    cdef Evaluator evaluator
    cdef const Data* data
    cdef Groups groups
    cdef Stake* stakes
    cdef i32* seats  # the machine of each job
    cdef bint plain, memoryless, fined
    cdef const Factors* factors  # of the objective, and then of each budget
    cdef double[::1] limits
    cdef double setup_rate, moving_rate, least_fine, breach_fine
    cdef double pull, haste  # on the time that machines take, and with links on every end
    cdef double rise
    cdef public double temperature
    cdef public bint kicking  # only a Kicker heeds it
    cdef Account total
    cdef i64 clashes
    cdef readonly double loss, missed  # of the best schedule since the start
    cdef readonly bint overspent  # whether the schedule in hand passes a budget
    cdef readonly i64 mispriced  # moves whose change was not the predicted one, if `checked`
    cdef public bint checked
    cdef Lottery lottery
    cdef u64 draws
    cdef i64 turns
    cdef Block _stakes, _seats, _factors

    def __init__(
        self, Control control not None, Evaluator evaluator not None, objective, bint plain,
        bint memoryless, u64 seed,
    ):
        budgets = evaluator.source.budgets or ()
        self.control, self.evaluator, self.data = control, evaluator, &evaluator.data
        self.plain, self.memoryless, self.draws = plain, memoryless, scramble(seed)
        self.checked = CHECKED
        if self.data.apart_groups or self.data.together_groups:
            self.groups = Groups(control, evaluator)
        self._stakes, self._seats, self._factors = Block(control), Block(control), Block(control)
        self.stakes = <Stake*>self._stakes.reserve(self.data.jobs, sizeof(Stake))
        self.seats = <i32*>self._seats.reserve(self.data.jobs, sizeof(i32))
        cdef Factors* factors = <Factors*>self._factors.reserve(len(budgets) + 1, sizeof(Factors))
        cdef i64 rank
        for rank, (sought, _) in enumerate([(objective, 0), *budgets]):
            factors[rank] = factors_of(sought)
        self.factors, self.limits = factors, np.array([0] + [limit for _, limit in budgets], float)

    def start(self, const i32[:, ::1] schedule, guide):
        """Begin at this schedule. `guide` is a Guide of the general solver."""
        cdef const i64[::1] dues = guide.due_dates, limits = guide.limits
        cdef const double[::1] flows = guide.flows, rates = guide.rates, steps = guide.steps
        cdef const double[::1] forfeits = guide.forfeits
        cdef double first_fine = guide.fine * (1 + 25 * (guide.rise - 1)), grace = guide.grace
        cdef i64 j
        self.setup_rate, self.moving_rate = guide.setup_rate, guide.moving_rate
        self.least_fine, self.breach_fine, self.fined = guide.fine, guide.breach_fine, False
        self.pull, self.haste, self.rise = guide.pull, guide.haste, guide.rise
        self.total, self.clashes = Account(0, 0, 0, 0), 0
        self.loss = self.missed = INFINITY
        with nogil:
            for j in range(self.data.jobs):
                self.stakes[j] = Stake(
                    dues[j], limits[j], flows[j], rates[j], steps[j], first_fine, grace, forfeits[j]
                )
                self.fined |= limits[j] < NEVER
                self.seats[j] = NONE
                poll(self.control, 20)
            for j in range(self.data.jobs):
                self.clashes += self.clashes_of(schedule[0, j], schedule[1, j])
                self.seats[schedule[0, j]] = schedule[1, j]
                poll(self.control, 0)
            self.load(schedule)
            self.note()

    def run(self, i64 work, double goal):
        """Move for so much work, or until a schedule misses nothing and loses at most `goal`."""
        cdef i64 stop = self.control.work + work, move, started
        cdef double change
        with nogil:
            while self.control.work < stop and (self.missed > 0 or self.loss > goal):
                if self.turns % TURNS_A_DRAW == 0:
                    redraw(&self.lottery)
                move, started = self.lottery.tickets[self.draw() >> 56], self.control.work
                self.lottery.credit[move] += TURN_WORK
                while self.control.work < started + self.lottery.credit[move]:
                    change = fabs(self.try_move(move, self.temperature * exponential(self.draw())))
                    poll(self.control, MOVE_WORK)
                    if change > 0:
                        self.lottery.merit[move] += change / (change + self.temperature)
                self.lottery.work[move] += self.control.work - started
                self.lottery.credit[move] -= self.control.work - started
                self.turns += 1
                self.after_turn()
        if CHECKED and self.mispriced:
            raise RuntimeError("a bug in lawlermoore: a move's change was not the predicted one")

    def schedule(self, bint best):
        """Return the best one since the start, or the one in hand."""
        result = np.empty((2, self.data.jobs), np.int32)
        self.store(result, best)
        return result

    cdef int load(self, const i32[:, ::1] schedule) except -1 nogil:
        return 0

    cdef int store(self, i32[:, ::1] schedule, bint best) except -1:
        return 0

    cdef double try_move(self, i64 move, double allowance) except? -1 nogil:
        """Make a move of this kind if it adds at most `allowance`, and return what it added."""
        return 0

    cdef int after_turn(self) except -1 nogil:
        return 0

    cdef void save(self) noexcept nogil:
        pass

    cdef double tally(self, Totals* totals) noexcept nogil:
        """Add up the schedule in hand, and return by how much it breaks its conditions."""
        return 0

    @cython.final
    cdef inline u64 draw(self) noexcept nogil:
        self.draws += 1
        return scramble(self.draws)

    @cython.final
    cdef inline i64 clashes_of(self, i64 job, i64 machine) noexcept nogil:
        return 0 if self.groups is None else self.groups.clashes(job, machine, self.seats)

    @cython.final
    cdef inline double job_cost(self, i64 job, i64 machine, i64 end, i64 setup) noexcept nogil:
        cdef double cost = self.breach_fine if setup == NEVER else self.setup_rate * setup
        if has_moved(self.data, job, machine):
            cost += self.moving_rate
        return cost + time_cost(self.stakes + job, end)

    @cython.final
    cdef inline void charge(
        self, Account* account, i64 job, i64 machine, i64 end, i64 setup
    ) noexcept nogil:
        cdef const Stake* stake = self.stakes + job
        cdef double cost = self.job_cost(job, machine, end, setup)
        account.guide += cost
        if end > stake.limit:
            account.fines += fine(stake, end)
            cost += stake.forfeit - fine(stake, end)
            account.missed += 0 if stake.forfeit else end - stake.limit
        account.loss += cost
        account.missed += 2.0**40 * (setup == NEVER)

    @cython.final
    cdef inline bint revise_fine(self, i64 job, i64 end) noexcept nogil:
        """A fine grows while its job is late, and so learns what time is worth there.

        While the schedule would not be the best even without its fines, they all fade.
        """
        cdef Stake* stake = self.stakes + job
        if self.plain and not self.missed and self.total.guide - self.total.fines > self.loss - 0.5:
            stake.fine *= 1 - (self.rise - 1) / 5
        else:
            stake.fine *= self.rise if end > stake.limit else FALL
        stake.fine = min(max(stake.fine, self.least_fine), 1e6 * self.least_fine)
        return end > stake.limit

    @cython.final
    cdef void note(self) noexcept nogil:
        """Save the schedule in hand if it is the best so far."""
        cdef double loss = self.total.loss, missed = self.total.missed, excess
        cdef Totals totals
        cdef i64 rank
        if not self.plain:
            totals = no_totals(self.data)
            missed, self.overspent = self.tally(&totals), False
            loss = as_double(cost_of(&totals, self.factors))
            for rank in range(1, self.limits.shape[0]):
                excess = as_double(cost_of(&totals, self.factors + rank)) - self.limits[rank]
                missed, self.overspent = missed + max(excess, 0.0), self.overspent or excess > 0
        missed = (missed if missed > 0.5 else 0) + 2.0**40 * self.clashes
        if missed < self.missed or (missed == self.missed and loss < self.loss):
            self.missed, self.loss = missed, loss
            self.save()

    @cython.final
    cdef inline void check(self, double predicted, double real, double size) noexcept nogil:
        if self.checked:
            self.mispriced += not fabs(predicted - real) <= 1e-9 * (fabs(size) + fabs(real) + 1)


cdef inline void add_to(Account* account, const Account* other, double sign) noexcept nogil:
    account.guide += sign * other.guide
    account.fines += sign * other.fines
    account.loss += sign * other.loss
    account.missed += sign * other.missed
